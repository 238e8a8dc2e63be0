"""Cluster files as PyYAML and json write them, and our output as they and csv read it."""

import csv
import json
import random
from collections import OrderedDict
from functools import partial

import numpy as np
import pytest
import yaml

from awkward import inputs_and_links, names, numbers
from harness import pushsum, pushsum_json

WRITERS = [
    *(partial(yaml.dump, **options) for options in [
        {}, {"allow_unicode": True}, {"default_flow_style": True}, {"default_flow_style": None},
        {"width": 20}, {"width": 20, "allow_unicode": True, "indent": 4}, {"sort_keys": False},
        {"default_style": '"'}, {"default_style": "'", "allow_unicode": True},
        {"canonical": True},
        {"explicit_start": True, "explicit_end": True, "version": (1, 1)}, {"line_break": "\r\n"},
        {"encoding": "utf-16-le", "allow_unicode": True}, {"Dumper": yaml.CSafeDumper}]),
    *(partial(json.dumps, **options) for options in [
        {}, {"ensure_ascii": False}, {"indent": 2}, {"indent": 0}, {"indent": "\t"},
        {"separators": (",", ":"), "sort_keys": True}])]
every_writer = pytest.mark.parametrize("write", WRITERS, ids=lambda write: (
    write.func.__module__ + "".join(f"-{key}" for key in write.keywords)))


def save(text, folder):
    (folder / "cluster").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / "cluster"


def random_ring(seed):
    """The inputs and links of a ring, and its cluster file."""
    chance = random.Random(seed)
    ids = names(chance, 40)
    inputs = {name: numbers(chance, 3) for name in ids}
    inputs[ids[1]] = inputs[ids[0]]  # PyYAML writes an anchor and an alias.
    links = list(zip(ids, ids[1:] + ids[:1]))
    texts = [f"{a} -> {b}" for a, b in links]
    return inputs, set(links), {
        "agents": [{"id": name, "input": value} for name, value in inputs.items()],
        "topology": {"links": texts}, "faults": {"links": {text: {"loss": 1e-5} for text in texts}}}


@every_writer
def test_a_cluster_reads_back(write, tmp_path):
    inputs, links, cluster = random_ring(WRITERS.index(write))
    assert inputs_and_links(save(write(cluster), tmp_path)) == (inputs, links)


@every_writer
def test_named_readings_nulls_and_truth_values_read_back(write, tmp_path):
    fields = names(random.Random(WRITERS.index(write)), 12)
    cluster = {"agents": [{"id": 1, "input": {name: k for k, name in enumerate(fields)}},
                          {"id": 2, "input": dict.fromkeys(fields)}, {"id": 3, "relay": True}],
               "topology": {"kind": "ring"},
               "task": {"kind": "summary", "fields": dict.fromkeys(fields)}}
    result = pushsum_json("sim", save(write(cluster), tmp_path))["fields"]
    assert {name: (field["count"], field["sum"]) for name, field in result.items()} == {
        name: (1, k) for k, name in enumerate(fields)}


def test_a_long_line_of_json_reads_back(tmp_path):
    values = numbers(random.Random(1), 20_000)
    path = save(json.dumps({"agents": [{"id": "🌱", "input": values}]}), tmp_path)
    pushsum("sim", path, "--output", tmp_path / "result.txt")
    assert np.loadtxt(tmp_path / "result.txt").tolist() == values


@pytest.mark.parametrize("write, agent, cause", [
    (yaml.dump, {"id": "a", "input": np.float64(1.5)}, "Python object"),
    (yaml.dump, {"id": "a", "input": np.arange(2.0)}, "Python object"),
    (yaml.dump, {"id": b"a", "input": 1}, "Python object"),
    (yaml.dump, OrderedDict(id="a", input=1), "Python object"),
    (partial(yaml.dump, default_style="|"), {"id": "a", "input": [1.5, 2]}, "default_style"),
    (yaml.dump, {"id": "a", "input": float("nan")}, "not a finite number"),
    (json.dumps, {"id": "a", "input": float("inf")}, "not a finite number"),
    (yaml.dump, {"id": "a\x85b", "input": 1}, "control character"),
    (json.dumps, {"id": "a\ud83c", "input": 1}, "invalid unicode"),
])
def test_what_has_no_meaning_here_is_refused(write, agent, cause, tmp_path):
    assert cause in pushsum("sim", save(write({"agents": [agent]}), tmp_path), code=2).stderr


def test_pyyaml_reads_the_cluster_files_that_we_write(cluster_file, tmp_path):
    chance = random.Random(2)
    ids, fields = names(chance, 20), names(chance, 20)
    ranges = {name: {"range": sorted(numbers(chance, 2))} for name in fields}
    ranges["wide"] = {"range": [-1e30, 1e30], "quantiles": [1e-7]}
    pushsum("compose", "-o", tmp_path / "out", cluster_file(
        agents=[{"id": name} for name in ids], topology={"kind": "ring"}, faults={"loss": 1e-9},
        task={"kind": "summary", "fields": ranges}))
    written = yaml.safe_load((tmp_path / "out/files/shared/cluster.yaml").read_text())
    assert [agent["id"] for agent in written["agents"]] == ids
    assert written["task"]["fields"] == ranges
    assert written["faults"]["loss"] == 1e-9


def test_csv_reads_a_trace_as_json_reads_the_result(tmp_path):
    path = save(json.dumps(random_ring(3)[2]), tmp_path)
    result = pushsum_json("sim", path, "--rounds", 1, "--trace", tmp_path / "trace.csv")
    with open(tmp_path / "trace.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["round"] == "1"]
    assert len(rows) == len(result["agents"])
    for row, agent in zip(rows, result["agents"]):
        # What a spreadsheet would run as a formula has an apostrophe before it.
        assert row["agent"] == "'" * (agent["id"][0] in "=+-@") + agent["id"]
        assert [float(row[f"estimate{c}"]) for c in range(3)] == agent["estimate"]
