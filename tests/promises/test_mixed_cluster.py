"""Released and current daemons in one cluster, as during an upgrade."""

import signal

import pytest

from harness import BIN, assert_estimates, mean, program

INPUTS = [21.5, -19.0, 23.25, 12.1]
QUICK = {"heartbeat": "20ms", "give-up": "1s"}
both_memberships = pytest.mark.parametrize("membership", ["heal", "fixed"])


@pytest.fixture(params=["released", "current"])
def version(request, released):
    return released if request.param == "released" else BIN


def assert_mean(cluster, inputs):
    assert_estimates(cluster.wait(), mean(inputs))


@both_memberships
def test_averages_follow_inputs_of_either_kind(daemons, released, version, membership):
    # On this ring, all that an agent learns has come through an agent of the other kind.
    cluster = daemons(INPUTS, topology={"kind": "ring", "membership": membership})
    cluster.cli = version
    cluster.start_all(version, a0=released, a1=BIN, a2=released, a3=BIN)
    inputs = list(INPUTS)
    assert_mean(cluster, inputs)
    for index, value in [(0, 100.5), (1, -7.25)]:
        cluster.until(lambda status: all(agent["at_rest"] for agent in status["agents"]))
        cluster.json("set", f"a{index}", value)
        inputs[index] = value
        assert_mean(cluster, inputs)


@both_memberships
def test_either_kind_is_killed_and_returns(daemons, released, membership):
    cluster = daemons(INPUTS, topology={"kind": "complete", "membership": membership, **QUICK})
    cluster.start_all(BIN, a0=released, a2=released)
    assert_mean(cluster, INPUTS)
    for index, kind in [(0, released), (1, BIN)]:
        name = f"a{index}"
        cluster.stop(name, signal.SIGKILL)
        if membership == "heal":
            rest = [other for other in cluster.ids if other != name]
            status = cluster.until(lambda status: status["state"] == "partial" and all(
                agent["members"] == 3 for agent in status["agents"] if agent["id"] in rest))
            assert status["missing"] == [name]
            assert_estimates(status, mean(INPUTS[:index] + INPUTS[index + 1:]), ids=rest)
        else:
            cluster.until(lambda status: status["state"] == "stalled")
        cluster.start(name, kind)
        assert_mean(cluster, INPUTS)


def test_through_a_lossy_proxy_of_either_kind(daemons, released, version):
    cluster = daemons(INPUTS, topology={"kind": "ring"},
                      faults={"loss": 0.3, "duplicate": 0.1, "delay": "2ms", "jitter": "2ms"})
    cluster.start_all(BIN, a0=released, a1=released, proxy=version)
    assert_mean(cluster, INPUTS)
    cluster.json("fault", "set", "all", "loss=0.5")
    cluster.json("set", "a3", 40)
    assert_mean(cluster, [*INPUTS[:3], 40])
    assert any(link["dropped"] for link in cluster.json("fault", "list")["links"])


@both_memberships
def test_a_rolling_upgrade_keeps_state_and_certificates(daemons, released, membership):
    cluster = daemons(INPUTS, topology={"kind": "ring", "membership": membership},
                      faults={"loss": 0.1})
    certs = cluster.folder / "certs"
    program(released / "pushsum", "certs", cluster.path, "-o", certs)
    cluster.cli, cluster.tls = released, ["--tls", certs]
    cluster.start_all(released)
    # From here on the inputs are in the state folders alone.
    inputs = [1.5, 20.25, 300.125, 4000]
    for name, value in zip(cluster.ids, inputs):
        cluster.json("set", name, value)
    for name in cluster.addresses:
        cluster.replace(name, BIN)
        assert_mean(cluster, inputs)
    cluster.cli = BIN
    assert_mean(cluster, inputs)


def test_the_released_command_steers_current_agents(daemons, released, version):
    cluster = daemons(INPUTS, faults={"loss": 0.1})
    cluster.cli = released
    cluster.start_all(BIN, coordinator=version)
    assert_mean(cluster, INPUTS)
    cluster.json("fault", "partition", "a0,a1")
    cluster.json("set", "a0", 8)
    assert cluster.json("status")["state"] != "converged"
    cluster.json("fault", "heal")
    cluster.json("reload")
    assert_mean(cluster, [8, *INPUTS[1:]])


@both_memberships
def test_agents_say_that_they_have_no_answer_until_the_last_upgrade(daemons, released, membership):
    cluster = daemons(INPUTS, topology={"kind": "ring", "membership": membership})
    cluster.start_all(BIN, a0=released)
    assert_mean(cluster, INPUTS)
    for command, name in [("answer", "a0"), ("answer", "a2"), ("wait", "a0"), ("wait", "a3")]:
        done = program("pushsum", command, "--address", cluster.addresses[name], code=1)
        assert "version 0.1" in done.stderr
    assert [agent.get("answer") for agent in cluster.json("status")["agents"]] == [None] * 4
    cluster.replace("a0", BIN)
    assert cluster.json("answer", "a2")["values"] == pytest.approx([mean(INPUTS)], rel=1e-9)


def test_a_released_agent_joins_agents_whose_heartbeats_have_no_sums(daemons, released):
    cluster = daemons(INPUTS, topology={"kind": "complete", **QUICK})
    cluster.start_all(BIN)
    assert_mean(cluster, INPUTS)
    cluster.stop("a0")
    cluster.until(lambda status: status["state"] == "partial" and all(
        agent["at_rest"] for agent in status["agents"][1:]))
    cluster.start("a0", released)
    assert_estimates(cluster.json("wait", "--timeout", "20s"), mean(INPUTS))


def test_decomposed_ids_keep_their_state_and_certificates(daemons, released):
    cluster = daemons(INPUTS[:2], name="cre\u0300che", topology={"kind": "ring"})
    name = "cafe\u0301"
    cluster.path.write_text(cluster.path.read_text().replace("id: a0", f"id: {name}"))
    cluster.ids[0] = name
    for book in (cluster.addresses, cluster.metrics):
        book[name] = book.pop("a0")
    program(released / "pushsum", "certs", cluster.path, "-o", cluster.folder / "certs")
    cluster.tls = ["--tls", cluster.folder / "certs"]
    cluster.start_all(released)
    cluster.json("set", name, 50)
    cluster.replace(name, BIN)
    assert_mean(cluster, [50, INPUTS[1]])
