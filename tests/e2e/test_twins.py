"""Two daemons with one agent's id."""

from pathlib import Path

import pytest

from harness import (BIN, agents_of, assert_estimates, eventually, free_address, pushsum,
                     write_cluster)

CLASH = "two daemons run as agent 'a0'"


def warnings_of(cluster, k):
    return " ".join(cluster.status()["agents"][k].get("warnings", []))


@pytest.mark.parametrize("transport, membership, tls", [
    ("grpc", "heal", False), ("grpc", "fixed", True), ("udp", "heal", True)])
def test_the_second_stands_by_and_both_say_so(up, cluster_file, tmp_path, transport, membership,
                                              tls):
    path = cluster_file(agents=agents_of([1, 2, 6]),
                        topology={"kind": "ring", "transport": transport, "membership": membership})
    if tls:
        pushsum("certs", path, "-o", tmp_path / "certs")
    cluster = up(path, *(["--tls", tmp_path / "certs"] if tls else []))
    cluster.wait()
    command = Path(f"/proc/{cluster.pids['a0']}/cmdline").read_text().split("\0")[:-1]
    elsewhere = free_address()
    cluster.spawn([*command, "--listen", elsewhere, "--metrics", free_address(), "--input", "100"])

    eventually(lambda: f"{CLASH}: the other answers at the agent's address" in cluster.log())
    eventually(lambda: f"{CLASH}: the other, on 127.0.0.1, stands by" in cluster.log())
    assert CLASH in cluster.run("status").stdout
    assert CLASH in pushsum("status", "--address", elsewhere, *cluster.tls).stdout
    cluster.run("set", "a1", 5)
    assert_estimates(cluster.wait(), 4)

    cluster.kill("a0")
    eventually(lambda: CLASH not in pushsum("status", "--address", elsewhere, *cluster.tls).stdout)


def test_a_daemon_that_reaches_itself_by_another_address_has_no_twin(up, cluster_file):
    address = free_address().replace("127.0.0.1", "localhost")
    path = cluster_file(agents=[{"id": "a0", "input": 1, "address": address}],
                        topology={"kind": "ring"})
    cluster = up(cluster_file("other.yaml", agents=agents_of([1]), topology={"kind": "ring"}))
    cluster.spawn([BIN / "pushsum-agentd", "--config", path, "--id", "a0"])
    eventually(lambda: pushsum("answer", "--address", address, code=None).returncode == 0)
    assert "two daemons" not in cluster.log()


@pytest.mark.parametrize("transport", ["grpc", "udp"])
def test_a_neighbour_names_twins_that_each_hold_an_address(up, tmp_path, transport):
    others = [{"id": "a1", "input": 2, "address": free_address()}]

    def write(name):
        return write_cluster(tmp_path / name, topology={"kind": "ring", "transport": transport},
                             agents=[{"id": "a0", "input": 1, "address": free_address()}, *others])
    cluster = up(write("first.yaml"))
    cluster.wait()
    twin = cluster.spawn([BIN / "pushsum-agentd", "--config", write("copy.yaml"), "--id", "a0"])
    eventually(lambda: CLASH in warnings_of(cluster, 1))
    assert cluster.log().count(CLASH) == 1
    twin.kill()
    assert_estimates(cluster.until("converged"), 1.5)
    eventually(lambda: CLASH not in warnings_of(cluster, 1))
