"""A table with text, gaps and three classes, and what scikit-learn makes of it."""

import warnings

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

L2 = 0.05
COST = {"loss": "multinomial", "l2": L2, "intercept": True}
DATA = {"label": "kind", "categorical": "auto", "missing": "drop", "standardize": True}
NUMBERS = ["mass", "time"]
TEXTS = ["site", "grade"]


def birds(seed, rows=150):
    """Sorted by class. Only the first rows have the site Zürich, and only the last a grade that
    is no number."""
    random = np.random.default_rng(seed)
    kind = np.sort(random.integers(0, 3, rows))
    frame = pd.DataFrame({
        "mass": 4000 + 500 * kind + 600 * random.normal(size=rows),
        "site": random.choice(["north, upper", "south", "=1+1"], rows),
        "kind": np.array(["@wren", "tit", 'the "owl"'])[kind],
        "time": 1.7e9 + 1e5 * ((kind == 1) + random.normal(size=rows)),
        "grade": random.choice(["1", "2", "10"], rows)})
    frame.loc[:3, "site"] = "Zürich"
    frame.loc[rows - 4:, "grade"] = "3+"
    frame.loc[10:rows - 10:17, "mass"] = np.nan
    frame.loc[12:rows - 10:29, "site"] = np.nan
    return frame


def reference(frame):
    """A pipeline that is fitted to the rows without gaps."""
    frame = frame.dropna()
    prepare = ColumnTransformer([
        ("numbers", make_pipeline(SimpleImputer(), StandardScaler()), NUMBERS),
        ("texts", OneHotEncoder(handle_unknown="ignore", sparse_output=False), TEXTS)])
    model = LogisticRegression(C=1 / (L2 * len(frame)), solver="newton-cg", tol=1e-12,
                               multi_class="multinomial", max_iter=100)
    # It goes on until rounding stops it, and then warns of that.
    with warnings.catch_warnings(action="ignore"):
        return make_pipeline(prepare, model).fit(frame, frame["kind"])


def coefficients(pipeline):
    """By our names, and in the data's own units."""
    prepare, model = pipeline[0].named_transformers_, pipeline[1]
    scaler = prepare["numbers"][1]
    levels = [f"{column}={level}" for column, found in zip(TEXTS, prepare["texts"].categories_)
              for level in found]
    named = {}
    for kind, row, intercept in zip(model.classes_, model.coef_, model.intercept_):
        slopes = row[:len(NUMBERS)] / scaler.scale_
        values = [*slopes, *row[len(NUMBERS):], intercept - slopes @ scaler.mean_]
        for name, value in zip([*NUMBERS, *levels, "intercept"], values):
            named[f"{kind}:{name}"] = value
    return named


def assert_fits(result, frame, values="estimate"):
    wanted = coefficients(reference(frame))
    got = dict(zip(result["names"], result[values], strict=True))
    assert got.keys() == wanted.keys()
    for name, value in wanted.items():
        assert abs(got[name] - value) <= 1e-5 * abs(value), (name, got[name], value)
    used = len(frame.dropna())
    assert (result["rows"], result["dropped_rows"]) == (used, len(frame) - used)
