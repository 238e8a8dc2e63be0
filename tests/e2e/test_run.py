"""pushsum run and up: real daemons from one command."""

import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from default_ports import holding_default_ports
from harness import (BIN, EIGHT, ROOT, agents_of, assert_estimates, eventually, is_running, mean,
                     program, pushsum, pushsum_json)

EXPONENTIAL = {"kind": "exponential"}


@pytest.mark.parametrize("faults", [
    None, {"loss": 0}, {"loss": "30%"}, {"loss": 0.6}, {"loss": 0.9},
    {"loss": 0.3, "delay": "5ms", "jitter": "5ms", "duplicate": 0.3, "burst": 6},
    {"loss": 1, "max-gap": 4}], ids=str)
def test_the_exact_mean_under_faults(cluster_file, faults):
    sections = {"faults": faults} if faults else {}
    status = pushsum_json("run", cluster_file(agents=agents_of(EIGHT), topology=EXPONENTIAL,
                                              **sections))
    assert status["state"] == "converged"
    assert all(agent["up"] and agent["members"] == 8 for agent in status["agents"])
    assert_estimates(status, mean(EIGHT))


def test_the_demo_shows_progress_and_the_answer():
    done = pushsum("run", ROOT / "config/examples/demo.yaml")
    assert "answer: 20.875\n" in done.stdout
    assert done.stderr.count("estimates are closing in") >= 2


def test_one_agent_alone(cluster_file):
    assert_estimates(pushsum_json("run", cluster_file(agents=agents_of([[1.5, -2]]))), [1.5, -2])


def test_awkward_ids(cluster_file):
    ids = ["--help", "a b", "東京", "$(id)", "[x,y]"]
    path = cluster_file(agents=[{"id": name, "input": i} for i, name in enumerate(ids)],
                        topology={"kind": "ring"}, faults={"loss": 0.1})
    assert_estimates(pushsum_json("run", path), 2, ids=ids)


def test_long_vectors_pass_through_the_proxy(cluster_file, tmp_path):
    length = 300_000  # A push is over gRPC's default limit of 4 MiB.
    agents = []
    for i in range(3):
        (tmp_path / f"{i}.txt").write_text("\n".join(str(c + i) for c in range(length)))
        agents.append({"id": str(i), "input-file": f"{i}.txt"})
    status = pushsum_json("run", cluster_file(agents=agents, topology={"kind": "complete"},
                                              faults={"loss": 0.1}), "--timeout", "150s")
    assert_estimates(status, [c + 1 for c in range(length)])


def test_algorithm_one_converges_only_without_loss(cluster_file):
    sections = dict(agents=agents_of(EIGHT), topology=EXPONENTIAL, task={"algorithm": "plain"})
    assert_estimates(pushsum_json("run", cluster_file(**sections)), mean(EIGHT))
    status = pushsum_json("run", cluster_file(**sections, faults={"loss": 0.3}), code=1)
    assert status["state"] == "stalled" and "Algorithm 1" in status["reason"]


def test_a_timeout_prints_the_state_and_fails(cluster_file):
    path = cluster_file(agents=agents_of([1, 2, 9]),
                        topology={"kind": "complete", "membership": "fixed"},
                        faults={"links": {"a0 -> a1": {"loss": 1}}})
    done = pushsum("run", path, "--timeout", "3s", "--json", code=1)
    assert json.loads(done.stdout)["state"] == "converging"
    assert "not converged within 3s" in done.stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("command", [["run"], ["up", "--coordinator", "127.0.0.1:0"]], ids=str)
def test_no_process_is_left_behind(cluster_file, tmp_path, command, how):
    path = cluster_file(agents=agents_of([1, 2]), topology={"kind": "ring"}, faults={"loss": 1})
    parent = subprocess.Popen([BIN / "pushsum", *command, path], env={"TMPDIR": tmp_path})
    children = Path(f"/proc/{parent.pid}/task/{parent.pid}/children")
    pids = eventually(lambda: len(found := children.read_text().split()) == 4 and found)
    parent.send_signal(how)
    parent.wait(timeout=30)
    eventually(lambda: not any(map(is_running, pids)))
    assert how == signal.SIGKILL or not list(tmp_path.glob("pushsum-*"))


def test_a_port_in_use_is_a_clear_error(cluster_file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        path = cluster_file(agents=agents_of([1]))
        for done in (pushsum("up", path, "--coordinator", address, code=1),
                     program("pushsum-agentd", "--config", path, "--id", "a0", "--listen", address,
                             code=1)):
            assert f"cannot listen on {address}: Address already in use" in done.stderr


def test_up_gives_no_agent_a_port_that_the_file_gives_another(cluster_file):
    agents = agents_of([1, 2])
    agents[1]["address"] = "127.0.0.1:7400"
    command = [BIN / "pushsum", "up", cluster_file(agents=agents, topology={"kind": "ring"})]
    with holding_default_ports(), subprocess.Popen([*command, "--json"],
                                                   stdout=subprocess.PIPE) as process:
        try:
            first, second = json.loads(process.stdout.readline())["agents"]
            assert first["address"] != second["address"] == "127.0.0.1:7400"
        finally:
            process.terminate()


def test_a_file_that_daemons_cannot_read_again_fails_at_once():
    pushsum("run", "/dev/stdin", input="agents: 1\ninputs: index\n", code=2, timeout=60)


def test_watch_streams_and_the_coordinator_is_dispensable(cluster_file, up):
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), topology={"kind": "ring"}))
    epoch = cluster.wait()["agents"][0]["epoch"]
    lines = cluster.run("watch", "--json", "--count", 2).stdout.splitlines()
    assert [json.loads(line)["state"] for line in lines] == ["converged"] * 2

    cluster.kill("coordinator")
    assert "nothing listens there" in cluster.run("status", code=1).stderr
    cluster.run("set", "a0", 4, "--address", cluster.agents["a0"]["address"])
    cluster.restart("coordinator")
    eventually(lambda: cluster.run("status", code=None).returncode == 0)
    status = cluster.wait()
    assert_estimates(status, 4)
    assert status["agents"][0]["epoch"] == epoch


def test_daemons_stop_yielding_once_other_work_loads_the_machine(up, cluster_file):
    usable = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(usable)})
    with subprocess.Popen(["timeout", "120", "sh", "-c", "while :; do :; done"]) as load:
        try:
            cluster = up(cluster_file(agents=agents_of([1, 2]), topology={"kind": "ring"}))
            eventually(lambda: all(os.sched_getscheduler(pid) == os.SCHED_OTHER
                                   for pid in cluster.pids.values()))
        finally:
            load.terminate()
            os.sched_setaffinity(0, usable)
