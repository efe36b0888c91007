# Cases for `promtool test rules`, with a sample a minute. Monitors a and b belong
# to the release; another job's metrics must raise nothing.
rule_files: [../../../deploy/helm/tailwatch/files/rules.yaml]
tests:
  - name: the red zone is summed over monitors, and outlasts an upgrade
    interval: 1m
    input_series:
      - {series: 'tailwatch_series{job="tailwatch", instance="a", zone="red"}', values: 0x4 1x9 0 0 1x9 0x20}
      - {series: 'tailwatch_series{job="tailwatch", instance="b", zone="red"}', values: 0x4 2x9 0 0 2x9 0x20}
      - {series: 'tailwatch_series{job="tailwatch", instance="a", zone="yellow"}', values: 7x50}
      - {series: 'tailwatch_series{job="other", zone="red"}', values: 9x50}
    alert_rule_test:
      - {eval_time: 9m, alertname: TailwatchRedZone, exp_alerts: []}
      - eval_time: 10m
        alertname: TailwatchRedZone
        exp_alerts: &red
          - exp_labels: &warning {job: tailwatch, severity: warning}
            exp_annotations: {summary: 3 series in the Basel red zone, runbook: "docs/runbook.md#tailwatchredzone"}
      - {eval_time: 16m, alertname: TailwatchRedZone, exp_alerts: *red}
      - {eval_time: 40m, alertname: TailwatchRedZone, exp_alerts: []}

  - name: overdue prices and stopped series
    interval: 1m
    input_series:
      - {series: 'tailwatch_series_overdue{job="tailwatch", instance="a"}', values: 0x19 4x20}
      - {series: 'tailwatch_series_stopped{job="tailwatch", instance="a"}', values: 0x19 1x20}
    alert_rule_test:
      - {eval_time: 34m, alertname: TailwatchPricesOverdue, exp_alerts: []}
      - eval_time: 35m
        alertname: TailwatchPricesOverdue
        exp_alerts:
          - exp_labels: *warning
            exp_annotations: {summary: 4 series with an overdue price, runbook: "docs/runbook.md#tailwatchpricesoverdue"}
      - {eval_time: 24m, alertname: TailwatchSeriesStopped, exp_alerts: []}
      - eval_time: 25m
        alertname: TailwatchSeriesStopped
        exp_alerts:
          - exp_labels: &critical {job: tailwatch, severity: critical}
            exp_annotations: {summary: 1 series stopped by unreadable state, runbook: "docs/runbook.md#tailwatchseriesstopped"}

  - name: the day's burst is no lag, but three stuck records are
    interval: 1m
    input_series:
      - {series: 'tailwatch_consumer_lag{job="tailwatch", partition="0"}', values: 90000-9000x10 0x9 3x20}
      - {series: 'tailwatch_consumer_lag{job="tailwatch", partition="1"}', values: 0x45}
    alert_rule_test:
      - {eval_time: 9m, alertname: TailwatchLagging, exp_alerts: []}
      - {eval_time: 35m, alertname: TailwatchLagging, exp_alerts: []}
      - eval_time: 36m
        alertname: TailwatchLagging
        exp_alerts:
          - exp_labels: *warning
            exp_annotations: {summary: "Kafka has held unread records for 15 minutes, now 3", runbook: "docs/runbook.md#tailwatchlagging"}

  - name: no fits, then 4 failures in 100, then 20 in 200
    interval: 1m
    input_series:
      - {series: 'tailwatch_refits_total{job="tailwatch"}', values: 50x19 150x19 250x19}
      - {series: 'tailwatch_refit_failures_total{job="tailwatch"}', values: 5x19 9x19 25x19}
    alert_rule_test:
      - {eval_time: 19m, alertname: TailwatchRefitsFailing, exp_alerts: []}
      - {eval_time: 39m, alertname: TailwatchRefitsFailing, exp_alerts: []}
      - eval_time: 55m
        alertname: TailwatchRefitsFailing
        exp_alerts:
          - exp_labels: *warning
            exp_annotations: {summary: 10% of the model fits failed in the last 6 hours, runbook: "docs/runbook.md#tailwatchrefitsfailing"}

  - name: a rejection and a loss in an old process count for an hour
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="tailwatch", instance="a"}', values: "-86400x90"}
      - {series: 'tailwatch_prices_total{job="tailwatch", instance="a", outcome="applied"}', values: 0+5x90}
      - {series: 'tailwatch_prices_total{job="tailwatch", instance="a", outcome="rejected"}', values: 2x9 3x80}
      - {series: 'tailwatch_incidents_total{job="tailwatch", instance="a", kind="offsets_lost"}', values: 1x9 2x80}
    alert_rule_test:
      - {eval_time: 9m, alertname: TailwatchMessagesRejected, exp_alerts: []}
      - {eval_time: 9m, alertname: TailwatchDataLost, exp_alerts: []}
      - eval_time: 10m
        alertname: TailwatchMessagesRejected
        exp_alerts: &rejected
          - exp_labels: *warning
            exp_annotations: {summary: Kafka records were rejected in the last hour, runbook: "docs/runbook.md#tailwatchmessagesrejected"}
      - eval_time: 10m
        alertname: TailwatchDataLost
        exp_alerts: &lost
          - exp_labels: {job: tailwatch, severity: critical, kind: offsets_lost}
            exp_annotations:
              summary: "A loss of prices, events or state was detected in the last hour: offsets_lost"
              runbook: "docs/runbook.md#tailwatchdatalost"
      - {eval_time: 75m, alertname: TailwatchMessagesRejected, exp_alerts: []}
      - {eval_time: 75m, alertname: TailwatchDataLost, exp_alerts: []}

  - name: so do those that a new process counted before its first scrape
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="tailwatch", instance="a"}', values: 0x90}
      - {series: 'tailwatch_prices_total{job="tailwatch", instance="a", outcome="rejected"}', values: 1x90}
      - {series: 'tailwatch_incidents_total{job="tailwatch", instance="a", kind="offsets_lost"}', values: 1x90}
      - {series: 'tailwatch_incidents_total{job="tailwatch", instance="a", kind="stream_lost"}', values: 0x90}
    alert_rule_test:
      - {eval_time: 1m, alertname: TailwatchMessagesRejected, exp_alerts: *rejected}
      - {eval_time: 1m, alertname: TailwatchDataLost, exp_alerts: *lost}
      - {eval_time: 61m, alertname: TailwatchMessagesRejected, exp_alerts: []}
      - {eval_time: 61m, alertname: TailwatchDataLost, exp_alerts: []}

  - name: a new leader's few retries pass, and a long refusal does not
    interval: 1m
    input_series:
      - {series: 'tailwatch_publish_failures_total{job="tailwatch"}', values: 0 0 6x17 6+30x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: TailwatchPublishFailing, exp_alerts: []}
      - {eval_time: 7m, alertname: TailwatchPublishFailing, exp_alerts: []}
      - eval_time: 26m
        alertname: TailwatchPublishFailing
        exp_alerts:
          - exp_labels: *critical
            exp_annotations: {summary: NATS keeps failing or refusing the monitor's writes, runbook: "docs/runbook.md#tailwatchpublishfailing"}

  - name: one monitor stands by, and later both are gone
    interval: 1m
    input_series:
      - {series: 'tailwatch_ready{job="tailwatch", instance="a"}', values: 1 0 1x17 stale}
      - {series: 'tailwatch_ready{job="tailwatch", instance="b"}', values: 1 1 0x7 stale}
      - {series: 'tailwatch_ready{job="other"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 6m, alertname: TailwatchNotReady, exp_alerts: []}
      - eval_time: 7m
        alertname: TailwatchNotReady
        exp_alerts:
          - exp_labels: {job: tailwatch, severity: critical, instance: b}
            exp_annotations: {summary: The monitor at b is not ready, runbook: "docs/runbook.md#tailwatchnotready"}
      - {eval_time: 24m, alertname: TailwatchDown, exp_alerts: []}
      - eval_time: 25m
        alertname: TailwatchDown
        exp_alerts:
          - exp_labels: *critical
            exp_annotations: {summary: No monitor answers Prometheus, runbook: "docs/runbook.md#tailwatchdown"}
