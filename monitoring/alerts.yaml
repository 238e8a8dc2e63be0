# Prometheus alert rules for pushsum clusters. alerts_test.yaml tests them.
groups:
  - name: pushsum
    rules:
      - alert: PushsumStalled
        expr: max by (cluster) (pushsum_cluster_state{state="stalled"}) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Cluster {{ $labels.cluster }} will have no answer unless something changes.
          description: Run `pushsum status` for the cause.

      - alert: PushsumPartial
        expr: >
          max by (cluster) (pushsum_cluster_missing_agents)
          and on (cluster) pushsum_cluster_state{state="partial"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The answer of cluster {{ $labels.cluster }} leaves out {{ $value }} of its agents.
          description: They are down or cut off; `pushsum status` names them.

      # While inputs keep changing, a cluster that lacks agents is converging and never partial.
      - alert: PushsumAgentDown
        expr: max by (cluster, agent) (pushsum_cluster_agent_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.agent }} of cluster {{ $labels.cluster }} does not answer the coordinator.

      # One alert for a link, whether the coordinator or the recipient is scraped, or both.
      - alert: PushsumLinkSilent
        expr: >
          max by (cluster, sender, recipient)
          (pushsum_cluster_link_silent or pushsum_agent_link_silent) == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Nothing comes over {{ $labels.sender }} -> {{ $labels.recipient }} in cluster {{ $labels.cluster }}.

      # The age of an answer would not do here, since it also grows while nothing changes.
      - alert: PushsumAnswerOverdue
        expr: >
          max by (cluster)
          (pushsum_cluster_answer_wait_seconds or pushsum_agent_answer_wait_seconds) > 60
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Cluster {{ $labels.cluster }} has waited {{ $value | humanizeDuration }} for its next answer.
          description: Its agents serve their last answer meanwhile. Run `pushsum status` for the cause.

      # Without the coordinator, the first three alerts cannot fire.
      - alert: PushsumScrapeFailing
        expr: up{job=~"pushsum.*"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Prometheus cannot scrape {{ $labels.job }} at {{ $labels.instance }}.
