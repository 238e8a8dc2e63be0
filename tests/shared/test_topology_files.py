"""Real topology files give the cluster that Python's own parsers find in them."""

import csv
from xml.etree import ElementTree

import pytest

from harness import pushsum_json

GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"


def estimates(path):
    """Three rounds depend on every link, and on the losses drawn for it."""
    result = pushsum_json("sim", path, "--rounds", 3)
    return [(agent["id"], agent["estimate"]) for agent in result["agents"]]


def zoo_network(path):
    root = ElementTree.parse(path).getroot()
    key = root.find(f"{GRAPHML}key[@attr.name='label'][@for='node']").get("id")
    labels = {node.get("id"): node.find(f"{GRAPHML}data[@key='{key}']").text
              for node in root.iter(f"{GRAPHML}node")}
    return labels, [(e.get("source"), e.get("target")) for e in root.iter(f"{GRAPHML}edge")]


@pytest.mark.parametrize("suffix", ["graphml", "gml"])
@pytest.mark.parametrize("network, by_label", [("Abilene", True), ("Cogentco", False)])
def test_topology_zoo(shared, cluster_file, network, by_label, suffix):
    labels, edges = zoo_network(shared / "data" / f"{network}.graphml")
    name = labels if by_label else {node: node for node in labels}
    by_hand = cluster_file("links.yaml", agents=list(name.values()), inputs="index",
                           topology={"links": [f"{name[a]} <-> {name[b]}" for a, b in edges]})
    from_file = cluster_file(inputs="index",
                             topology={"file": str(shared / "data" / f"{network}.{suffix}")})
    assert estimates(from_file) == estimates(by_hand)


def test_lab_edge_list_with_its_losses(shared, cluster_file):
    path = shared / "data" / "lab-links.csv"
    with open(path, newline="") as table:
        faults = {f"{row['from']} -> {row['to']}": {"loss": float(row["loss"])}
                  for row in csv.DictReader(table)}
    inputs = str(shared / "data" / "lab-positions.csv")
    by_hand = cluster_file("links.yaml", inputs=inputs, topology={"links": list(faults)},
                           faults={"links": faults})
    from_file = estimates(cluster_file(inputs=inputs, topology={"file": str(path)}))
    assert len(from_file) == 53
    assert from_file == estimates(by_hand)
