global:
  scrape_interval: 30s

rule_files: [/etc/prometheus/rules.yaml]

scrape_configs:
  - job_name: tailwatch
    static_configs: [{targets: ["monitor:8080"]}]

  - job_name: tailwatch-series
    metrics_path: /metrics/series
    authorization: {credentials_file: /run/secrets/http_token}
    static_configs: [{targets: ["monitor:8080"]}]
