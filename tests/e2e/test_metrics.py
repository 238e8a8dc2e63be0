"""Prometheus metrics of the three daemons, and the alert rules."""

import re
import signal

import pytest

from harness import ROOT, agents_of, eventually, free_address, program, write_cluster
from scrape import Scrape, promtool
from web import connect, is_listening, request


def scrape_all(cluster):
    addresses = [cluster.info["coordinator_metrics"], cluster.info["dashboard"],
                 cluster.info["proxy_metrics"], cluster.info["agents"][0]["metrics"]]
    return [Scrape(address) for address in addresses]


def test_every_daemon_passes_promtool_and_tells_the_truth(up, tmp_path):
    odd, plain = 'say "\\n" {x=1}, é', "plain"
    cluster = up(write_cluster(
        tmp_path / "farm.yaml", name="farm",
        agents=[{"id": odd, "input": [1, 10]}, {"id": plain, "input": [2, 30]}],
        topology={"kind": "ring"}, faults={"links": {f"{plain} -> {odd}": {"pattern": "01"}}}))
    cluster.wait()
    coordinator, dashboard, proxy, agent = scrapes = scrape_all(cluster)
    for scrape in scrapes:
        promtool("check", "metrics", text=scrape.text)

    assert dashboard.names() == coordinator.names()
    assert coordinator.values("cluster_state", cluster="farm", state="converged") == [1]
    assert sum(coordinator.values("cluster_state")) == 1
    assert coordinator.values("cluster_estimate") == pytest.approx([1.5, 20], rel=1e-9)
    assert coordinator.values("cluster_agent_up", agent=odd) == [1]
    assert coordinator.values("cluster_link_loss_ratio", recipient=odd)[0] > 0.4

    assert agent.values("agent_estimate", agent=odd, coordinate="1") == pytest.approx([20])
    assert agent.values("agent_members") == [2]
    assert agent.values("agent_ratio") == pytest.approx([1.5, 20])
    assert sum(agent.values("agent_state")) == 1
    assert agent.values("agent_answer_sequence")[0] >= 1
    assert 0 < agent.values("agent_answer_age_seconds")[0] < 150
    assert agent.values("agent_link_missed_total", sender=plain)[0] > 0
    assert agent.values("agent_refused_total") == [0] * 10
    assert "# TYPE pushsum_agent_rounds_total counter" in agent.text

    assert proxy.values("proxy_dropped_total", sender=odd) == [0]
    offered, dropped, forwarded = (proxy.values(f"proxy_{count}_total", sender=plain)[0]
                                   for count in ("offered", "dropped", "forwarded"))
    assert offered == dropped + forwarded and dropped > 0


def test_the_rules_and_the_manual_name_real_metrics_which_show_trouble(up, cluster_file):
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), faults={"loss": 0},
                              topology={"kind": "complete", "give-up": "1s"}))
    cluster.wait()
    cluster.kill("a2")
    cluster.run("fault", "partition", "a2")
    cluster.until("partial")
    coordinator, _, proxy, agent = scrapes = scrape_all(cluster)
    assert coordinator.values("cluster_state", state="partial") == [1]
    assert coordinator.values("cluster_missing_agents") == [1]
    assert coordinator.values("cluster_agent_up") == [1, 1, 0]
    assert coordinator.values("cluster_link_silent", sender="a2") == [1, 1]
    assert coordinator.values("cluster_link_silent", sender="a0") == [0]
    assert agent.values("agent_link_silent", sender="a2") == [1]
    assert sum(proxy.values("proxy_link_cut")) == 4

    served = set().union(*(scrape.names() for scrape in scrapes))
    used = set(re.findall(r"pushsum_\w+", (ROOT / "monitoring/alerts.yaml").read_text()))
    assert used and used <= served
    manual = (ROOT / "docs/monitoring.md").read_text()
    assert not [name for name in served if f"`{name.split('_', 2)[2]}`" not in manual]


def test_the_wait_for_an_answer_grows_until_it_comes(up, cluster_file):
    cluster = up(cluster_file(agents=agents_of([1, 2]), faults={"loss": 0},
                              topology={"kind": "ring", "membership": "fixed"}))
    cluster.wait()

    def waits():
        coordinator, _, _, agent = scrape_all(cluster)
        return (coordinator.values("cluster_answer_wait_seconds")
                + agent.values("agent_answer_wait_seconds"))
    cluster.run("fault", "partition", "a0")
    cluster.run("set", "a0", 5)
    eventually(lambda: min(waits()) > 0.3)
    assert Scrape(cluster.agents["a0"]["metrics"]).values("agent_state", state="converged") == [0]
    cluster.run("fault", "heal")
    eventually(lambda: waits() == [0, 0])


def test_a_dispatch_adds_its_own_metrics(up, cluster_file):
    generator = {"quadratic": 1, "linear": 0, "min": 0, "max": 100}
    cluster = up(cluster_file(
        agents=[{"id": "g", "generator": generator}, {"id": "town", "demand": 30}],
        topology={"kind": "ring"}, task={"kind": "dispatch"}))
    cluster.wait()
    scrape = Scrape(cluster.agents["g"]["metrics"])
    promtool("check", "metrics", text=scrape.text)
    assert scrape.values("agent_allocation") == pytest.approx([30])
    assert scrape.values("agent_estimate") == pytest.approx([60])


def test_the_rules_and_the_example_configuration_pass_their_checks():
    promtool("test", "rules", "alerts_test.yaml")
    promtool("check", "config", "prometheus.yaml")


def test_an_agent_stops_in_the_middle_of_a_request_and_gets_its_port_back(up, cluster_file):
    cluster = up(cluster_file(agents=agents_of([1]), topology={"kind": "ring"}))
    address = cluster.agents["a0"]["metrics"]
    cluster.wait()
    eventually(lambda: is_listening(address))
    assert request(address, "/").status == 404
    with connect(address) as unfinished:
        unfinished.sendall(b"GET /metrics HTTP/1.1\r\n")
        assert Scrape(address).values("agent_estimate") == [1]
        cluster.kill("a0", signal.SIGTERM)
        # Had it waited for the rest, it would have answered 400.
        assert unfinished.recv(100) == b""
    cluster.restart("a0")
    eventually(lambda: is_listening(address))
    assert Scrape(address).values("agent_estimate") == [1]


def test_metrics_beyond_loopback_need_the_opt_in(cluster_file):
    path = cluster_file(agents=[{"id": "a", "input": 1, "address": free_address()}],
                        topology={"kind": "ring"})
    done = program("pushsum-agentd", "--config", path, "--id", "a", "--metrics", "0.0.0.0:0",
                   code=2)
    assert "--insecure" in done.stderr
