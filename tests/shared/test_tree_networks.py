"""The tree on real networks. The rounds are those of an independent implementation."""

import csv

from harness import pushsum_json
from tree_rounds import assert_quick_and_exact, awkward_inputs


def test_the_lab_at_its_own_loss_rates(shared, cluster_file):
    positions = shared / "data" / "lab-positions.csv"
    _, *rows = csv.reader(positions.read_text().splitlines())
    path = cluster_file(inputs=str(positions), task={"mixing": "tree"},
                        topology={"file": str(shared / "data" / "lab-links.csv")})
    assert_quick_and_exact(path, [list(map(float, row[1:])) for row in rows], 30)


def test_cogentco(shared, cluster_file):
    topology = {"file": str(shared / "data" / "Cogentco.graphml")}
    agents = pushsum_json("sim", cluster_file(inputs="index", topology=topology),
                          "--rounds", 1)["agents"]
    inputs = awkward_inputs(len(agents))
    path = cluster_file(agents=[{"id": a["id"], "input": pair} for a, pair in zip(agents, inputs)],
                        topology=topology, task={"mixing": "tree"}, faults={"loss": 0.3})
    assert_quick_and_exact(path, inputs, 50)
