"""Inputs that change while the cluster runs."""

import queue
import signal

import pytest

from harness import agents_of, assert_estimates, eventually, grpcurl
from wire import Peer, code_of, message


@pytest.fixture
def trio(cluster_file, up):
    cluster = up(cluster_file(agents=agents_of([1e-3, 2e-3, 6e-3]), topology={"kind": "ring"},
                              faults={"loss": 0.3}))
    cluster.wait()
    return cluster


def test_wait_after_set_never_gives_the_earlier_answer(trio):
    epoch = trio.status()["agents"][0]["epoch"]
    for value in (5, -40.5, 1e-3, 1.001e-3, 0):
        trio.run("set", "a0", value)
        status = trio.wait()
        assert_estimates(status, (value + 8e-3) / 3)
        assert status["agents"][0]["epoch"] == epoch


def test_a_huge_input_leaves_no_lasting_error(trio):
    trio.run("set", "a0", "1e18")
    assert_estimates(trio.wait(), 1e18 / 3)
    trio.run("set", "a0", "1e-3")
    assert_estimates(trio.wait(), 3e-3)


def test_inputs_stream_from_standard_input_and_from_any_grpc_client(trio):
    lines = "".join(f"{value}\n" for value in range(200))
    assert trio.json("set", "a0", "-", input=lines)["inputs"] == 200
    taken = grpcurl(trio.agents["a1"]["address"], "pushsum.v1.Agent/StreamInputs",
                    '{"values": [7]} {"values": [11]}')
    assert taken == {"count": "2"}
    assert_estimates(trio.wait(), (199 + 11 + 6e-3) / 3)


def test_a_bad_input_ends_its_stream_and_those_before_it_stay(trio):
    inputs = [message("Input", values=values) for values in ([4], [1, 2], [9])]
    agent = Peer(trio.agents["a0"]["address"])
    assert code_of(agent.stream, "Agent/StreamInputs", inputs) == "INVALID_ARGUMENT"
    assert_estimates(trio.wait(), (4 + 8e-3) / 3)


def test_open_streams_are_limited_and_do_not_keep_an_agent_from_stopping(trio):
    nothing = queue.Queue()
    peers = [Peer(trio.agents["a0"]["address"]) for _ in range(3)]
    streams = [peer.channel.stream_unary("/pushsum.v1.Agent/StreamInputs").future(
        iter(nothing.get, None)) for peer in peers[:2] for _ in range(130)]
    eventually(lambda: sum(stream.done() for stream in streams) >= 4)
    assert [stream.code().name for stream in streams if stream.done()] == ["RESOURCE_EXHAUSTED"] * 4
    assert peers[2].status().id == "a0"
    trio.kill("a0", signal.SIGTERM)
    for _ in streams:
        nothing.put(None)
    eventually(lambda: "agent a0 exited with status 0" in trio.log())


def test_bad_inputs_change_nothing(trio):
    assert "have 1 number, not 2" in trio.run("set", "a0", 1, 2, code=2).stderr
    assert "did you mean" in trio.run("set", "a11", 1, code=2).stderr
    assert "standard input:2" in trio.run("set", "a0", "-", input="9\nx\n0.001\n", code=2).stderr
    wrong = trio.run("set", "a0", 1, "--address", trio.agents["a1"]["address"], code=2)
    assert "is agent 'a1'" in wrong.stderr
    assert "not a usable input" in grpcurl(trio.agents["a0"]["address"],
                                           "pushsum.v1.Agent/SetInput", {"values": ["NaN"]}, code=1)
    assert_estimates(trio.wait(), 3e-3)


def test_a_refused_demand_is_not_remembered(cluster_file, up):
    # This generator's price is its output.
    generator = {"quadratic": 0.5, "linear": 0, "min": 0, "max": 500}
    cluster = up(cluster_file(agents=[{"id": "g", "demand": 10, "generator": generator}],
                              task={"kind": "dispatch"}))
    cluster.run("set", "g", 130)
    cluster.run("set", "g", "1e60", code=2)
    cluster.run("reload")
    assert_estimates(cluster.wait(), 130, tolerance=1e-6)


def test_an_input_file_is_followed_and_a_bad_one_is_reported(cluster_file, up, tmp_path):
    reading = tmp_path / "reading.txt"
    reading.write_text("1\n")
    cluster = up(cluster_file(agents=[{"id": "a", "input-file": "reading.txt"},
                                      {"id": "b", "input": 3}], topology={"kind": "ring"}))

    def converges_on(value):
        return cluster.until("converged", lambda status: abs(status["estimate"][0] - value) < 1e-8)

    converges_on(2)
    reading.write_text("7\n")
    converges_on(5)
    reading.write_text("sensor fault\n")
    warnings = eventually(lambda: cluster.status()["agents"][0].get("warnings"))
    assert "reading.txt" in warnings[0]
    converges_on(5)
    (tmp_path / "next.txt").write_text("-3\n")
    (tmp_path / "next.txt").rename(reading)
    converges_on(0)
    eventually(lambda: not cluster.status()["agents"][0].get("warnings"))
