"""An agent refuses, logs and counts what is not meant for it, and stays exact."""

import math

import pytest

from harness import agents_of, assert_estimates, eventually, write_cluster
from wire import Peer, poison

# Each is a change to a message from a2 to a0 on the ring a0 -> a1 -> a2 -> a0.
BAD = [
    ("other_cluster", dict(cluster="barn"), "it belongs to cluster 'barn', not to 'pushsum'"),
    ("other_task", dict(task="dispatch"), "its task is 'dispatch', but that of 'a0' is 'average"),
    ("other_recipient", dict(recipient="a1"), "it is for 'a1', and this is 'a0'"),
    ("not_a_neighbour", dict(sender="a1"), "'a1': the cluster file of 'a0' has no link from it"),
    ("not_a_neighbour", dict(sender="x\n\x1b[2J"), "'x\\x0a\\x1b[2J': the cluster file"),
    ("not_a_neighbour", dict(sender="é\x9b2J"), "'é\\xc2\\x9b2J': the cluster file"),
    ("wrong_size", dict(sums_high=[1] * 4, sums_low=[0] * 4), "it has 4 and 4 sums where 3"),
    ("wrong_size", dict(sums_low=[]), "it has 3 and 0 sums where 3"),
    ("not_finite", dict(sums_high=[math.nan, 1e15, 1e15]), "not finite"),
    ("not_finite", dict(sums_high=[1, 1e15, math.inf]), "not finite"),
    ("not_finite", dict(sums_low=[-math.inf, 0, 0]), "not finite"),
    ("not_finite", dict(sums_high=[1.7e308, 1e15, 1e15]), "not finite"),
    ("not_finite", dict(sums_high=[1, 1, -1]), "not possible"),
]


def ring(membership="heal", inputs=(1, 4, 10), **more):
    return dict(agents=agents_of(inputs),
                topology={"kind": "ring", "membership": membership}, **more)


@pytest.mark.parametrize("membership", ["heal", "fixed"])
def test_bad_messages_are_refused_logged_and_counted(membership, cluster_file, up):
    cluster = up(cluster_file(**ring(membership)))
    before = cluster.wait()
    a0 = Peer(cluster.agents["a0"]["address"])
    counts = {}
    for cause, changes, words in BAD:
        a0.push(poison(a0, "a2", **changes))
        counts[cause] = counts.get(cause, 0) + 1
        assert a0.refused() == counts, changes
        assert words in cluster.log()
    # The stream outlives a refusal.
    a0.push(b"\xff\xff\xff", b"\x1a\x01\xff")
    assert cluster.status()["agents"][0]["refused"] == {**counts, "malformed": 2}

    cluster.run("set", "a2", 13)
    after = cluster.wait()
    assert_estimates(after, 6)
    assert after["agents"][0]["epoch"] == before["agents"][0]["epoch"]


def test_the_same_message_unchanged_is_taken(cluster_file, up):
    """So the refusals above are down to the changes, and are what kept the answer exact."""
    cluster = up(cluster_file(**ring("fixed")))
    cluster.wait()
    a0 = Peer(cluster.agents["a0"]["address"])
    a0.push(poison(a0, "a2"))
    eventually(lambda: abs(a0.status().estimate[0] - 1) < 1e-3)
    assert a0.refused() == {}


def test_the_proxy_refuses_what_fits_no_link(cluster_file, up):
    cluster = up(cluster_file(**ring(faults={"loss": 0})))
    cluster.wait()
    a0, proxy = Peer(cluster.agents["a0"]["address"]), Peer(cluster.info["proxy"])
    proxy.push(poison(a0, "a2", cluster="barn"), poison(a0, "a2", sender="a1"), b"\xff")
    assert proxy.refused("Proxy") == {"other_cluster": 1, "not_a_neighbour": 1, "malformed": 1}
    cluster.run("set", "a2", 13)
    assert_estimates(cluster.wait(), 6)
    assert a0.refused() == {}


def test_agents_whose_tasks_disagree_say_so_by_name(cluster_file, up):
    path = cluster_file(**ring())
    cluster = up(path)
    cluster.wait()
    write_cluster(path, **ring(task={"algorithm": "robust"}))
    cluster.run("reload", "a1")

    def told():
        text = cluster.run("status", code=None).stdout
        return ("from 'a1': its task is 'average, robust" in text
                and "from 'a0': its task is 'average, convergent" in text)
    eventually(told)
    assert cluster.status()["state"] != "converged"
    cluster.run("reload")
    assert_estimates(cluster.until("converged"), 5)
