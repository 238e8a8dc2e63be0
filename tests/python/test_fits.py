"""Fits to arrays and data frames, their predictions, and costs that are written in Python."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_diabetes, load_iris
from sklearn.linear_model import LogisticRegression, Ridge

import pushsum
from harness import eventually
from harness import pushsum as command

L2 = 0.01


def fit_of(loss, **task):
    return {"agents": 3, "topology": {"kind": "ring"},
            "task": {"kind": "minimize", "cost": {"loss": loss, "l2": L2, "intercept": True},
                     **task}}


def reference(X, y):
    return LogisticRegression(C=1 / L2 / len(y), tol=1e-9, solver="newton-cg").fit(X, y)


def test_daemons_fit_shards_as_scikit_learn_fits_the_whole(tmp_path):
    X, y = load_iris(return_X_y=True)
    expected = reference(X, y)
    config = {**fit_of("multinomial"),
              "agents": [{"id": k, "data": (X[y == k], y[y == k])} for k in range(3)]}
    with pushsum.Cluster(config) as cluster:
        result = cluster.wait()
        models = [result.model, cluster[1].answer().model]
    models[1].save(tmp_path / "model.json")
    for model in (*models, pushsum.Model.load(tmp_path / "model.json")):
        assert list(model.names) == result.json["names"]
        np.testing.assert_allclose(model.coefficients, expected.coef_, atol=1e-5)
        np.testing.assert_allclose(model.intercept - model.intercept.mean(),
                                   expected.intercept_ - expected.intercept_.mean(), atol=1e-4)
        np.testing.assert_allclose(model.probabilities(X), expected.predict_proba(X), atol=1e-5)
        assert model.predict(X).tolist() == expected.predict(X).tolist()
    with pytest.raises(pushsum.InputError, match="takes 4 columns"):
        model.predict(X[:, :3])
    with pytest.raises(pushsum.InputError, match="x2"):
        model.predict({"x1": [1.0]})


def test_a_regression_predicts_numbers_from_arrays_and_files(tmp_path):
    X, y = load_diabetes(return_X_y=True)
    expected = Ridge(alpha=L2 * len(y)).fit(X, y)
    table = np.column_stack([X, y])
    path = tmp_path / "rows.csv"
    np.savetxt(path, table, delimiter=",")
    for data in (table, pd.DataFrame(table), (pd.DataFrame(X), y[:, None]), path):
        result = pushsum.simulate(fit_of("squared", data=data))
        model = result.model
        assert list(model.names) == result.json["names"]
        assert model.intercept == pytest.approx(expected.intercept_)
        np.testing.assert_allclose(model.predict(X), expected.predict(X), rtol=1e-7)
    np.testing.assert_allclose(model.predict(path), expected.predict(X), rtol=1e-7)
    model.save(tmp_path / "model.json")
    printed = pd.read_csv(io.StringIO(command("predict", tmp_path / "model.json", path).stdout))
    np.testing.assert_allclose(printed.prediction, expected.predict(X), rtol=1e-7)
    with pytest.raises(pushsum.InputError, match="no probabilities"):
        model.probabilities(X)


def test_a_data_frame_with_text_and_gaps(caplog):
    random = np.random.default_rng(1)
    frame = pd.DataFrame({"größe": random.normal(size=60),
                          "site": random.choice(["a, b", 'c "d"', "林;x"], size=60)})
    frame["kind"] = np.where(frame["größe"] + random.normal(size=60) > 0, "=yes", "nein")
    frame.loc[3, "größe"] = np.nan
    whole = frame.dropna()
    X = pd.get_dummies(whole[["größe", "site"]], prefix_sep="=")
    expected = reference(X, whole.kind)
    model = pushsum.simulate(fit_of("logistic", data={
        "file": frame, "label": "kind", "categorical": "auto", "missing": "drop"})).model
    assert model.features == tuple(X.columns)
    np.testing.assert_allclose(model.coefficients, expected.coef_[0], atol=1e-6)
    predicted = model.predict(frame[["site", "größe"]])
    assert predicted[3] is None and "no prediction for 1 of 60" in caplog.text
    assert np.delete(predicted, 3).tolist() == expected.predict(X).tolist()
    assert np.isnan(model.probabilities(frame)[3]).all()


def test_every_row_gets_a_prediction_and_text_labels_stay_text():
    data = ([[-2], [-1], [1], [2]], ["1_0", "1_0", "2_0", "2_0"])
    model = pushsum.simulate(fit_of("logistic", data=data)).model
    assert model.predict({"x1": [-3, "", None, 3]}).tolist() == ["1_0", None, None, "2_0"]


def test_costs_in_python_are_minimized_and_their_exceptions_are_shown(tmp_path):
    centres = np.random.default_rng(2).normal(size=(2, 3))
    broken = [True]

    def bowl(centre):
        def cost(x):
            if broken:
                raise RuntimeError("the probe is cold")
            return (x - centre) @ (x - centre) / 2, x - centre
        return cost

    ids = ["a", "Ω"]
    (tmp_path / "ids.yaml").write_text("agents: [a, Ω]\ntopology: {kind: ring}\n", "utf-8")
    command("certs", tmp_path / "ids.yaml", "-o", tmp_path / "certs")
    first, second = (pushsum.CostService(bowl(centre), tls=tmp_path / "certs", id=id)
                     for id, centre in zip(ids, centres))
    config = {"agents": [{"id": id, "cost-service": service.address}
                         for id, service in zip(ids, (first, second))],
              "topology": {"kind": "ring"},
              "task": {"kind": "minimize", "cost": {"loss": "custom"}, "features": 3,
                       "algorithm": "gradient-tracking"}}
    with first, second, pushsum.Cluster(config, tls=tmp_path / "certs") as cluster:
        eventually(lambda: "the probe is cold" in "".join(cluster["Ω"].status().warnings))
        broken.clear()
        np.testing.assert_allclose(cluster.wait().estimate, centres.mean(0), atol=1e-5)
