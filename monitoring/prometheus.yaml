# An example Prometheus configuration for the cluster that `pushsum up` starts.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  # The dashboard's port serves the coordinator's metrics, which are all that the alerts need.
  - job_name: pushsum-coordinator
    static_configs:
      - targets: ["127.0.0.1:7380"]

  # Agents and the proxy serve theirs where --metrics or the cluster file says.
  - job_name: pushsum-agents
    static_configs:
      - targets: []  # Such as ["north.lan:9400", "south.lan:9400"].
  - job_name: pushsum-proxy
    static_configs:
      - targets: []
