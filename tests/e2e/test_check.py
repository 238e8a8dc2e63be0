"""pushsum check."""

import pytest

from harness import EIGHT, agents_of, leaky_chain, pushsum, pushsum_json

RING = {"kind": "ring"}
ROWS = "1 1:1 2:0.5\n-1 1:-1\n1 2:2\n-1 1:-2 2:-1\n"


def words(*args):
    return " ".join(pushsum("check", *args).stdout.split())


def test_describes_the_graph_and_its_weak_spots(cluster_file):
    links = ["a0 <-> a1", "a1 <-> a2", "a2 <-> a0", "a2 -> a3", "a3 -> a0", "a3 -> a1"]
    path = cluster_file(name="c.yaml", agents=agents_of([1, 2, 3, 4]), topology={"links": links})
    found = pushsum_json("check", path)
    assert (found["agents"], found["links"], found["diameter"]) == (4, 9, 2)
    assert (found["in_degree"], found["out_degree"]) == ([1, 3], [2, 3])
    assert (found["critical_links"], found["critical_agents"]) == (["a2 -> a3"], ["a2"])
    assert "1 link: a2 -> a3 1 agent: a2" in words(path)
    assert "->" in pushsum("check", path, "--graphviz").stdout


def test_warns_of_more_healing_agents_than_the_daemons_take(cluster_file):
    def said(**keys):
        return words(cluster_file(agents=4097, topology={"kind": "star", **keys}))
    assert "will refuse this file" in said()
    assert "will refuse this file" not in said(membership="fixed")


def test_one_agent_alone_is_valid(cluster_file):
    found = pushsum_json("check", cluster_file(agents=agents_of([5]), topology=RING))
    assert (found["diameter"], found["expected_rounds"], found["critical_agents"]) == (0, 0, [])


# Medians from an independent implementation of Algorithm 3, on other inputs and seeds.
@pytest.mark.parametrize("kind, agents, loss, rounds", [
    ("ring", 8, 0, 309), ("ring", 8, 0.3, 345), ("ring", 8, 0.6, 427), ("ring", 8, 0.9, 681),
    ("exponential", 8, 0, 29), ("exponential", 8, 0.3, 44), ("exponential", 8, 0.6, 88),
    ("exponential", 8, 0.9, 385), ("exponential", 64, 0.3, 62), ("exponential", 64, 0.9, 511),
    ("exponential", 1024, 0.3, 92)])
def test_expected_rounds(cluster_file, kind, agents, loss, rounds):
    path = cluster_file(agents=agents, inputs="index", topology={"kind": kind},
                        faults={"loss": loss})
    assert pushsum_json("check", path)["expected_rounds"] == pytest.approx(rounds, rel=0.15)


def test_expected_rounds_without_loss_are_exact(cluster_file):
    # Algorithm 3 on the exponential graph, where all weights stay equal.
    n, parts = 1024, 11
    z, w, held, rounds = list(range(n)), 1, 0, 0
    while max(abs(value / w / 511.5 - 1) for value in z) > 1e-9:
        sent = [value * (1 / parts + held) for value in z]
        z = [(z[i] / parts + sum(sent[i - 2 ** k] for k in range(10))) / parts for i in range(n)]
        w, held, rounds = w * (1 + 10 * held) / parts, 1, rounds + 1
    path = cluster_file(agents=n, inputs="index", topology={"kind": "exponential"})
    assert pushsum_json("check", path)["expected_rounds"] == rounds


def test_suggested_links_cure_starvation(cluster_file):
    def chain(links):
        return cluster_file(agents=60, inputs="index", topology={"links": links},
                            faults={"loss": 0.3})
    found = pushsum_json("check", chain(leaky_chain(60)))
    assert "59" in found["starved"] and found["expected_rounds"] is None
    assert found["suggested_links"][0] in words(chain(leaky_chain(60)))
    cured = chain(leaky_chain(60) + found["suggested_links"])
    assert pushsum_json("check", cured)["starved"] == []
    assert pushsum_json("sim", cured, "--max-rounds", 2000)["state"] == "converged"


def test_forecasts_both_mixings_whichever_the_file_names(cluster_file):
    def ring(mixing):
        return cluster_file(agents=16, inputs="index", topology=RING, faults={"loss": 0.3},
                            task={"mixing": mixing})
    gossip, tree = (pushsum_json("check", ring(mixing)) for mixing in ("gossip", "tree"))
    assert gossip["mixings"] == tree["mixings"]
    assert gossip["expected_rounds"] == gossip["mixings"]["gossip"]["expected_rounds"] > 1000
    # There are 15 hops up and 15 down, and a hop takes 1 / 0.7 rounds on average.
    assert tree["expected_rounds"] == pytest.approx(30 / 0.7, rel=0.1)
    assert (tree["tree"]["up_depth"], tree["tree"]["down_depth"]) == (15, 15)
    assert gossip["recommended_mixing"] == "tree" and tree["advice"] is None
    assert "add the line `mixing: tree` under `task:`" in words(ring("gossip"))
    assert "by gossip instead" in words(ring("tree")) and "advice" not in words(ring("tree"))


def test_the_tree_is_not_advised_where_gossip_is_quick(cluster_file):
    found = pushsum_json("check", cluster_file(
        agents=agents_of(EIGHT), topology={"kind": "exponential"}, faults={"loss": 0.3}))
    assert (found["recommended_mixing"], found["advice"]) == ("gossip", None)


def test_the_tree_cures_starvation_and_gets_no_warning_of_it(cluster_file):
    def chain(**task):
        return cluster_file(agents=60, inputs="index", topology={"links": leaky_chain(60)},
                            task=task)
    advice = pushsum_json("check", chain(algorithm="robust"))["advice"]
    assert "starve" in advice and "remove `algorithm`" in advice
    found = pushsum_json("check", chain(mixing="tree"))
    assert found["starved"] == found["suggested_links"] == []
    assert found["expected_rounds"] == pushsum_json("sim", chain(mixing="tree"))["rounds"]
    assert "warning" not in words(chain(mixing="tree"))


def test_a_tree_too_large_to_simulate_is_judged_by_its_paths(cluster_file):
    found = pushsum_json("check", cluster_file(agents=3001, inputs="index", topology=RING,
                                               faults={"loss": 0.5, "delay": "10ms"}))
    tree = found["mixings"]["tree"]
    assert (tree["forecast"]["basis"], tree["expected_rounds"]) == ("slowest-paths", 6000 * 3)
    assert found["recommended_mixing"] == "tree"


@pytest.mark.parametrize("kind, membership, reason", [
    ("ring", "heal", "do not join"), ("complete", "fixed", "waits for ever"),
    ("complete", "heal", None)])
def test_a_dead_link(cluster_file, kind, membership, reason):
    found = pushsum_json("check", cluster_file(
        agents=agents_of([1, 2, 3]), topology={"kind": kind, "membership": membership},
        faults={"links": {"a0 -> a1": {"loss": 1}}}))
    assert found["dead_links"] == ["a0 -> a1"]
    assert reason in found["forecast"]["reason"] if reason else found["expected_rounds"] > 0


def test_plain_push_sum_under_loss_gets_no_forecast(cluster_file):
    assert "biased" in words(cluster_file(agents=agents_of(EIGHT), topology=RING,
                                          task={"algorithm": "plain"}, faults={"loss": 0.1}))


def test_inputs_may_stay_on_their_hosts(cluster_file, tmp_path):
    path = cluster_file(topology=RING, agents=[
        {"id": "a", "input": 1}, {"id": "b"}, {"id": "c", "input-file": "c.txt"}])
    found = pushsum_json("check", path)
    assert found["needs"] == [{"agent": "b", "flag": "--input"},
                              {"agent": "c", "file": str(tmp_path / "c.txt")}]
    assert found["forecast"]["stand_in_inputs"]
    assert "--input for b" in words(path)
    (tmp_path / "c.txt").write_text("warm")
    assert "c.txt" in pushsum("check", path, code=2).stderr


def test_input_files_must_agree_in_length(cluster_file, tmp_path):
    (tmp_path / "c.txt").write_text("1 2")
    path = cluster_file(topology=RING, agents=[
        {"id": "a", "input": 1}, {"id": "c", "input-file": "c.txt"}])
    assert "'c'" in pushsum("check", path, code=2).stderr


def test_data_may_stay_on_its_hosts_where_features_are_declared(cluster_file, tmp_path):
    def cluster(**more):
        return cluster_file(agents=[{"id": "a", "data": "a.svm"}, {"id": "b", "data": "b.svm"}],
                            topology=RING,
                            task={"kind": "minimize", "cost": {"loss": "logistic"}, **more})
    (tmp_path / "a.svm").write_text(ROWS)
    assert "b.svm" in pushsum("check", cluster(), code=2).stderr
    found = pushsum_json("check", cluster(features=2))
    assert [need["agent"] for need in found["needs"]] == ["b"]
    assert "newton" in found["method_choice"]
    (tmp_path / "a.svm").write_text(ROWS + "1 1:warm\n")
    assert "a.svm:5" in pushsum("check", cluster(features=2), code=2).stderr


def test_refuses_a_method_that_cannot_solve_the_task(cluster_file):
    path = cluster_file(agents=2, topology=RING, task={
        "kind": "minimize", "algorithm": "newton", "cost": {"loss": "hinge", "l2": 0.1}})
    assert "interior-point" in pushsum("check", path, code=2).stderr


def test_warns_of_demand_that_cannot_be_met(cluster_file):
    generator = {"quadratic": 0.004, "linear": 2, "min": 50, "max": 200}
    path = cluster_file(agents=[{"id": "g", "generator": generator}, {"id": "t", "demand": 300}],
                        topology=RING, task={"kind": "dispatch"})
    assert "demand of 300 is outside the generators' range of 50 to 200" in words(path)


def test_a_dispatch_is_forecast_by_the_cycle(cluster_file):
    agents = [{"id": f"a{i}", "demand": 1, "generator": {"quadratic": 1, "max": 2}}
              for i in range(24)]
    path = cluster_file(agents=agents, topology=RING, task={"kind": "dispatch"})
    assert "for each of several cycles" in words(path)
    cycle = pushsum_json("check", path)["expected_rounds"]
    assert 2 * cycle < pushsum_json("sim", path)["rounds"] < 4 * cycle
    assert "remove `mixing: gossip`" in words(cluster_file(
        agents=agents, topology=RING, task={"kind": "dispatch", "mixing": "gossip"}))
