# The chart's PrometheusRule and the compose file both use these rules. Every
# selector has job="tailwatch", which the chart narrows to its release.
#
# A monitor counts only the series of its partitions, so the gauges drop to 0 in a
# rebalance or an upgrade: keep_firing_for bridges that. And increase() misses
# what a new process counted before its first scrape, such as a loss found at
# start, so a young process's whole count is taken as well.
groups:
  - name: tailwatch
    rules:
      - alert: TailwatchRedZone
        expr: sum by (namespace, job) (tailwatch_series{job="tailwatch", zone="red"}) > 0
        for: 5m
        keep_firing_for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} series in the Basel red zone"
          runbook: docs/runbook.md#tailwatchredzone

      - alert: TailwatchPricesOverdue
        expr: sum by (namespace, job) (tailwatch_series_overdue{job="tailwatch"}) > 0
        for: 15m
        keep_firing_for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} series with an overdue price"
          runbook: docs/runbook.md#tailwatchpricesoverdue

      - alert: TailwatchMessagesRejected
        expr: |-
          count by (namespace, job) (
            increase(tailwatch_prices_total{job="tailwatch", outcome="rejected"}[1h]) > 0
            or tailwatch_prices_total{job="tailwatch", outcome="rejected"} > 0
              and on (instance) time() - process_start_time_seconds{job="tailwatch"} < 3600
          )
        labels: {severity: warning}
        annotations:
          summary: Kafka records were rejected in the last hour
          runbook: docs/runbook.md#tailwatchmessagesrejected

      - alert: TailwatchRefitsFailing
        expr: |-
          sum by (namespace, job) (increase(tailwatch_refit_failures_total{job="tailwatch"}[6h]))
            / sum by (namespace, job) (increase(tailwatch_refits_total{job="tailwatch"}[6h])) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the model fits failed in the last 6 hours"
          runbook: docs/runbook.md#tailwatchrefitsfailing

      # Prices come once a day, so a few that are stuck matter as much as many.
      - alert: TailwatchLagging
        expr: sum by (namespace, job) (tailwatch_consumer_lag{job="tailwatch"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Kafka has held unread records for 15 minutes, now {{ $value | humanize }}"
          runbook: docs/runbook.md#tailwatchlagging

      - alert: TailwatchSeriesStopped
        expr: sum by (namespace, job) (tailwatch_series_stopped{job="tailwatch"}) > 0
        for: 5m
        keep_firing_for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} series stopped by unreadable state"
          runbook: docs/runbook.md#tailwatchseriesstopped

      - alert: TailwatchPublishFailing
        expr: sum by (namespace, job) (rate(tailwatch_publish_failures_total{job="tailwatch"}[3m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: NATS keeps failing or refusing the monitor's writes
          runbook: docs/runbook.md#tailwatchpublishfailing

      - alert: TailwatchDataLost
        expr: |-
          count by (namespace, job, kind) (
            increase(tailwatch_incidents_total{job="tailwatch"}[1h]) > 0
            or tailwatch_incidents_total{job="tailwatch"} > 0
              and on (instance) time() - process_start_time_seconds{job="tailwatch"} < 3600
          )
        labels: {severity: critical}
        annotations:
          summary: "A loss of prices, events or state was detected in the last hour: {{ $labels.kind }}"
          runbook: docs/runbook.md#tailwatchdatalost

      - alert: TailwatchNotReady
        expr: tailwatch_ready{job="tailwatch"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The monitor at {{ $labels.instance }} is not ready"
          runbook: docs/runbook.md#tailwatchnotready

      - alert: TailwatchDown
        expr: absent(tailwatch_ready{job="tailwatch"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No monitor answers Prometheus
          runbook: docs/runbook.md#tailwatchdown
