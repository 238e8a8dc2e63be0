# promtool test rules monitoring/alerts_test.yaml
# Each alert stays quiet through a blip at 1m, fires once the trouble lasts, and ends with it.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: stalled
    interval: 1m
    input_series:
      - {series: 'pushsum_cluster_state{cluster="farm", state="stalled"}', values: 0 1 0 1 1 1 0}
      - {series: 'pushsum_cluster_state{cluster="farm", state="converged"}', values: 1 0 1 0 0 0 1}
      - {series: 'pushsum_cluster_state{cluster="lab", state="converged"}', values: 1 1 1 1 1 1 1}
    alert_rule_test:
      - {alertname: PushsumStalled, eval_time: 1m}
      - alertname: PushsumStalled
        eval_time: 5m
        exp_alerts:
          - exp_labels: {cluster: farm, severity: critical}
            exp_annotations:
              summary: Cluster farm will have no answer unless something changes.
              description: Run `pushsum status` for the cause.
      - {alertname: PushsumStalled, eval_time: 6m}

  - name: partial
    interval: 1m
    input_series:
      - {series: 'pushsum_cluster_state{cluster="farm", state="partial"}', values: 0 1 0 1 1 1 0}
      - {series: 'pushsum_cluster_missing_agents{cluster="farm"}', values: 0 3 0 3 3 3 0}
      - {series: 'pushsum_cluster_state{cluster="lab", state="partial"}', values: 0 0 0 0 0 0 0}
      - {series: 'pushsum_cluster_missing_agents{cluster="lab"}', values: 1 1 1 1 1 1 1}
    alert_rule_test:
      - {alertname: PushsumPartial, eval_time: 1m}
      - alertname: PushsumPartial
        eval_time: 5m
        exp_alerts:
          - exp_labels: {cluster: farm, severity: warning}
            exp_annotations:
              summary: The answer of cluster farm leaves out 3 of its agents.
              description: They are down or cut off; `pushsum status` names them.
      - {alertname: PushsumPartial, eval_time: 6m}

  - name: agent down
    interval: 1m
    input_series:
      - {series: 'pushsum_cluster_agent_up{cluster="farm", agent="shed"}', values: 1 0 1 0 0 0 1}
      - {series: 'pushsum_cluster_agent_up{cluster="farm", agent="barn"}', values: 1 1 1 1 1 1 1}
    alert_rule_test:
      - {alertname: PushsumAgentDown, eval_time: 1m}
      - alertname: PushsumAgentDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {cluster: farm, agent: shed, severity: warning}
            exp_annotations:
              summary: Agent shed of cluster farm does not answer the coordinator.
      - {alertname: PushsumAgentDown, eval_time: 6m}

  - name: silent links, seen by both the coordinator and the recipient, or by one of them
    interval: 1m
    input_series:
      - series: 'pushsum_cluster_link_silent{cluster="farm", sender="a", recipient="b"}'
        values: 0 1 0 1 1 1 0
      - series: 'pushsum_agent_link_silent{cluster="farm", agent="b", sender="a", recipient="b"}'
        values: 0 1 0 1 1 1 0
      - series: 'pushsum_agent_link_silent{cluster="farm", agent="c", sender="a", recipient="c"}'
        values: 0 1 0 1 1 1 0
      - series: 'pushsum_cluster_link_silent{cluster="farm", sender="a", recipient="d"}'
        values: 0 1 0 1 1 1 0
      - series: 'pushsum_cluster_link_silent{cluster="farm", sender="b", recipient="a"}'
        values: 0 0 0 0 0 0 0
    alert_rule_test:
      - {alertname: PushsumLinkSilent, eval_time: 1m}
      - alertname: PushsumLinkSilent
        eval_time: 5m
        exp_alerts:
          - exp_labels: {cluster: farm, sender: a, recipient: b, severity: warning}
            exp_annotations: {summary: Nothing comes over a -> b in cluster farm.}
          - exp_labels: {cluster: farm, sender: a, recipient: c, severity: warning}
            exp_annotations: {summary: Nothing comes over a -> c in cluster farm.}
          - exp_labels: {cluster: farm, sender: a, recipient: d, severity: warning}
            exp_annotations: {summary: Nothing comes over a -> d in cluster farm.}
      - {alertname: PushsumLinkSilent, eval_time: 6m}

  - name: overdue answers, seen by an agent or by the coordinator; an old answer at rest is fine
    interval: 1m
    input_series:
      - series: 'pushsum_agent_answer_wait_seconds{cluster="farm", agent="shed"}'
        values: 0 65 0 30 90 150 0
      - series: 'pushsum_agent_answer_wait_seconds{cluster="farm", agent="barn"}'
        values: 0 0 0 0 0 0 0
      - {series: 'pushsum_cluster_answer_wait_seconds{cluster="mill"}', values: 0 0 0 60 120 180 0}
      - {series: 'pushsum_agent_answer_wait_seconds{cluster="lab", agent="a"}', values: 0x6}
      - {series: 'pushsum_agent_answer_age_seconds{cluster="lab", agent="a"}', values: 600+60x6}
    alert_rule_test:
      - {alertname: PushsumAnswerOverdue, eval_time: 1m}
      - alertname: PushsumAnswerOverdue
        eval_time: 5m
        exp_alerts:
          - exp_labels: {cluster: farm, severity: warning}
            exp_annotations:
              summary: Cluster farm has waited 2m 30s for its next answer.
              description: Its agents serve their last answer meanwhile. Run `pushsum status` for the cause.
          - exp_labels: {cluster: mill, severity: warning}
            exp_annotations:
              summary: Cluster mill has waited 3m 0s for its next answer.
              description: Its agents serve their last answer meanwhile. Run `pushsum status` for the cause.
      - {alertname: PushsumAnswerOverdue, eval_time: 6m}

  - name: scrape failing
    interval: 1m
    input_series:
      - {series: 'up{job="pushsum-coordinator", instance="hub:7380"}', values: 1 0 1 0 0 0 1}
      - {series: 'up{job="another", instance="hub:9100"}', values: 0 0 0 0 0 0 0}
    alert_rule_test:
      - {alertname: PushsumScrapeFailing, eval_time: 1m}
      - alertname: PushsumScrapeFailing
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: pushsum-coordinator, instance: "hub:7380", severity: warning}
            exp_annotations:
              summary: Prometheus cannot scrape pushsum-coordinator at hub:7380.
      - {alertname: PushsumScrapeFailing, eval_time: 6m}
