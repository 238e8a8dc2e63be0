"""`transport: udp` on loopback. tests/network has the same under real loss."""

import shutil
import socket

import pytest
import yaml

from harness import (BIN, EIGHT, ROOT, agents_of, assert_estimates, eventually, free_address, mean,
                     program, pushsum, pushsum_json, write_cluster)

UDP = {"kind": "exponential", "transport": "udp"}


def listens_for_udp(address):
    host, port = address.split(":")
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((host, int(port)))
        except OSError:
            return True
    return False


@pytest.mark.parametrize("mixing", ["gossip", "tree"])
@pytest.mark.parametrize("membership, dimension", [("heal", 1), ("fixed", 300)])
def test_every_fault_of_the_proxy_at_once(cluster_file, mixing, membership, dimension):
    path = cluster_file(
        agents=agents_of([[x] * dimension for x in EIGHT]), task={"mixing": mixing},
        topology={**UDP, "membership": membership},
        faults={"loss": 0.3, "burst": 2, "delay": "2ms", "jitter": "2ms", "duplicate": 0.2,
                "bandwidth": "20Mbit", "links": {"a0 -> a1": {"pattern": "0111"}}})
    status = pushsum_json("run", path, "--timeout", "150s")
    assert_estimates(status, [mean(EIGHT)] * dimension)
    assert sum(agent.get("refused", {}).get("replayed", 0) for agent in status["agents"]) > 0


@pytest.mark.parametrize("example", ["logistic", "lasso", "dispatch"])
def test_an_optimizer_finds_what_it_does_in_the_simulator(tmp_path, example):
    shutil.copytree(ROOT / "config/examples", tmp_path, dirs_exist_ok=True)
    path = tmp_path / f"{example}.yaml"
    sections = yaml.safe_load(path.read_text())
    sections["topology"]["transport"] = "udp"
    path.write_text(yaml.safe_dump(sections))
    expected = pushsum_json("sim", path)["agents"][0]["estimate"]
    for agent in pushsum_json("run", path, "--timeout", "150s")["agents"]:
        assert agent["estimate"] == pytest.approx(expected, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("faults", [{}, {"faults": {"loss": 0.2}}], ids=["direct", "proxy"])
def test_a_reload_changes_the_transport_and_the_members(cluster_file, up, faults):
    def write(transport, count):
        return cluster_file(agents=agents_of(EIGHT[:count]), **faults,
                            topology={**UDP, "transport": transport})
    cluster = up(write("grpc", 3))
    for transport, count in [("udp", 3), ("udp", 5), ("grpc", 4)]:
        write(transport, count)
        cluster.run("reload")
        assert_estimates(cluster.until("converged", lambda s: len(s["agents"]) == count),
                         mean(EIGHT[:count]))
        assert listens_for_udp(cluster.agents["a0"]["address"]) == (transport == "udp")


def test_a_fault_undoes_itself_and_a_bandwidth_overflows(cluster_file, up):
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), topology=UDP, faults={"loss": 0.1}))

    def first_link(*command):
        return cluster.json("fault", *command)["links"][0]
    assert first_link("set", "all", "bandwidth=1kbit", "loss=0", "--for", "3s")["faults"] == {
        "loss": 0, "bandwidth": "1kbit"}
    eventually(lambda: first_link("list")["faults"] == {"loss": 0.1})
    assert first_link("list")["overflowed"] > 0
    assert_estimates(cluster.wait(), 3)
    assert "longer than 0s" in cluster.run("fault", "set", "all", "loss=1", "--for", "0s",
                                           code=2).stderr


@pytest.mark.parametrize("change, words", [
    ({"name": "mill"}, "from 'a0': it belongs to cluster 'mill'"),
    ({"task": {"tolerance": 1e-3}}, "from 'a0': its task is 'average, convergent, tolerance 0.001"),
    ({"input": [1, 2]}, "from 'a0': its dimension is 2")])
def test_a_mismatch_is_reported_by_name(cluster_file, up, tmp_path, change, words):
    agents = [{**agent, "address": free_address()} for agent in agents_of([1, 2])]
    cluster = up(cluster_file(agents=agents, topology=UDP))
    cluster.kill("a0")
    sections = dict(change)
    if "input" in sections:
        value = sections.pop("input")
        agents = [{**agent, "input": value} for agent in agents]
    other = write_cluster(tmp_path / "other.yaml", agents=agents, topology=UDP, **sections)
    cluster.spawn([BIN / "pushsum-agentd", "--config", other, "--id", "a0"])
    eventually(lambda: any(words in text
                           for text in cluster.status()["agents"][1].get("warnings", [])))


def test_an_agent_says_why_it_cannot_listen(cluster_file):
    address = free_address()
    port = int(address.split(":")[1])
    path = cluster_file(agents=[{"id": "a", "input": 1, "address": address}],
                        topology={"transport": "udp"})
    command = ["pushsum-agentd", "--config", path, "--id", "a"]
    assert "--insecure" in program(*command, "--listen", f"0.0.0.0:{port}", code=2).stderr
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", port))
        assert f"cannot listen for UDP on {address}" in program(*command, code=None).stderr


@pytest.mark.parametrize("value, words", [
    ("250", "write a number and a unit"), ("1kbps", "write a number and a unit"),
    ("0kbit", "out of range"), ("-1MB", "out of range")])
def test_a_bad_bandwidth_is_refused(cluster_file, value, words):
    path = cluster_file(agents=agents_of([1, 2]), topology={**UDP, "bandwidth": value})
    assert words in pushsum("check", path, code=2).stderr


def test_check_warns_of_a_bandwidth_that_is_too_low(cluster_file):
    def check(bandwidth, dimension):
        path = cluster_file(agents=agents_of([[x] * dimension for x in EIGHT]),
                            topology={**UDP, "bandwidth": bandwidth})
        return " ".join(pushsum("check", path).stdout.split())
    assert "warning" not in check("250kbit", 1)
    assert "heartbeats alone would use most" in check("20kbit", 1)
    assert "one round would take" in check("100kbit", 1000)


def test_compose_keeps_the_transport_and_hands_out_the_certificates(cluster_file, tmp_path):
    path = cluster_file(agents=agents_of([1, 2]), topology={**UDP, "bandwidth": "30kB/s"})
    for folder, flags in [("fleet", []), ("stack", ["--swarm"])]:
        pushsum("compose", path, "-o", tmp_path / folder, "--tls", *flags)
        files = tmp_path / folder / "files"
        topology = yaml.safe_load((files / "shared/cluster.yaml").read_text())["topology"]
        assert (topology["transport"], topology["bandwidth"]) == ("udp", "240kbit")
        assert (files / "agent-a0/agents.crt").read_text().count("BEGIN CERTIFICATE") == 2
    assert "/agents.crt" in (tmp_path / "stack/stack.yaml").read_text()
