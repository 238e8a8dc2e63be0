"""The limits of net/limits.h, and of the machine, on real daemons."""

import json
import resource

import grpc

from harness import agents_of, assert_estimates, eventually, grpcurl, pushsum
from wire import Peer, code_of, resident_peak

MIB = 1 << 20


def pair(**more):
    return dict(agents=agents_of([1, 4]), topology={"kind": "ring"}, **more)


def assert_still_exact(cluster):
    cluster.run("set", "a0", 2)
    assert_estimates(cluster.wait(), 3)


def test_an_oversized_message_ends_its_own_stream_alone(cluster_file, up):
    cluster = up(cluster_file(**pair()))
    a0 = Peer(cluster.agents["a0"]["address"])
    assert code_of(a0.push, bytes(4 * MIB)) == "OK"
    assert code_of(a0.push, bytes(4 * MIB + 1)) == "RESOURCE_EXHAUSTED"
    assert a0.refused() == {"malformed": 1}
    assert_still_exact(cluster)


def test_a_compressed_message_is_never_inflated(cluster_file, up):
    cluster = up(cluster_file(**pair()))
    a0 = Peer(cluster.agents["a0"]["address"])
    before = resident_peak(cluster.pids["a0"])
    assert code_of(a0.push, bytes(100 * MIB), compression=grpc.Compression.Gzip) == "UNIMPLEMENTED"
    assert resident_peak(cluster.pids["a0"]) - before < 20 * MIB
    assert_still_exact(cluster)


def test_watchers_past_the_limit_are_turned_away_until_some_leave(cluster_file, up):
    cluster = up(cluster_file(**pair()))
    cluster.wait()
    # One connection carries 256 calls at most, and queues the rest.
    peers = [Peer(cluster.coordinator), Peer(cluster.coordinator)]
    watchers = []
    for i in range(300):
        watchers.append(peers[i % 2].watch())
        if (code := code_of(next, watchers[-1])) != "OK":
            break
    assert code == "RESOURCE_EXHAUSTED" and 240 < len(watchers) <= 257
    for watcher in watchers:
        watcher.cancel()
    eventually(lambda: cluster.run("status", code=None).returncode == 0)
    assert_still_exact(cluster)


def test_the_proxy_drops_and_counts_delayed_messages_that_it_has_no_room_for(cluster_file, up):
    slow = {"a0 -> a1": {"delay": "600s", "duplicate": 1}}
    cluster = up(cluster_file(**pair(faults={"links": slow})))
    before = resident_peak(cluster.pids["proxy"])
    push = json.dumps({"cluster": cluster.status()["name"], "sender": "a0", "recipient": "a1"})
    grpcurl(cluster.info["proxy"], "pushsum.v1.Peer/Push", push * 51_000)
    link = cluster.json("fault", "list")["links"][0]
    assert link["held"] == 100_000 and link["forwarded"] == 0
    assert link["overflowed"] == 2 * link["offered"] - 100_000 >= 2000
    assert resident_peak(cluster.pids["proxy"]) - before < 200 * MIB
    cluster.run("fault", "clear")
    assert_still_exact(cluster)


def test_run_refuses_more_processes_than_the_machine_can_hold(cluster_file):
    path = cluster_file(agents=1_000_000, inputs="index",
                        topology={"kind": "ring", "membership": "fixed"})
    said = pushsum("run", path, code=2).stderr
    assert "1000000 agents as real processes need about" in said and "`pushsum sim`" in said


def test_run_refuses_more_agents_than_it_has_descriptors_for(cluster_file):
    path = cluster_file(agents=20, inputs="index", topology={"kind": "ring"})
    said = pushsum("run", path, code=2,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (48, 48))).stderr
    assert "open files" in said and "has 48 to give" in said
