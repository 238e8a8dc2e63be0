"""pushsum predict, against scikit-learn and by hand."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from harness import pushsum, pushsum_json, write_cluster
from published import COST, DATA, birds, reference


def save_model(folder, frame, cost, data, **task):
    frame.to_csv(folder / "train.csv", index=False)
    pushsum("sim", "--output", folder / "model.json", write_cluster(
        folder / "cluster.yaml", agents=2, topology={"kind": "ring"},
        task={"kind": "minimize", "cost": cost, "data": {"file": "train.csv", **data}, **task}))
    return folder / "model.json"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return save_model(tmp_path_factory.mktemp("model"), birds(1), COST, DATA)


@pytest.fixture
def predict(tmp_path):
    def run(model, rows, *flags, code=0):
        text = rows if isinstance(rows, str) else rows.to_csv(index=False)
        (tmp_path / "new.csv").write_text(text)
        done = pushsum("predict", model, tmp_path / "new.csv", *flags, code=code)
        return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr
    return run


def test_classes_and_probabilities_are_those_of_scikit_learn(model, predict):
    new = birds(2).dropna()
    new.loc[5, "site"] = "moon"
    pipeline = reference(birds(1))
    wanted = pipeline.predict(new)
    rows, remarks = predict(model, new[new.columns[::-1]].assign(extra="x"))
    assert list(rows[0]) == ["prediction", "line", *(f"p({c})" for c in pipeline.classes_)]
    # A spreadsheet would take @wren for a formula.
    assert [row["prediction"] for row in rows] == [c.replace("@", "'@") for c in wanted]
    assert np.array([list(row.values())[2:] for row in rows], float) == pytest.approx(
        pipeline.predict_proba(new), abs=1e-6)
    assert f"{(wanted == new['kind']).sum()} right of {len(new)}" in remarks
    assert "column 'site' has a level that the model never saw in 1 row, first 'moon'" in remarks


def test_rows_with_gaps_keep_their_place_and_need_no_labels(model, predict):
    new = birds(3).drop(columns="kind")
    rows, remarks = predict(model, new)
    assert [row["prediction"] == "" for row in rows] == list(new.isna().any(axis=1))
    assert [int(row["line"]) for row in rows] == list(new.index + 2)
    assert remarks.startswith(f"no prediction for {len(new) - len(new.dropna())} of 150 rows")
    assert "accuracy" not in remarks


def test_what_the_model_cannot_read_is_named(model, predict):
    new = birds(4).dropna()
    assert "no column is named 'time'" in predict(model, new.drop(columns="time"), code=2)[1]
    assert "new.csv:2: column 'mass'" in predict(model, new.assign(mass="heavy"), code=2)[1]
    remarks = predict(model, new.assign(kind="dodo"))[1]
    assert "none of the model's classes" in remarks and f"0 right of {len(new)}" in remarks


def test_a_regression_fills_gaps_with_the_saved_means_and_reports_its_error(tmp_path):
    train = pd.DataFrame({"a": [1.0, 2, 3, 6], "b": [0.0, 1, 0, 1]}).eval("y = 2 * a - b + 5")
    model = save_model(tmp_path, train, {"loss": "squared", "intercept": True}, {"missing": "mean"})
    (tmp_path / "new.csv").write_text("y,b,a\n10,1,\n12,0,5\n,0,0\n")
    result = pushsum_json("predict", model, tmp_path / "new.csv", "-o", tmp_path / "out.csv")
    assert result["predictions"] == pytest.approx([10, 15, 5])
    assert result["scored_rows"] == 2 and result["mean_absolute_error"] == pytest.approx(1.5)
    assert result["root_mean_squared_error"] == pytest.approx(4.5 ** 0.5)
    assert list(pd.read_csv(tmp_path / "out.csv")["prediction"]) == pytest.approx([10, 15, 5])
    assert "would overwrite" in pushsum("predict", model, tmp_path / "new.csv", "-o", model,
                                        code=2).stderr


def test_a_model_from_gossip_has_its_names_and_classes(tmp_path, predict):
    train = pd.DataFrame({"a": [1.0, -1, 2, -2], "b": 0.5, "state": ["worn", "sound"] * 2})
    model = save_model(tmp_path, train, {"loss": "logistic", "l2": 0.1}, {},
                       algorithm="gradient-tracking")
    assert json.loads(model.read_text())["names"] == ["a", "b"]
    assert [row["prediction"] for row in predict(model, "b,a\n0,-3\n0,3\n")[0]] == ["sound", "worn"]


def old_result(folder, task, estimate=(2, -1, 0.5)):
    """As version 0.1 saved it, with no schema."""
    (folder / "old.json").write_text(json.dumps(
        {"state": "converged", "task": f"{task}, auto, tolerance 1e-08", "estimate": estimate}))
    return folder / "old.json"


@pytest.mark.parametrize("task, text, flags, wanted", [
    ("minimize squared, intercept", "1,1\n3,2\n", [], ["1.5", "4.5"]),
    ("minimize squared", "7 1:1 3:2\n7 2:1 9:1\n", [], ["3", "-1"]),
    ("minimize huber, delta 1, intercept", "id,y,p,q\nk,0,3,2\n",
     ["--label", "y", "--ignore", "id"], ["4.5"]),
    ("minimize hinge, l2 0.1, intercept", "1,1,1\n1,4,0\n", [], ["1", "0"]),
    ("minimize logistic, intercept", "1,1,worn\n1,4,sound\n", [], ["worn", "sound"]),
    ("minimize logistic, intercept", "1,1\n1,4\n", ["--classes", "no,yes"], ["yes", "no"]),
    ("minimize logistic, intercept, classes 'z' and 'a'", "1,1\n1,4\n", [], ["a", "z"]),
])
def test_a_result_without_a_schema_predicts_by_position(task, text, flags, wanted, tmp_path,
                                                        predict):
    rows, remarks = predict(old_result(tmp_path, task), text, *flags)
    assert ("taken in order" in remarks) == text.startswith("id")
    assert [row["prediction"] for row in rows] == wanted


def test_what_is_no_model_is_refused(model, tmp_path, predict):
    assert "not the result of a fit" in predict(old_result(tmp_path, "average"), "1\n", code=2)[1]
    saved = json.loads(model.read_text())
    for text, complaint in [("1\n2\n", "ends in .json"), ('{"state": 1}', "is incomplete"),
                            (json.dumps({**saved, "estimate": [1]}), "does not fit")]:
        (tmp_path / "bad").write_text(text)
        assert complaint in predict(tmp_path / "bad", "1\n", code=2)[1]
