"""Data files as pandas and scikit-learn write them are read the same, or refused with the cause."""

import csv

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_matrix
from sklearn.datasets import dump_svmlight_file

from harness import pushsum, pushsum_json

TRUTH = [1.0, -2.0, 3.0]


def exact_rows(seed, whole=False):
    """Features, and labels that TRUTH fits exactly."""
    random = np.random.default_rng(seed)
    features = random.integers(-9, 10, (12, 3)) if whole else random.normal(size=(12, 3))
    return features, features @ TRUTH


@pytest.fixture
def fit(cluster_file, tmp_path):
    """Writes a cluster file for least squares on the file `data`."""
    return lambda loss="squared", **keys: cluster_file(
        agents=2, topology={"kind": "ring"},
        task={"kind": "minimize", "cost": loss, "data": {"file": "data", **keys}})


def refusal(path):
    return pushsum("sim", path, code=2).stderr


@pytest.mark.parametrize("seed, options", enumerate([
    {}, {"index": False}, {"index": False, "header": False}, {"sep": "\t"},
    {"sep": ";", "decimal": ",", "index": False}, {"quoting": csv.QUOTE_ALL},
    {"quoting": csv.QUOTE_NONNUMERIC}, {"encoding": "utf-8-sig"}, {"encoding": "utf-16"},
    {"float_format": "%.17e", "lineterminator": "\r\n"},
]))
def test_a_named_frame_reads_back(seed, options, fit, tmp_path):
    frame = pd.DataFrame(np.column_stack(exact_rows(seed)), columns=["a", "b, c", 'd "é"', "y"])
    frame.to_csv(tmp_path / "data", **options)
    result = pushsum_json("sim", fit())
    assert result["estimate"] == pytest.approx(TRUTH, abs=1e-7)
    named = options.get("header", True)
    assert result["names"] == (list(frame.columns[:3]) if named else ["x1", "x2", "x3"])


def test_numbered_columns_are_a_header_where_the_spelling_proves_it(fit, tmp_path):
    pd.DataFrame(np.column_stack(exact_rows(1, whole=True))).to_csv(tmp_path / "data", index=False)
    assert (tmp_path / "data").read_text().startswith("0,1,2,3\n")
    assert pushsum_json("sim", fit())["estimate"] == pytest.approx(TRUTH, abs=1e-7)


@pytest.mark.parametrize("columns, kind", [
    ([0, 1, 2, 3], float), ([0, 1, 2, 3], int), ([0, 2, 5, 6], float),
    ([2021, 2022, 2023, 2024], float),
])
def test_a_row_that_may_be_either_is_settled_by_a_key(columns, kind, fit, tmp_path):
    table = np.column_stack(exact_rows(2, whole=kind is int)).astype(kind)
    pd.DataFrame(table, columns=columns).to_csv(tmp_path / "data", index=False)
    assert "data:1: this row could be a header or data" in refusal(fit())
    assert "`header: true` or `header: false`" in refusal(fit())
    assert pushsum_json("sim", fit(header=True))["estimate"] == pytest.approx(TRUTH, abs=1e-7)
    rows = np.vstack([columns, table])
    assert pushsum_json("sim", fit(header=False))["estimate"] == pytest.approx(
        np.linalg.lstsq(rows[:, :3], rows[:, 3], rcond=None)[0], abs=1e-6)


def test_numbered_columns_beside_a_named_label_are_a_header(fit, tmp_path):
    features, labels = exact_rows(3)
    pd.DataFrame(features).assign(y=labels).to_csv(tmp_path / "data", index=False)
    assert "could be a header or data" in refusal(fit())
    assert pushsum_json("sim", fit(label="y"))["estimate"] == pytest.approx(TRUTH, abs=1e-7)


def test_numbered_columns_are_not_taken_for_an_agent_or_a_link(cluster_file, tmp_path):
    pd.DataFrame([["north", 21.5], ["south", 19.0]]).to_csv(tmp_path / "inputs", index=False)
    assert "inputs:1: this row numbers the columns" in refusal(
        cluster_file(inputs="inputs", topology={"kind": "ring"}))
    pd.DataFrame([["a", "b"], ["b", "a"]]).to_csv(tmp_path / "links", index=False)
    assert "links:1: this row numbers the columns" in refusal(
        cluster_file(inputs="index", topology={"file": "links"}))


@pytest.mark.parametrize("zero_based", [True, False])
def test_the_comment_of_scikit_learn_says_where_indices_start(zero_based, fit, tmp_path):
    features, labels = exact_rows(4)
    dump_svmlight_file(np.c_[np.zeros(12), features], labels, str(tmp_path / "data"),
                       zero_based=zero_based, comment="the first column is empty")
    result = pushsum_json("sim", fit(), "--output", tmp_path / "model.json")
    assert result["estimate"] == pytest.approx([0, *TRUTH], abs=1e-7)
    assert result["names"][0] == ("x0" if zero_based else "x1")
    assert "a comment says" in refusal(fit(**{"zero-based": not zero_based}))

    # A later file without the comment counts as the model's data did.
    dump_svmlight_file(np.c_[np.zeros(12), features], labels, str(tmp_path / "new"),
                       zero_based=zero_based)
    predicted = pushsum_json("predict", tmp_path / "model.json", tmp_path / "new")
    assert predicted["predictions"] == pytest.approx(labels, abs=1e-6)


@pytest.mark.parametrize("form", [np.array, csr_matrix])
@pytest.mark.parametrize("seed, options", enumerate([
    {}, {"zero_based": False}, {"query_id": np.arange(12) // 4}, {"comment": "two\nlines, café"}]))
def test_the_rows_of_scikit_learn_read_back(seed, options, form, fit, tmp_path):
    features = exact_rows(seed, whole=seed % 2 == 1)[0]
    features[np.random.default_rng(seed).random(features.shape) < 0.3] = 0
    features[5] = 0
    dump_svmlight_file(form(features), features @ TRUTH, str(tmp_path / "data"), **options)
    path = fit(**{"zero-based": options.get("zero_based", True)})
    assert pushsum_json("sim", path)["estimate"] == pytest.approx(TRUTH, abs=1e-7)


def test_an_index_of_zero_is_refused_with_the_key_that_allows_it(fit, tmp_path):
    dump_svmlight_file(*exact_rows(6), str(tmp_path / "data"))
    assert "zero-based" in refusal(fit())


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("labels", [[0, 1, 1, 0], [0, 1, 1, 1]])
def test_several_labels_to_a_row_are_refused(loss, labels, fit, tmp_path):
    dump_svmlight_file(exact_rows(5)[0], np.array([labels] * 12), str(tmp_path / "data"),
                       zero_based=False, multilabel=True)
    message = refusal(fit(loss))
    assert "data:1: '1,2" in message and "several labels" in message


def test_several_labels_in_a_cell_are_refused(fit, tmp_path):
    frame = pd.DataFrame({"x": [0.5, 1.5, 2.5], "y": ["3", "1,2", "2"]})
    frame.to_csv(tmp_path / "data", index=False)
    assert "data:3: '1,2' looks like several labels" in refusal(fit())
