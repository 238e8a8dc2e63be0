"""pushsum-agentd started by hand, as on its own host."""

import os
import signal
import subprocess

import pytest

from harness import (BIN, assert_no_sanitizer_report, eventually, free_address, grpcurl, program,
                     pushsum)


@pytest.fixture
def start(tmp_path):
    processes = []

    def run(path, name, *flags, stdin=None, **variables):
        with open(tmp_path / "agents.log", "a") as log:
            processes.append(subprocess.Popen(
                [BIN / "pushsum-agentd", "--config", path, "--id", name, *flags], stderr=log,
                stdin=stdin,
                env={**os.environ, "http_proxy": "http://" + free_address(), **variables}))
        return processes[-1]

    yield run
    for process in processes:
        process.terminate()
        process.send_signal(signal.SIGCONT)
        process.wait(timeout=30)
    assert_no_sanitizer_report((tmp_path / "agents.log").read_text())


def status_of(address):
    eventually(lambda: pushsum("health", address, code=None).returncode == 0)
    return grpcurl(address, "pushsum.v1.Agent/GetStatus")


def settles_on(address, value):
    def settled():
        status = status_of(address)
        return status.get("at_rest") and abs(status["estimate"][0] - value) < 1e-12 and status
    return eventually(settled)


@pytest.fixture
def trio(cluster_file):
    addresses = {name: free_address() for name in "abc"}
    return addresses, cluster_file(agents=[{"id": k, "address": v} for k, v in addresses.items()],
                                   topology={"kind": "complete"})


def test_agents_start_in_any_order_with_private_inputs_and_no_coordinator(trio, start):
    addresses, path = trio
    start(path, "c", "--input", "6")
    assert settles_on(addresses["c"], 6)["missing"] == ["a", "b"]
    start(path, "a", "--input", "-1")
    assert settles_on(addresses["a"], 2.5)["missing"] == ["b"]
    last = start(path, "b", "--input", "4")
    for address in addresses.values():
        assert settles_on(address, 3)["sum"] == pytest.approx([9])
    last.terminate()
    assert last.wait(timeout=30) == 0
    settles_on(addresses["a"], 2.5)


def test_a_held_agent_answers_but_runs_no_round_until_its_input_ends(trio, start):
    addresses, path = trio
    held = start(path, "a", "--input", "1", stdin=subprocess.PIPE, PUSHSUM_HOLD="0")
    with held.stdin:
        start(path, "b", "--input", "5")
        eventually(lambda: int(status_of(addresses["a"]).get("links")[0].get("received", 0)) > 3)
        assert "pushes_sent" not in status_of(addresses["a"])
    assert int(settles_on(addresses["a"], 3)["pushes_sent"]) > 0


def test_a_held_agent_stops_when_told_to(trio, start):
    addresses, path = trio
    held = start(path, "a", "--input", "1", stdin=subprocess.PIPE, PUSHSUM_HOLD="0")
    with held.stdin:
        status_of(addresses["a"])
        held.terminate()
        assert held.wait(timeout=30) == 0


def test_a_frozen_peer_blocks_nobody(trio, start):
    addresses, path = trio
    frozen = [start(path, name, "--input", "3") for name in "abc"][2]
    eventually(lambda: status_of(addresses["a"])["members"] == 3)
    frozen.send_signal(signal.SIGSTOP)
    rounds = int(status_of(addresses["a"])["rounds"])
    pushsum("set", "a", 9, "--address", addresses["a"])
    eventually(lambda: int(status_of(addresses["a"])["rounds"]) > rounds + 100)
    frozen.send_signal(signal.SIGCONT)
    settles_on(addresses["c"], 5)


def test_it_listens_where_told_and_on_loopback_otherwise(cluster_file, start):
    first, second = free_address(), free_address()
    port = first.split(":")[1]
    path = cluster_file(agents=[{"id": "a", "input": 1, "address": f"a.invalid:{port}"}])
    start(path, "a")
    start(path, "a", "--listen", second, "--input", "2")
    settles_on(first, 1)
    settles_on(second, 2)


@pytest.mark.parametrize("flags, message", [
    (["--id", "aa"], "did you mean 'a'?"),
    (["--id", "a"], "--input"),
    (["--id", "a", "--input", "1e250"], "under 1e+250"),
    (["--id", "a", "--input", "1,x"], "'x'")])
def test_bad_flags_are_explained(trio, flags, message):
    assert message in program("pushsum-agentd", "--config", trio[1], *flags, code=2).stderr
