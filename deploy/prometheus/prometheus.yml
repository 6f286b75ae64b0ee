global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  # The rules and the dashboard expect this job name.
  - job_name: shorewatch
    static_configs:
      - targets: ["127.0.0.1:8585"]
