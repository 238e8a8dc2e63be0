"""Kills, restarts, partitions, joins and leaves, on real daemons."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from harness import (BIN, EIGHT, agents_of, assert_estimates, eventually, free_address, grpcurl,
                     is_running, mean, pushsum, write_cluster)

QUICK = {"heartbeat": "20ms", "give-up": "1s"}


def ids(*numbers):
    return [f"a{i}" for i in numbers]


def has_parts(cluster, *parts):
    """Waits until the cluster is partial with just these parts, each exact."""
    def matches(status):
        agents = status["agents"]
        return all(agents[i]["members"] == len(part) for part in parts for i in part)
    status = cluster.until("partial", matches)
    for part in parts:
        assert_estimates(status, mean([EIGHT[i] for i in part]), ids=ids(*part))
    return status


@pytest.fixture
def eight(cluster_file, up):
    def start(**topology):
        cluster = up(cluster_file(agents=agents_of(EIGHT), faults={"loss": 0.3},
                                  topology={"kind": "exponential", **topology}))
        assert_estimates(cluster.wait(), mean(EIGHT))
        return cluster
    return start


def test_kill_and_restart_with_default_settings(eight):
    cluster = eight()
    for name in ids(2, 5):
        cluster.kill(name)
    status = has_parts(cluster, [0, 1, 3, 4, 6, 7])
    assert status["missing"] == ids(2, 5) and not status["agents"][2]["up"]
    assert cluster.json("wait", "--partial")["members"] == 6
    assert "missing: a2 and a5" in cluster.run("wait", "--timeout", "2s", code=1).stderr
    for name in ids(2, 5):
        cluster.restart(name)
    assert_estimates(cluster.wait(), mean(EIGHT))


@pytest.mark.parametrize("flags", [[], ["--one-way"]], ids=str)
def test_a_partition_and_its_healing(eight, flags):
    cluster = eight(**QUICK)
    cluster.run("fault", "partition", *flags, "a0,a2,a4,a6")
    has_parts(cluster, [0, 2, 4, 6], [1, 3, 5, 7])
    cluster.run("fault", "heal")
    assert_estimates(cluster.wait(), mean(EIGHT))


def test_a_clean_shutdown_needs_no_waiting(eight):
    cluster = eight(**{"give-up": "1h"})
    cluster.kill("a7", signal.SIGTERM)
    has_parts(cluster, range(7))


def test_ninety_percent_loss_evicts_nobody(eight):
    cluster = eight()
    cluster.run("fault", "set", "all", "loss=0.9")
    first = cluster.until("converged", lambda status: status["agents"][0]["at_rest"])["agents"][0]
    # At rest a round is a heartbeat, so this is longer than the give-up time.
    last = cluster.until("converged", lambda status: status["agents"][0]["rounds"] >
                         first["rounds"] + 120)["agents"][0]
    assert last["epoch"] == first["epoch"]


def test_an_agent_that_hardly_runs_does_not_give_up_early(up, cluster_file):
    cluster = up(cluster_file(agents=agents_of([1, 3]), topology={"kind": "ring"}),
                 "--log-level", "info")
    first = cluster.until("converged", lambda status: status["agents"][0]["at_rest"])
    # The host starves both: a1 gets no time at all, and a0 a slice now and then.
    os.kill(cluster.pids["a1"], signal.SIGSTOP)
    for _ in range(16):
        for how, seconds in ((signal.SIGSTOP, 0.25), (signal.SIGCONT, 0.1)):
            os.kill(cluster.pids["a0"], how)
            time.sleep(seconds)
    os.kill(cluster.pids["a1"], signal.SIGCONT)
    assert "gone silent" not in cluster.log()
    assert cluster.wait()["agents"][0]["epoch"] == first["agents"][0]["epoch"]


def test_fixed_membership_waits_and_is_exact_after_a_restart(eight):
    cluster = eight(membership="fixed", **QUICK)
    cluster.kill("a3")
    cluster.run("set", "a0", 100)
    status = cluster.until("stalled", lambda status: "a3 -> a4" in status["reason"])
    assert {link["from"] for link in status["links"] if link["state"] == "silent"} == {"a3"}
    cluster.restart("a3")
    assert_estimates(cluster.wait(), mean([100, *EIGHT[1:]]))


@pytest.mark.parametrize("membership", ["heal", "fixed"])
def test_join_and_leave_by_reloading(cluster_file, up, membership):
    def write(inputs):
        return cluster_file(agents=agents_of(inputs), faults={"loss": 0.3},
                            topology={"kind": "ring", "membership": membership})
    cluster = up(write([1, 2, 6]))
    cluster.wait()
    cluster.run("set", "a1", 3)
    write([1, 2, 6, 10])
    for name in ids(2, 0, 1):
        cluster.run("reload", name)
    assert_estimates(cluster.wait(), 5, ids=ids(0, 1, 2, 3))

    write([7, 2])
    cluster.run("reload")
    assert_estimates(cluster.wait(), 5, ids=ids(0, 1))
    eventually(lambda: not is_running(cluster.pids["a2"]))


def test_a_cluster_can_be_renamed_by_reloading(cluster_file, up):
    path = cluster_file(agents=agents_of([1, 2]), topology={"kind": "ring"})
    cluster = up(path)
    cluster.wait()
    write_cluster(path, name="barn", agents=agents_of([1, 5]), topology={"kind": "ring"})
    assert cluster.json("reload")["reloaded"] == ["the coordinator", "agent a0", "agent a1"]
    assert_estimates(cluster.wait(), 3)


@pytest.mark.parametrize("role", ["proxy", "coordinator"])
def test_a_program_refuses_a_reload_that_would_move_it(cluster_file, role):
    def write(address):
        return cluster_file(agents=[{"id": "a", "input": 1, "address": free_address()}],
                            faults={"loss": 0}, **{role: {"address": address}})
    address = free_address()
    flags = ["--dashboard", "off"] if role == "coordinator" else []
    with subprocess.Popen([BIN / f"pushsum-{role}", "--config", write(address), *flags]) as process:
        try:
            eventually(lambda: pushsum("health", address, code=None).returncode == 0)
            assert grpcurl(address, "pushsum.v1.Admin/Reload") == {}
            write(free_address())
            refusal = grpcurl(address, "pushsum.v1.Admin/Reload", code=1)
            assert f"the {role} would move from {address}" in refusal
        finally:
            process.terminate()


def test_up_stops_when_told_to_during_a_reload(cluster_file, up, tmp_path):
    cluster = up(cluster_file(agents=agents_of([1])))
    # The launcher reads the pipe once; the new agent then waits on it, and never listens.
    os.mkfifo(tmp_path / "slow")
    cluster_file(agents=[*agents_of([1]), {"id": "new", "input-file": "slow"}],
                 topology={"kind": "ring"})
    cluster.spawn([BIN / "pushsum", "reload", "--coordinator", cluster.coordinator])
    (tmp_path / "slow").write_text("3\n")
    pid = cluster.process.pid
    eventually(lambda: len(Path(f"/proc/{pid}/task/{pid}/children").read_text().split()) == 3)
    cluster.process.terminate()
    assert cluster.process.wait(timeout=30) == 0


def test_a_bad_file_leaves_the_old_one_in_force(cluster_file, up):
    path = cluster_file(agents=agents_of([1, 2, 6]), topology={"kind": "ring"})
    cluster = up(path)
    epoch = cluster.wait()["agents"][0]["epoch"]
    path.write_text(path.read_text().replace("topology", "topolgy"))
    assert "did you mean 'topology'?" in cluster.run("reload", code=2).stderr
    os.kill(cluster.pids["a0"], signal.SIGHUP)
    eventually(lambda: "the old cluster file stays in force" in cluster.log())
    assert cluster.wait()["agents"][0]["epoch"] == epoch


def test_a_restart_at_a_new_address(cluster_file, up):
    agents = [{**agent, "address": free_address()} for agent in agents_of([1, 2, 6])]
    cluster = up(cluster_file(agents=agents, topology={"kind": "ring"}))
    cluster.wait()
    cluster.kill("a1")
    agents[1]["address"] = free_address()
    cluster_file(agents=agents, topology={"kind": "ring"})
    cluster.run("reload")
    status = cluster.wait()
    assert_estimates(status, 3)
    assert status["agents"][1]["address"] == agents[1]["address"]
