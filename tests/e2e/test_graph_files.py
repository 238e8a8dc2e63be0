"""Graphs as networkx, pandas and ElementTree write them are read back the same."""

import random
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

from awkward import inputs_and_links, names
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
    nx.write_edgelist, write_nested, nx.write_graphml, write_prefixed, nx.write_gml,
    lambda graph, path: nx.write_graphml(graph, path, named_key_ids=True, prettyprint=False),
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


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed, write", enumerate([
    nx.write_graphml, nx.write_gml,
    lambda graph, path: nx.write_graphml(graph, path, encoding="iso-8859-1"),
    lambda graph, path: nx.write_graphml(graph, path, encoding="utf-16"),
    lambda graph, path: nx.to_pandas_edgelist(graph.to_directed()).to_csv(path),
    lambda graph, path: nx.to_pandas_edgelist(graph.to_directed()).to_csv(path, index=False),
]))
def test_any_names_read_back(kind, seed, write, cluster_file, tmp_path):
    chance = random.Random(seed)
    graph = nx.cycle_graph(names(chance, 40), kind)
    graph.add_edges_from(chance.sample(list(graph), 2) for _ in range(40))
    write(graph, tmp_path / "graph")
    links = inputs_and_links(cluster_file(inputs="index", topology={"file": "graph"}))[1]
    assert links == set(graph.to_directed().edges())


@pytest.mark.parametrize("rows, options, sections", [
    ([[1, 2, 0.5], [2, 1, 0.5]], {"index": False}, {}),
    ([[1.0, 2.0], [2.0, 1.0]], {"index": False}, {}),
    ([[1, 2], [2, 1]], {"index": False}, {"agents": [1, 2]}),
    ([[1, 2], [2, 1]], {"index": False}, {}),
    ([[1, 2], [2, 1]], {}, {}),
    ([[0, 1], [1, 0]], {"sep": "\t"}, {}),
])
def test_numbered_columns_are_no_link(rows, options, sections, cluster_file, tmp_path):
    pd.DataFrame(rows).to_csv(tmp_path / "graph", **options)
    path = cluster_file(inputs="index", topology={"file": "graph"}, **sections)
    assert "graph:1: this row numbers the columns" in pushsum("sim", path, code=2).stderr


@pytest.mark.parametrize("text, warns", [
    ("0,1\n0,2\n2,1\n1,0\n", True), ("from,to\n0,1\n0,2\n2,1\n1,0\n", False),
    ("0 1\n0 2\n2 1\n1 0\n", False), ("0,1\n0,2\n2,1\n1,0\n0,1\n", False)])
def test_a_first_link_that_may_be_a_header_draws_a_warning(text, warns, cluster_file, tmp_path):
    (tmp_path / "graph").write_text(text)
    path = cluster_file(inputs="index", topology={"file": "graph"})
    assert ("graph:1: this row numbers the columns" in pushsum("sim", path).stderr) == warns
    assert inputs_and_links(path)[1] == {("0", "1"), ("0", "2"), ("2", "1"), ("1", "0")}
