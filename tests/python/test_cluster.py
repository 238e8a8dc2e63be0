"""Real daemons: inputs, answers, summaries, faults and TLS."""

import os
import pickle
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pushsum
from harness import eventually, free_address, write_cluster
from harness import pushsum as command

INPUTS = {"north": [21.5, 1], "Süd 🌡": [19.0, 2], "-shed": [12.5, 4]}
CONFIG = {"agents": [{"id": id, "input": row} for id, row in INPUTS.items()],
          "topology": {"kind": "complete"}}
MEAN = np.mean(list(INPUTS.values()), axis=0)


def assert_close(got, expected):
    np.testing.assert_allclose(got, expected, rtol=1e-9)


@pytest.fixture(scope="module")
def steady():
    """A cluster that the tests leave as it is."""
    with pushsum.Cluster(CONFIG) as cluster:
        yield cluster


def test_answers_and_status(steady):
    result = steady.wait()
    assert (result.state, result.members, result.missing) == ("converged", 3, ())
    assert_close(result.sum, 3 * MEAN)
    assert list(steady) == list(result.agents) == list(INPUTS) and "nowhere" not in steady
    for id, agent in steady.items():
        answer = agent.answer()
        assert (answer.members, answer.values.dtype, answer.allocation) == (3, np.float64, None)
        for values in (answer.values, agent.status().answer.values, result.agents[id].estimate):
            assert_close(values, MEAN)


def test_a_running_cluster_is_found_by_address(steady):
    with pushsum.Agent(steady["north"].address) as agent:
        assert agent.id == "north"
    for view in (pushsum.Coordinator(steady.address), pickle.loads(pickle.dumps(steady))):
        assert_close(view["-shed"].answer().values, MEAN)
        assert_close(view.wait().estimate, MEAN)


def test_each_change_is_answered():
    inputs = np.array(list(INPUTS.values()))
    with pushsum.Cluster({**CONFIG, "faults": {"loss": 0.3}}) as cluster:
        followed = cluster["-shed"].answers()
        assert_close(next(followed).values, MEAN)
        for change in ([30, 1], np.float32([1.5, 2.5]), np.arange(4)[::2], np.array([7, 8], ">f8")):
            cluster["north"].set(change)
            inputs[0] = change
            assert_close(cluster["Süd 🌡"].answer(fresh=True).values, inputs.mean(0))
            eventually(lambda: np.allclose(next(followed).values, inputs.mean(0), rtol=1e-9))
    with pytest.raises(pushsum.UnreachableError, match="closed"):
        list(followed)
    for call in (cluster["north"].answer, cluster.status):
        with pytest.raises(pushsum.UnreachableError, match="closed"):
            call()


@pytest.mark.parametrize("bad, words", [
    (1, "2"), ([1, np.nan], "(?i)nan|finite"), ("warm", "'warm'"), (None, "None"), (1j, "real"),
    (np.ones((2, 1)), "shape"), ([[1], [1, 2]], "not an array"), ({"t": 1}, "summary"),
    (np.ma.array([1, 2], mask=[0, 1]), "masked")])
def test_bad_inputs_are_refused_and_change_nothing(steady, bad, words):
    with pytest.raises(pushsum.InputError, match=words):
        steady["north"].set(bad)
    assert_close(steady["north"].answer(fresh=True).values, MEAN)


def test_wrong_addresses_and_names_are_explained(steady):
    with pytest.raises(KeyError, match="^there is no agent 'nort'; did you mean 'north'"):
        steady["nort"]
    with pytest.raises(pushsum.InputError, match="HOST:PORT"):
        pushsum.Agent("localhost")
    with pytest.raises(pushsum.InputError, match="is not an agent"):
        pushsum.Agent(steady.address).answer()
    with pytest.raises(pushsum.InputError, match="is agent 'north', not 'south'"):
        pushsum.Agent(steady["north"].address, id="south").set(1)
    with pytest.raises(pushsum.UnreachableError, match="nothing listens"):
        pushsum.Agent(free_address()).answer(timeout=0.1)
    with pytest.raises(pushsum.UnreachableError, match="nothing listens"):
        pushsum.Coordinator(free_address()).status()
    with pytest.raises(pushsum.InputError, match="add `faults"):
        steady.faults.heal()
    with pytest.raises(pushsum.Error, match="in use|busy|taken"):
        pushsum.Cluster(CONFIG, coordinator=steady.address)


def test_a_summary_matches_numpy():
    readings = np.random.default_rng(1).normal(20, 5, size=5)
    task = {"kind": "summary", "fields": {
        "Wärme": {"range": [-40, 85], "quantiles": np.array([0.1, 0.5])}, "wet": {}}}
    with pushsum.Cluster({"agents": 5, "topology": {"kind": "ring"}, "task": task}) as cluster:
        for k, reading in enumerate(readings):
            cluster[k].set({"Wärme": reading, "wet": 1})
            cluster[k].set({"wet": None})
        with pytest.raises(pushsum.InputError, match="Wärme.*85"):
            cluster[0].set({"Wärme": 200})
        for fields in (cluster[2].answer(fresh=True).fields, cluster.wait().fields):
            field = fields["Wärme"]
            assert (field.count, field.max_agent) == (5, str(readings.argmax()))
            assert_close([field.sum, field.mean, field.min, field.max, field.stddev],
                         [f(readings) for f in (np.sum, np.mean, np.min, np.max, np.std)])
            assert field.quantiles == pytest.approx(
                {level: np.quantile(readings, level) for level in (0.1, 0.5)})
            assert {k: v for k, v in vars(fields["wet"]).items() if v is not None} == {"count": 0}


def test_a_dispatch_gives_each_agent_its_allocation():
    quadratics, linears = np.array([0.01, 0.02]), np.array([10, 11])
    agents = [{"id": k, "demand": 50, "generator": {"quadratic": q, "linear": b, "max": 500}}
              for k, (q, b) in enumerate(zip(quadratics, linears))]
    with pushsum.Cluster({"agents": agents, "topology": {"kind": "ring"},
                          "task": {"kind": "dispatch"}}) as cluster:
        cluster[0].set(150)
        price = (200 + (linears / 2 / quadratics).sum()) / (1 / 2 / quadratics).sum()
        answers = [agent.answer(fresh=True) for agent in cluster.values()]
    assert_close([answer.allocation for answer in answers], (price - linears) / 2 / quadratics)
    assert_close([answers[0].values[0], answers[0].supply], [price, 200])


def test_faults_partitions_and_kills(caplog):
    topology = {"kind": "complete", "give-up": "1s"}
    with pushsum.Cluster({**CONFIG, "topology": topology, "faults": {}}) as cluster:
        def faults():
            return {(link.sender, link.recipient): link.faults
                    for link in cluster.faults.links() if link.faults}

        def apart(result):
            return result.state == "partial" and result.missing == ("-shed",) and result

        def timed_out():
            with pytest.raises(pushsum.DeadlineError) as caught:
                cluster.wait(timeout=0.5)
            return caught.value.result and pickle.loads(pickle.dumps(caught.value))

        cluster.faults.set("-shed -> Süd 🌡", loss=np.float64(0.25), delay="5ms", max_gap=4)
        assert faults() == {("-shed", "Süd 🌡"): {"loss": 0.25, "delay": "5ms", "max-gap": 4}}
        cluster.faults.clear()
        cluster.faults.set(loss="50%", duration=0.1)
        eventually(lambda: not faults())
        with pytest.raises(pushsum.InputError, match="los.*loss"):
            cluster.faults.set(los=1)

        two = np.mean([INPUTS["north"], INPUTS["Süd 🌡"]], axis=0)
        cluster.faults.partition(["-shed"])
        assert_close(eventually(lambda: apart(cluster.wait(partial=True))).estimate, two)
        error = eventually(timed_out)
        assert "not converged within" in str(error) and "-shed" in error.result.agents
        cluster.faults.heal()
        assert_close(cluster.wait().estimate, MEAN)

        cluster.kill("-shed")
        assert_close(eventually(lambda: apart(cluster.wait(partial=True))).estimate, two)
        with pytest.raises(pushsum.UnreachableError, match="agent -shed"):
            cluster["-shed"].answer(timeout=0.1)
        with pytest.raises(pushsum.InputError, match="stopped already"):
            cluster.kill("-shed")
        eventually(lambda: "agent -shed was ended by signal 9" in caplog.text)


def test_a_wait_ends_at_its_timeout_or_when_the_cluster_is_closed():
    topology = {"kind": "complete", "membership": "fixed"}
    with pushsum.Cluster({**CONFIG, "topology": topology, "faults": {"loss": 1}}) as cluster, \
            ThreadPoolExecutor() as pool:
        try:
            with pytest.raises(pushsum.DeadlineError, match=r"no answer within 0.2s: \w"):
                cluster["north"].answer(timeout=0.2)
            waiting = pool.submit(next, cluster["north"].answers())
            time.sleep(0.1)
        finally:
            cluster.close()
        assert isinstance(waiting.exception(60), pushsum.UnreachableError)


def test_a_hopeless_cluster_ends_a_wait_without_a_limit():
    config = {**CONFIG, "task": {"algorithm": "plain"}, "faults": {"loss": 0.5}}
    assert pushsum.simulate(config, max_rounds=100).state == "stalled"
    with pushsum.Cluster(config) as cluster, pytest.raises(pushsum.StalledError) as caught:
        cluster.wait(timeout=None)
    assert caught.value.result.reason in str(caught.value)


def test_an_agent_object_outlasts_a_restart(cluster_file, up):
    cluster = up(cluster_file(**CONFIG))
    agent = pushsum.Agent(cluster.agents["north"]["address"])
    assert_close(agent.answer().values, MEAN)
    os.kill(cluster.pids["north"], signal.SIGSTOP)
    with pytest.raises(pushsum.DeadlineError, match="does not reply"):
        agent.answer(timeout=0.1)
    cluster.kill("north")
    with pytest.raises(pushsum.UnreachableError):
        agent.status()
    cluster.restart("north")
    eventually(lambda: all(agent["up"] for agent in cluster.status()["agents"]))
    assert agent.status().id == "north"


def test_tls(tmp_path, steady, monkeypatch):
    path = write_cluster(tmp_path / "cluster.yaml", **CONFIG, faults={"loss": 0.1})
    certs, others = tmp_path / "certs", tmp_path / "others"
    for folder in (certs, others):
        command("certs", path, "-o", folder)
    with pushsum.Cluster(path, tls=certs) as cluster:
        cluster.faults.clear()
        assert_close(cluster.wait().estimate, MEAN)
        for id, agent in cluster.items():
            agent.set(INPUTS[id])
            assert pushsum.Agent(agent.address, tls=str(certs)).id == id
        north = cluster["north"].address
        for agent, words in [
                (pushsum.Agent(north), "give `tls`"),
                (pushsum.Agent(north, tls=others), "does not pass"),
                (pushsum.Agent(north, tls=certs, id="-shed"), "is for north.agent.pushsum"),
                (pushsum.Agent(cluster.address, tls=certs), "is for coordinator.pushsum"),
                (pushsum.Agent(steady["north"].address, tls=certs), "leave out `tls`")]:
            with pytest.raises(pushsum.Error, match=words):
                agent.status(timeout=0)
    with pytest.raises(pushsum.InputError, match="ca.crt"):
        pushsum.Agent(north, tls=tmp_path)
    monkeypatch.setenv("PUSHSUM_TLS", str(certs))
    assert steady.status().members == 3
