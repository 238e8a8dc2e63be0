"""The published table, and the files that standard tools wrote, against the reference answers."""

import json

import pytest

from harness import pushsum, pushsum_json


@pytest.mark.parametrize("command", ["sim", "run"])
def test_penguins(command, shared, tmp_path):
    answer = json.loads((shared / "cases/fits/answers.json").read_text())["penguins"]
    model = tmp_path / "model.json"
    result = pushsum_json(command, shared / "cases/fits/penguins.yaml", "--output", model)
    assert result["objective"] == pytest.approx(answer["objective"], rel=1e-8)
    assert (result["rows"], result["dropped_rows"]) == (answer["rows"], 344 - answer["rows"])
    marks = pushsum_json("predict", model, shared / "data/penguins.csv")
    assert (marks["right"], marks["scored_rows"]) == (answer["predicted_right"], answer["rows"])


@pytest.mark.parametrize("name, fit", [("pandas-header", [1, 2, 3]), ("zero-based", [0, 1, 2, 3])])
def test_files_are_read_as_they_were_meant(name, fit, shared):
    result = pushsum_json("sim", shared / f"cases/files/{name}.yaml")
    assert result["estimate"] == pytest.approx(fit, abs=1e-7)


@pytest.mark.parametrize("name", ["networkx", "prefixed"])
def test_graphs_are_read(name, shared):
    result = pushsum_json("sim", shared / f"cases/files/{name}.yaml")
    assert result["estimate"] == pytest.approx([1], rel=1e-9)


@pytest.mark.parametrize("name", ["pyyaml-folded", "pyyaml-nbsp", "json-surrogates"])
def test_cluster_files_are_read(name, shared):
    result = pushsum_json("sim", shared / f"cases/files/{name}.yaml")
    assert result["estimate"] == pytest.approx([2], rel=1e-9)


def test_several_labels_are_refused(shared):
    done = pushsum("sim", shared / "cases/files/multilabel.yaml", code=2)
    assert "multilabel.svm:1: '1,2' looks like several labels" in done.stderr
