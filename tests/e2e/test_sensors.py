"""Sensors that misbehave or are not there, in an average."""

import mmap
import resource
import subprocess
import time

import pytest

from harness import BIN, assert_estimates, eventually, pushsum, pushsum_json


@pytest.fixture
def reading(tmp_path):
    return tmp_path / "reading"


@pytest.fixture
def pair(cluster_file, up):
    """Agent a follows a file, and b has the input 10."""
    return lambda *flags, file="reading", **task: up(cluster_file(
        agents=[{"id": "a", "input-file": file}, {"id": "b", "input": 10}],
        topology={"kind": "ring"}, task={"mixing": "tree", **task}), *flags)


def await_answer(cluster, *values):
    def look():
        answer = cluster.run("answer", "b", "--json", code=None)
        return answer.returncode == 0 and cluster.json("answer", "b")["values"] == pytest.approx(
            values, rel=1e-9)
    eventually(look)


def warnings_of(cluster):
    return " ".join(cluster.status()["agents"][0].get("warnings", []))


@pytest.mark.parametrize("mixing", ["gossip", "tree"])
@pytest.mark.parametrize("command", ["sim", "run"])
def test_relays_pass_the_others_inputs_on(cluster_file, command, mixing):
    result = pushsum_json(command, cluster_file(
        agents=[{"id": "r", "relay": True}, {"id": "a", "input": [20, 1], "weight": 3},
                {"id": "s", "relay": True}, {"id": "t", "input-file": "absent"},
                {"id": "b", "input": [24, 5]}],
        topology={"kind": "ring"}, task={"mixing": mixing}, faults={"loss": 0.3}))
    assert_estimates(result, [21, 2])
    assert result["sum"] == pytest.approx([84, 8], rel=1e-8)
    assert "absent" in result["agents"][3]["warnings"][0]


@pytest.mark.parametrize("mixing", ["gossip", "tree"])
def test_with_no_input_anywhere_nothing_is_served(cluster_file, up, mixing):
    path = cluster_file(agents=[{"id": "a", "input": "none"}, {"id": "b", "relay": True}],
                        topology={"kind": "ring"}, task={"mixing": mixing})
    assert "no agent has an input" in pushsum("sim", path, code=2).stderr
    cluster = up(path)
    status = cluster.until("stalled")
    assert status["reason"] == "no member has an input yet"
    assert [(agent["estimate"], agent["answer"]) for agent in status["agents"]] == [([], None)] * 2
    assert "is a relay" in cluster.run("set", "b", 1, code=2).stderr
    # Neither can know how long the inputs are until there is one.
    cluster.run("set", "a", 3, 4)
    await_answer(cluster, 3, 4)
    assert "have 2 numbers, not 1" in cluster.run("set", "a", 1, code=2).stderr


def test_a_file_in_procfs_is_followed(cluster_file, up):
    cluster = up(cluster_file(agents=[{"id": "a", "input-file": "/proc/uptime"}]))
    first = cluster.json("answer")["values"][0]
    eventually(lambda: cluster.json("answer")["values"][0] > first + 0.5)


def test_a_file_under_a_memory_map_is_followed(pair, reading):
    reading.write_bytes(bytes(64))
    with open(reading, "r+b") as file, mmap.mmap(file.fileno(), 0) as memory:
        memory[:3] = b"20\n"
        cluster = pair()
        for value in (30, 40, 50):
            memory[:3] = b"%d\n" % value
            await_answer(cluster, (value + 10) / 2)


@pytest.mark.parametrize("mixing", ["gossip", "tree"])
@pytest.mark.parametrize("text", [None, "", "sensor fault\n", "1e300\n"])
def test_an_agent_starts_without_its_sensor_and_counts_once_it_has_it(pair, reading, text, mixing):
    cluster = pair(mixing=mixing)
    cluster.kill("a")
    if text is not None:
        reading.write_text(text)
    cluster.restart("a")
    assert_estimates(cluster.wait(), 10)
    assert "reading" in warnings_of(cluster)
    reading.write_text("20\n")
    await_answer(cluster, 15)
    eventually(lambda: not warnings_of(cluster))


def test_an_agent_with_no_sensor_learns_the_length_of_private_inputs(cluster_file, up, tmp_path):
    (tmp_path / "b").write_text("1 2\n")
    (tmp_path / "c").write_text("3 4\n")
    cluster = up(cluster_file(agents=[{"id": name, "input-file": name} for name in "abc"],
                              topology={"kind": "ring"}))
    assert_estimates(cluster.wait(), [2, 3])
    (tmp_path / "a").write_text("5 6\n")
    await_answer(cluster, 3, 4)


@pytest.mark.parametrize("end, reopens", [("\n", False), ("", False), ("\n", True)])
def test_half_a_reading_is_never_taken(pair, reading, end, reopens):
    reading.write_text("20" + end)
    cluster = pair()
    cluster.wait()
    follower = cluster.spawn([BIN / "pushsum", "answer", "--follow", "--count", "2", "--address",
                              cluster.agents["b"]["address"]], stdout=subprocess.PIPE, text=True)
    assert follower.stdout.readline().startswith("15 ")
    with open(reading, "ab", buffering=0) as file:
        file.truncate(0)
        file.write(b"2")
        if reopens:
            file.close()
        time.sleep(0.5)  # The slow writer's pause, in which the agent looks several times.
        with open(reading, "a") as rest:
            rest.write("1.5" + end)
    assert follower.stdout.readline().startswith("15.75 ")


def test_the_file_is_followed_while_the_disk_is_full(pair, reading, tmp_path):
    reading.write_text("20\n")
    cluster = pair("--state-dir", tmp_path / "state")
    unlimited = resource.prlimit(cluster.pids["a"], resource.RLIMIT_FSIZE)
    resource.prlimit(cluster.pids["a"], resource.RLIMIT_FSIZE, (20, unlimited[1]))
    reading.write_text("30\n")
    await_answer(cluster, 20)
    eventually(lambda: "free some space" in warnings_of(cluster))
    resource.prlimit(cluster.pids["a"], resource.RLIMIT_FSIZE, unlimited)
    eventually(lambda: not warnings_of(cluster))


def test_a_feed_outlasts_bad_lines_and_restarts_of_its_agent(pair):
    cluster = pair()
    feed = cluster.spawn([BIN / "pushsum", "set", "a", "-", "--coordinator", cluster.coordinator],
                         stdin=subprocess.PIPE, text=True, bufsize=1)
    feed.stdin.write("20\nnan\n2x\n1 2\n1e300\n30\n")
    await_answer(cluster, 20)
    eventually(lambda: all(f"standard input:{line}:" in cluster.log() for line in (2, 3, 4, 5)))

    # The agent has no state folder, so only the feed knows its last input.
    cluster.kill("a")
    await_answer(cluster, 10)
    cluster.restart("a")
    await_answer(cluster, 20)

    cluster.kill("a")
    feed.stdin.write("40\n50\n")
    feed.stdin.close()
    feed.stdin = None
    cluster.restart("a")
    assert feed.wait(120) == 2
    await_answer(cluster, 30)


def test_a_feed_that_cannot_deliver_its_last_line_says_so(pair):
    cluster = pair()
    feed = cluster.spawn([BIN / "pushsum", "set", "a", "-", "--timeout", "200ms", "--coordinator",
                          cluster.coordinator], stdin=subprocess.PIPE, text=True, bufsize=1)
    feed.stdin.write("20\n")
    await_answer(cluster, 15)
    cluster.kill("a")
    feed.communicate("30\n", timeout=120)
    feed.stdin = None
    assert feed.returncode == 1 and "was not delivered" in cluster.log()
