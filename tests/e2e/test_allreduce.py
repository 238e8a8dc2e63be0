"""Steps of an allreduce on real daemons, through the gRPC call itself."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

from harness import eventually, pushsum
from wire import Peer, message, resident_peak


class Member:
    def __init__(self, address, **tls):
        self.peer = Peer(address, options=[("grpc.max_receive_message_length", -1)], **tls)

    def start(self, array, **fields):
        array = np.asarray(array)
        request = message("AverageRequest", data=array.tobytes(), shape=array.shape,
                          type=int(array.dtype == np.float32), **fields)
        return self.peer.channel.stream_stream("/pushsum.v1.Agent/Average")(
            iter([request.SerializeToString()]), timeout=170)

    def average(self, array, **fields):
        return reply_of(self.start(array, **fields))

    def refusal(self, array, **fields):
        with pytest.raises(grpc.RpcError) as caught:
            self.average(array, **fields)
        return f"{caught.value.code().name}: {caught.value.details()}"


def reply_of(call):
    reply = message("AverageReply")
    reply.ParseFromString(next(call))
    return reply


def numbers(reply, dtype=float):
    return np.frombuffer(reply.data, dtype)


def step(members, arrays):
    return [reply_of(call) for call in [m.start(a) for m, a in zip(members, arrays)]]


@pytest.fixture
def team(up, cluster_file):
    def start(count=3, *flags, topology={}, **sections):
        cluster = up(cluster_file(agents=[{"id": f"a{k}"} for k in range(count)],
                                  topology={"kind": "exponential", **topology},
                                  task={"kind": "allreduce"}, **sections), *flags)
        return cluster, [Member(agent["address"]) for agent in cluster.agents.values()]
    return start


@pytest.mark.parametrize("transport", ["grpc", "udp"])
def test_every_member_gets_the_same_bits_under_loss(team, transport):
    cluster, members = team(4, topology={"transport": transport}, faults={"loss": 0.3})
    random = np.random.default_rng(1)
    for k, (shape, dtype) in enumerate([((), "f8"), ((3, 4), "f4"), ((5000,), "f8")] * 2):
        arrays = random.normal(size=(4, *shape)).astype(dtype)
        weights = random.integers(1, 100, 4)
        calls = [m.start(a, weight=w) for m, a, w in zip(members, arrays, weights)]
        first, *others = map(reply_of, calls)
        assert others == [first] * 3
        assert (first.step, first.weight) == (k + 1, weights.sum())
        assert first.members == ["a0", "a1", "a2", "a3"]
        expected = np.average(arrays.astype(np.longdouble), 0, weights).ravel()
        assert abs(numbers(first, dtype) - expected).max() < 8 * np.finfo(dtype).eps
    assert [agent["steps"] for agent in cluster.wait()["agents"]] == [6] * 4


def test_a_bad_array_is_refused_for_its_sender_alone(team):
    _, (a, b, c) = team()
    waiting = [a.start([1.0, 2.0]), b.start([2.0, 4.0])]
    assert "INVALID_ARGUMENT: the array holds a NaN at flat index 1" in c.refusal([0, np.nan])
    assert "but 2 members gave float64 of shape (2,)" in c.refusal([1.0, 2.0, 3.0])
    assert "this array is float32" in c.refusal(np.ones(2, np.float32))
    for reply in c.average([3.0, 6.0]), *map(reply_of, waiting):
        assert (reply.step, list(numbers(reply))) == (1, [2, 4])


def test_a_timeout_names_the_late_and_the_step_can_be_taken_up_again(team):
    cluster, (a, b, c) = team()
    waiting = b.start(2.0)
    eventually(lambda: "DEADLINE_EXCEEDED: step 1 timed out: a2 is late"
               in a.refusal(1.0, timeout_seconds=0.2))
    assert "step 1 waits for a2" in cluster.run("status").stdout
    assert "another call is already waiting" in b.refusal(5.0)
    assert "this array was not given" in a.refusal(7.0, timeout_seconds=0.1)
    replies = c.average(6.0), reply_of(waiting), a.average(1.0)
    assert [(reply.step, numbers(reply)[0]) for reply in replies] == [(1, 3)] * 3
    assert [reply.step for reply in step((a, b, c), [1.0, 2.0, 6.0])] == [2] * 3


def test_an_id_makes_a_second_try_safe_after_a_lost_reply(team):
    _, (a, b) = team(2)
    waiting = b.start(3.0)
    assert a.average(1.0, id=7) == reply_of(waiting) == a.average(1.0, id=7)
    waiting = b.start(3.0)
    assert a.average(1.0, id=8).step == reply_of(waiting).step == 2


def test_a_long_array_on_slow_links_does_not_split_the_members(team):
    _, members = team(topology={"bandwidth": "4Mbit"})
    for reply in step(members, [np.full(131_072, float(k)) for k in range(3)]):
        assert len(reply.members) == 3 and set(numbers(reply)) == {1}
    assert {len(reply.members) for reply in step(members, [0.0] * 3)} == {3}


def test_survivors_of_the_root_agree_and_it_joins_again_at_their_step(team):
    cluster, members = team(4, faults={"loss": 0.3})
    root = next(k for k, agent in enumerate(cluster.wait()["agents"]) if not agent["up_parent"])
    survivors = [k for k in range(4) if k != root]

    def train(k):
        replies = []
        while len(replies) < 30:
            try:
                replies.append(members[k].average(np.full(100, 12.0 * k + len(replies))))
            except grpc.RpcError:
                assert k == root
                break
        return replies

    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(train, k) for k in range(4)]
        eventually(lambda: members[root].peer.status().steps >= 3)
        cluster.kill(f"a{root}")
        first, *others = (runs[k].result() for k in survivors)
    assert others == [first] * 2
    for done, reply in enumerate(first):
        assert reply.step == done + 1
        assert set(numbers(reply)) == {np.mean([12 * int(id[1:]) for id in reply.members]) + done}

    cluster.restart(f"a{root}")
    cluster.until("converged")
    members[root] = Member(cluster.agents[f"a{root}"]["address"])
    assert {(reply.step, len(reply.members)) for reply in step(members, [1.0] * 4)} == {(31, 4)}


def test_an_array_outlasts_a_reload_that_changes_the_links(team, cluster_file):
    cluster, (a, b, c) = team()
    step((a, b, c), [0.0] * 3)
    waiting = a.start(1.0)
    before = eventually(lambda: a.peer.status().late and a.peer.status().incarnation)
    cluster_file(agents=[{"id": f"a{k}"} for k in range(3)], topology={"kind": "ring"},
                 task={"kind": "allreduce"})
    cluster.run("reload")
    assert a.peer.status().incarnation != before
    cluster.until("converged")
    replies = *step((b, c), [2.0, 6.0]), reply_of(waiting)
    assert [(reply.step, numbers(reply)[0]) for reply in replies] == [(2, 3)] * 3


def test_ten_million_float32_take_memory_in_proportion(team):
    cluster, members = team(2)
    base = np.arange(10_000_000, dtype=np.float32) % 1000
    for _ in range(3):
        for reply in step(members, [base, base + 2]):
            assert np.array_equal(numbers(reply, np.float32), base + 1)
    for agent in cluster.agents.values():
        assert resident_peak(agent["pid"]) < 6 * base.nbytes


def test_other_commands_say_how_an_allreduce_is_used(team, up, cluster_file):
    cluster, _ = team()
    assert "agent.average(array)" in cluster.run("set", "a0", 1, code=2).stderr
    view = cluster.json("wait", "--address", cluster.agents["a0"]["address"])
    assert (view["state"], view["answer"]["members"], view["estimate"]) == ("converged", 3, [])
    path = cluster_file("other.yaml", agents=2, topology={"kind": "ring"},
                        task={"kind": "allreduce"})
    pushsum("check", path)
    for command in "run", "sim", "analyze":
        assert "start it with `pushsum up`" in pushsum(command, path, code=2).stderr
    plain = up(cluster_file("plain.yaml", agents=[{"id": "a", "input": 1}]))
    assert "kind: allreduce" in Member(plain.agents["a"]["address"]).refusal(1.0)
