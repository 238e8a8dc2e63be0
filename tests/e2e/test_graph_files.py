"""Graphs as networkx and ElementTree write them are read back the same."""

import random
from xml.etree import ElementTree

import networkx as nx
import pytest

from harness import pushsum, pushsum_json


def lossy_graph(seed):
    """A ring with chords. Some links lose everything, and others only seem to."""
    chance = random.Random(seed)
    graph = nx.cycle_graph([f"n{i}" for i in range(8)], nx.DiGraph)
    for i in chance.sample(range(8), 4):
        graph.add_edge(f"n{i}", f"n{(i + 3) % 8}", note="it's, \"'loss': 0\"", loss=1.0)
    graph.add_edge("n1", "n2", note="{'loss': 1}", weight=1.0)
    return graph


def write_nested(graph, path):
    graph = graph.copy()
    graph.add_edge("n2", "n3", radio={"band": [1, 2], "loss": 1}, place=(0, 1))
    nx.write_edgelist(graph, path)


def write_prefixed(graph, path):
    nx.write_graphml(graph, path)
    ElementTree.parse(path).write(path)
    assert path.read_text().startswith("<ns0:graphml")


@pytest.mark.parametrize("seed, write", enumerate([
    nx.write_edgelist, write_nested, nx.write_graphml, write_prefixed,
    lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    lambda graph, path: nx.write_edgelist(graph, path, delimiter="\t"),
]))
def test_links_and_losses_read_back(seed, write, cluster_file, tmp_path):
    graph = lossy_graph(seed)
    write(graph, tmp_path / "graph")
    result = pushsum_json("sim", cluster_file(inputs="index", topology={"file": "graph"}),
                          "--rounds", 5)
    assert {(link["from"], link["to"], link["received"] == 0) for link in result["links"]} == {
        (a, b, loss == 1) for a, b, loss in graph.edges(data="loss")}


def test_a_bad_loss_is_refused_with_its_line(cluster_file, tmp_path):
    (tmp_path / "graph").write_text("a b {}\nb a {'loss': 7}\n")
    path = cluster_file(inputs="index", topology={"file": "graph"})
    assert "graph:2: " in pushsum("check", path, code=2).stderr
