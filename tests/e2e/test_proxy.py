"""pushsum-proxy and pushsum fault."""

import os
import signal

import pytest

from harness import agents_of, assert_estimates, eventually


@pytest.fixture
def trio(cluster_file, up):
    def start(**faults):
        return up(cluster_file(agents=agents_of([1, 2, 6]), faults=faults,
                               topology={"kind": "complete", "heartbeat": "5ms"}))
    return start


def links(cluster, *command):
    listing = cluster.json("fault", *(command or ["list"]))["links"]
    return {f"{link['from']} -> {link['to']}": link for link in listing}


def after(cluster, link, offered):
    return eventually(lambda: (found := links(cluster))[link]["offered"] >= offered and found)


def test_faults_hold_from_the_first_message_and_counts_add_up(trio):
    cluster = trio(loss=0.5, duplicate=0.5, delay="3ms", links={"a0 -> a1": {"loss": 1}})
    found = after(cluster, "a1 -> a2", 1000)
    assert found["a0 -> a1"]["forwarded"] == 0 < found["a0 -> a1"]["dropped"]
    link = found["a1 -> a2"]
    assert link["dropped"] / link["offered"] == pytest.approx(0.5, abs=0.08)
    assert link["duplicated"] / link["offered"] == pytest.approx(0.25, abs=0.08)
    assert link["offered"] + link["duplicated"] == (
        link["dropped"] + link["overflowed"] + link["held"] + link["forwarded"])
    seen = {(x["from"], x["to"]): x for x in cluster.status()["links"]}
    assert seen["a0", "a1"]["received"] == 0
    assert seen["a1", "a2"]["loss"] == pytest.approx(0.5, abs=0.25)


def test_set_merges_and_clear_removes(trio):
    cluster = trio(loss=0.3)
    found = links(cluster, "set", "a0 <-> a1", "delay=2ms", "max-gap=4")
    assert found["a1 -> a0"]["faults"] == {"loss": 0.3, "delay": "2ms", "max-gap": 4}
    assert found["a1 -> a2"]["faults"] == {"loss": 0.3}
    found = links(cluster, "set", "* -> a2", "loss=90%")
    assert [name for name in found if found[name]["faults"]["loss"] == 0.9] == [
        "a0 -> a2", "a1 -> a2"]
    assert links(cluster, "clear", "a0 -> a1")["a0 -> a1"]["faults"] == {}
    assert not any(link["faults"] for link in links(cluster, "clear").values())
    assert_estimates(cluster.wait(), 3)


def test_a_bad_change_alters_no_link(trio):
    cluster = trio(loss=0.3, links={"a2 -> a1": {"loss": 0.9}})
    for arguments, message in [(["set", "all", "burst=2"], "raise burst"),
                               (["set", "a0 -> a11", "loss=1"], "did you mean 'a1'?"),
                               (["partition", "a0", "a0,a1"], "in two groups")]:
        assert message in cluster.run("fault", *arguments, code=2).stderr
    assert not any("burst" in x["faults"] or x["cut"] for x in links(cluster).values())


def test_faults_change_while_a_receiver_is_frozen(trio):
    cluster = trio(loss=0)
    cluster.wait()
    os.kill(cluster.pids["a1"], signal.SIGSTOP)
    eventually(lambda: links(cluster)["a0 -> a1"]["superseded"] > 0)
    before = links(cluster, "set", "a0 -> a1", "loss=1")["a0 -> a1"]
    now = after(cluster, "a0 -> a1", before["offered"] + 20)["a0 -> a1"]
    assert now["forwarded"] == before["forwarded"]
    assert not cluster.status()["agents"][1]["up"]
    os.kill(cluster.pids["a1"], signal.SIGCONT)
    links(cluster, "clear")
    assert_estimates(cluster.wait(), 3)


def test_a_restarted_proxy_loses_no_mass(trio):
    cluster = trio(loss=0.3)
    cluster.wait()
    cluster.kill("proxy")
    cluster.run("set", "a0", 4)
    assert cluster.status()["state"] == "converging"
    cluster.restart("proxy")
    assert_estimates(cluster.wait(), 4)


def test_without_a_proxy_there_are_no_faults_to_set(cluster_file, up):
    cluster = up(cluster_file(agents=agents_of([1])))
    assert "faults: {loss: 0}" in cluster.run("fault", "list", code=2).stderr


def test_a_link_to_an_id_that_ends_in_a_dash(cluster_file, up):
    cluster = up(cluster_file(agents=[{"id": "a", "input": 1}, {"id": "b-", "input": 2}],
                              topology={"kind": "ring"}, faults={"loss": 0}))
    assert links(cluster, "set", "a -> b-", "loss=0.5")["a -> b-"]["faults"]["loss"] == 0.5
    assert "in quotes" in cluster.run("fault", "set", "a-", "loss=0.5", code=2).stderr
