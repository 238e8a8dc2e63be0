"""Asking one agent for its answer, from the command line and over gRPC."""

import json
import select
import signal
import socket
import subprocess

import grpc
import pytest

from harness import BIN, agents_of, eventually, free_address, grpcurl, pushsum
from served import answer_of, feeding, in_background, peer
from wire import Peer, message

both_mixings = pytest.mark.parametrize("mixing", ["gossip", "tree"])


@pytest.fixture
def ring(up, cluster_file):
    def start(inputs=(1, 2, 6), *flags, topology={}, **sections):
        return up(cluster_file(agents=agents_of(inputs), topology={"kind": "ring", **topology},
                               **sections), *flags)
    return start


def at(cluster, name):
    return "--address", cluster.agents[name]["address"]


def test_an_answer_comes_with_or_without_the_coordinator(ring, tmp_path):
    cluster = ring()
    answer = cluster.json("answer")
    assert 0 <= answer.pop("age_seconds") < 60 and answer.pop("sequence") >= 1
    assert answer == {"state": "converged", "values": pytest.approx([3]), "members": 3,
                      "missing": [], "sum": pytest.approx([9])}
    assert cluster.run("answer", "a1").stdout.startswith("3  converged, 3 members, answer ")
    assert "a1" in cluster.run("answer", "a11", code=2).stderr
    assert "is agent 'a0', not 'a1'" in cluster.run("answer", "a1", *at(cluster, "a0"),
                                                    code=2).stderr
    assert "is not an agent" in pushsum("answer", "--address", cluster.coordinator, code=2).stderr

    cluster.kill("coordinator")
    first, second = (answer_of(cluster, "a2") for _ in range(2))
    assert first["sequence"] == second["sequence"] and first["age_seconds"] < second["age_seconds"]
    view = cluster.json("status", *at(cluster, "a2"), "-o", tmp_path / "mean")
    assert (view["id"], view["state"], view["tolerance"]) == ("a2", "converged", 1e-9)
    assert view["answer"]["values"] == first["values"]
    assert [link["from"] for link in view["links"]] == ["a1"]
    assert float((tmp_path / "mean").read_text()) == pytest.approx(3)
    reply = grpcurl(cluster.agents["a0"]["address"], "pushsum.v1.Agent/GetAnswer", {"fresh": True})
    assert reply["values"] == pytest.approx([3]) and int(reply["sequence"]) > first["sequence"]


@both_mixings
def test_fresh_and_wait_never_give_the_answer_from_before_a_change(ring, mixing):
    cluster = ring(task={"mixing": mixing}, faults={"delay": "10ms", "loss": 0.3})
    cluster.wait()
    cluster.kill("coordinator")
    cluster.run("set", "a0", 4, *at(cluster, "a0"))
    assert answer_of(cluster, "a2", "--fresh")["values"] == pytest.approx([4])
    cluster.run("set", "a0", 7, *at(cluster, "a0"))
    assert cluster.json("wait", *at(cluster, "a2"))["estimate"] == pytest.approx([5])


def test_under_tls_an_address_alone_will_do(up, cluster_file, tmp_path):
    path = cluster_file(agents=[{"id": "Süd 1", "input": 1}, {"id": "b", "input": 2}],
                        topology={"kind": "ring"})
    for folder in ("certs", "strangers"):
        pushsum("certs", path, "-o", tmp_path / folder)
    cluster = up(path, "--tls", tmp_path / "certs")
    for name in cluster.agents:
        assert answer_of(cluster, name)["values"] == pytest.approx([1.5])
        assert cluster.json("wait", *at(cluster, name))["id"] == name
    assert "give --tls" in pushsum("answer", *at(cluster, "b"), code=1).stderr
    assert "another CA" in pushsum("answer", *at(cluster, "b"), "--tls", tmp_path / "strangers",
                                   code=1).stderr


def test_a_stalled_agent_gives_its_last_answer_and_says_why_no_other_comes(ring):
    cluster = ring(topology={"membership": "fixed", "heartbeat": "20ms", "give-up": "1s"})
    cluster.wait()
    cluster.kill("a0")
    assert "no fresh answer within 100ms" in cluster.run(
        "answer", "a2", "--fresh", "--timeout", "100ms", code=1).stderr
    assert "stalled: membership is fixed, and nothing comes from a0" in cluster.run(
        "answer", "a1", "--fresh", "--timeout", "1h", code=1).stderr
    last = answer_of(cluster, "a1")
    assert (last["state"], last["values"]) == ("stalled", pytest.approx([3]))
    assert cluster.json("wait", *at(cluster, "a1"), "--timeout", "100ms",
                        code=1)["state"] == "stalled"
    assert "nothing listens there" in cluster.run("answer", *at(cluster, "a0"), code=1).stderr
    cluster.restart("a0")
    assert cluster.json("wait", *at(cluster, "a1"))["state"] == "converged"


def test_wait_takes_a_partial_answer_only_if_told_to(ring):
    cluster = ring(topology={"kind": "complete", "heartbeat": "20ms", "give-up": "1s"})
    cluster.wait()
    cluster.kill("a2", signal.SIGTERM)
    view = cluster.json("wait", *at(cluster, "a0"), "--partial")
    assert (view["missing"], view["estimate"]) == (["a2"], pytest.approx([1.5]))
    cluster.run("wait", *at(cluster, "a0"), "--timeout", "300ms", code=1)


def test_a_dispatch_answers_with_an_allocation_or_says_that_it_cannot(up, cluster_file):
    generator = {"quadratic": 1, "linear": 0, "min": 0, "max": 100}
    cluster = up(cluster_file(
        agents=[{"id": "g", "generator": generator}, {"id": "town", "demand": 30}],
        topology={"kind": "ring"}, task={"kind": "dispatch"}))
    answer = answer_of(cluster, "g")
    assert (answer["values"], answer["allocation"]) == (pytest.approx([60]), pytest.approx(30))
    assert "sum" not in answer
    cluster.run("set", "town", 500)
    assert "demand" in cluster.run("answer", "g", "--fresh", code=1).stderr
    assert "demand" in cluster.run("wait", *at(cluster, "g"), code=1).stderr
    cluster.run("set", "town", 40)
    assert answer_of(cluster, "g", "--fresh")["allocation"] == pytest.approx(40)


def test_waiting_calls_hold_up_no_others_and_end_with_the_agent(ring):
    cluster = ring()
    cluster.wait()
    channels = [peer(cluster, "a0").channel for _ in range(2)]
    watches = [channel.unary_stream("/pushsum.v1.Agent/WatchAnswers")(b"", timeout=120)
               for channel in channels for _ in range(128)]
    for watch in watches:
        next(watch)
    assert "too many calls" in cluster.run("answer", "a0", code=1).stderr
    watches.pop().cancel()
    cluster.run("set", "a0", 4)
    assert cluster.wait()["estimate"] == pytest.approx([4])
    answer = message("Answer")
    answer.ParseFromString(next(watches[0]))
    assert list(answer.values) == pytest.approx([4])

    follower = subprocess.Popen([BIN / "pushsum", "answer", *at(cluster, "a0"), "--follow"],
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert follower.stdout.readline().startswith("4  ")
    cluster.kill("a0", signal.SIGTERM)
    assert "cannot reach" in follower.communicate(timeout=60)[1] and follower.returncode == 1
    with pytest.raises(grpc.RpcError, match="the agent is stopping"):
        list(watches[0])


def test_a_reader_that_stops_reading_skips_answers(ring):
    cluster = ring([[1] * 4000, [3] * 4000], task={"mixing": "tree"})
    cluster.wait()
    narrow = Peer(cluster.agents["a0"]["address"], options=[("grpc.http2.bdp_probe", 0)])
    watch = narrow.channel.unary_stream("/pushsum.v1.Agent/WatchAnswers")(b"", timeout=120)
    agent = peer(cluster, "a0")
    for value in range(40):
        agent.call("Agent/SetInput", message("Input", values=[value] * 4000))
        agent.call("Agent/GetAnswer", message("AnswerRequest", fresh=True, max_coordinates=1))
    answer, seen = message("Answer"), 0
    while answer.values[:1] != [21]:
        answer.ParseFromString(next(watch))
        seen += 1
    assert seen < 20


def test_quick_inputs_flow_through_a_state_folder_and_the_last_one_stays(ring, tmp_path):
    cluster = ring()
    cluster.wait()
    cluster.kill("a0", signal.SIGTERM)
    cluster.restart("a0", "--state-dir", tmp_path / "state")
    cluster.wait()
    logged = cluster.log()
    with feeding(cluster, ["a0"], 0, 1):
        cluster.run("answer", "a1", "--follow", "--count", 10)
    assert cluster.log().count("\n") - logged.count("\n") <= 2
    lines = "".join(f"{value}\n" for value in range(5003))
    assert cluster.json("set", "a0", "-", input=lines)["inputs"] == 5003
    cluster.kill("a0")
    cluster.restart("a0")
    assert answer_of(cluster, "a0")["sum"] == pytest.approx([5002 + 2 + 6])


def count_bytes_into(listener, target, counts):
    """A job that passes every connection on to `target`, and counts what they carry there."""
    def job(done):
        host, port = target.split(":")
        other_end, near_ends = {}, set()
        while not done.is_set():
            for ready in select.select([listener, *other_end], [], [], 0.05)[0]:
                if ready is listener:
                    near, far = listener.accept()[0], socket.create_connection((host, port))
                    other_end.update({near: far, far: near})
                    near_ends.add(near)
                elif ready in other_end:
                    try:
                        data = ready.recv(1 << 16)
                        other_end[ready].sendall(data)
                    except ConnectionError:
                        data = b""
                    if ready in near_ends:
                        counts.append(len(data))
                    if not data:
                        other_end.pop(other_end[ready]).close()
                        other_end.pop(ready).close()
        for end in other_end:
            end.close()
    return job


@both_mixings
def test_heartbeats_at_rest_are_as_small_for_a_long_input(cluster_file, mixing):
    def bytes_per_heartbeat(dimension):
        listener = socket.create_server(("127.0.0.1", 0))
        addresses, counts = [free_address(), free_address()], []
        agents = agents_of([[1.5] * dimension, [2.5] * dimension])
        agents[0].update(address=f"127.0.0.1:{listener.getsockname()[1]}", listen=addresses[0])
        agents[1].update(address=addresses[1])
        path = cluster_file(agents=agents, task={"mixing": mixing},
                            topology={"kind": "ring", "heartbeat": "20ms"})
        daemons = [subprocess.Popen([BIN / "pushsum-agentd", "--config", path, "--id", name])
                   for name in ("a0", "a1")]
        try:
            eventually(lambda: pushsum("health", addresses[0], code=None).returncode == 0)
            with listener, in_background(count_bytes_into(listener, addresses[0], counts)):
                assert json.loads(pushsum("wait", "--json", "--address", addresses[0]).stdout)[
                    "estimate"] == pytest.approx([2] * dimension)
                agent = Peer(addresses[0])
                eventually(lambda: agent.status().at_rest)

                def after(rounds):
                    enough = agent.status().links[0].received + rounds
                    eventually(lambda: agent.status().links[0].received >= enough)
                    return sum(counts), agent.status().links[0].received
                (bytes_before, before), (bytes_after, later) = after(30), after(30)
            return (bytes_after - bytes_before) / (later - before)
        finally:
            for daemon in daemons:
                daemon.terminate()
                daemon.wait()
    assert 50 < bytes_per_heartbeat(2000) < 1.5 * bytes_per_heartbeat(1)
