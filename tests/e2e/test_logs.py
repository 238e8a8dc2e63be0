"""The daemons' logs: levels, JSON, the rate limit, and a reader that has stopped."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import time
from datetime import datetime, timezone

import pytest

from harness import BIN, agents_of, eventually, free_address, program, pushsum
from web import is_listening, request


@pytest.fixture
def pair(cluster_file):
    return cluster_file(agents=agents_of([1, 2]), topology={"kind": "ring"}, faults={"loss": 0})


def json_lines(cluster):
    return [json.loads(line) for line in cluster.log().split("\n")[:-1]]


def test_json_lines_come_from_every_daemon(up, cluster_file):
    odd = 'say "é" \\'
    cluster = up(cluster_file(agents=[{"id": odd, "input": 1}, {"id": "b", "input": 2}],
                              topology={"kind": "ring"}, faults={"loss": 0}),
                 "--log-format", "json", "--log-level", "info")
    cluster.wait()
    lines = json_lines(cluster)
    assert {line["source"] for line in lines if line["event"] == "listening"} >= {
        f"agent {odd}", "agent b", "proxy", "coordinator"}
    for line in lines:
        assert list(line)[:5] == ["time", "level", "source", "event", "message"]
        age = datetime.now(timezone.utc) - datetime.fromisoformat(line["time"])
        assert 0 <= age.total_seconds() < 1800


@pytest.mark.parametrize("level, shown", [
    ("debug", {"debug", "info", "warning", "error"}),
    ("info", {"info", "warning", "error"}),
    ("warning", {"warning", "error"}),
    ("error", {"error"}),
])
def test_a_level_shows_itself_and_those_above(up, pair, level, shown):
    cluster = up(pair, "--log-level", level)
    cluster.wait()
    assert request(cluster.info["dashboard"], "/api/faults", {}, {"Origin": "null"}).status == 403
    pair.write_text("agents: [")
    os.kill(cluster.pids["a0"], signal.SIGHUP)
    eventually(lambda: "the old cluster file stays in force" in cluster.log())
    line = r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z (\w+) (?:agent a\d|proxy|coordinator): "
    assert set(re.findall(line, cluster.log(), re.MULTILINE)) == shown


def test_a_flood_is_cut_to_a_burst_and_a_line_a_second_and_counted(up, pair):
    cluster = up(pair, "--log-format", "json")
    sent = 0

    def logged():
        return [line for line in json_lines(cluster) if line["event"] == "control_refused"]

    def provoke_until_a_count_is_logged():
        nonlocal sent
        sent += 1
        before = len(logged())
        request(cluster.info["dashboard"], "/api/faults", {}, {"Origin": "null"})
        lines = logged()
        return len(lines) > before and "suppressed" in lines[-1] and lines

    begun = time.monotonic()
    lines = eventually(provoke_until_a_count_is_logged)
    assert 10 < len(lines) <= 10 + time.monotonic() - begun
    assert len(lines) + sum(line.get("suppressed", 0) for line in lines) == sent


@pytest.mark.parametrize("flag, choices", [("--log-level", "warning"), ("--log-format", "json")])
def test_an_unknown_choice_lists_the_known_ones(tmp_path, flag, choices):
    error = program("pushsum-proxy", "--config", tmp_path / "none", flag, "loud", code=2).stderr
    assert "'loud' is not one of" in error and choices in error


@contextlib.contextmanager
def full_standard_error(kind, *command):
    """Runs a program whose standard error has no room. Yields it, and the end to read from."""
    near, far = os.pipe() if kind == "pipe" else (end.detach() for end in socket.socketpair())
    os.set_blocking(far, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(far, b"\n" * 4096)
    os.set_blocking(far, True)
    os.set_blocking(near, False)
    process = subprocess.Popen([BIN / command[0], *command[1:]], stderr=far)
    try:
        yield process, near
    finally:
        process.kill()
        process.wait()
        os.close(near)
        os.close(far)


@pytest.mark.parametrize("name, flags, kind", [
    ("agentd", ["--id", "a0"], "pipe"), ("proxy", [], "socket"),
    ("coordinator", ["--dashboard", "off"], "pipe")])
def test_lines_that_nobody_reads_are_dropped_and_counted(cluster_file, name, flags, kind):
    path = cluster_file(agents=[{"id": "a0", "input": 1, "address": free_address()}],
                        topology={"kind": "ring"})
    listen, metrics = free_address(), free_address()
    with full_standard_error(kind, f"pushsum-{name}", "--config", path, "--listen", listen,
                             "--metrics", metrics, *flags) as (process, near):
        eventually(lambda: is_listening(listen) and is_listening(metrics))

        def dropped():
            return int(re.search(r"^pushsum_\w+_log_lines_dropped_total\S* (\d+)",
                                 request(metrics, "/metrics").text, re.MULTILINE)[1])
        eventually(lambda: process.send_signal(signal.SIGHUP) or dropped())
        assert pushsum("health", listen, "--timeout", "60s").stdout == "serving\n"

        read = []

        def count_is_logged():
            with contextlib.suppress(BlockingIOError):
                read.append(os.read(near, 1 << 20).decode())
            counts = re.findall(r"dropped (\d+) log lines", "".join(read))
            return sum(map(int, counts)) == dropped()
        eventually(count_is_logged)
        assert "listening on" in "".join(read)


def test_a_daemon_ends_though_nobody_reads_its_last_lines(pair):
    listen = free_address()
    with full_standard_error("pipe", "pushsum-proxy", "--config", pair, "--listen",
                             listen) as (process, _):
        eventually(lambda: is_listening(listen))
        process.terminate()
        assert process.wait(60) == 0
    pair.unlink()
    with full_standard_error("pipe", "pushsum-proxy", "--config", pair) as (process, _):
        assert process.wait(60) != 0
