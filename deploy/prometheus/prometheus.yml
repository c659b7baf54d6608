global: {scrape_interval: 10s, evaluation_interval: 30s}
rule_files: [alerts.yml]
scrape_configs:
  - job_name: ems
    metrics_path: /actuator/prometheus
    static_configs:
      - targets: ["127.0.0.1:8400", "127.0.0.1:8410", "127.0.0.1:8420", "127.0.0.1:8430"]
