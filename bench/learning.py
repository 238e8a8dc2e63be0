"""Logistic regression over 8 daemons against LIBLINEAR on the pooled file."""

import json
from pathlib import Path
from typing import Iterator

import numpy as np

from bench.measure import BIN, Row, medians, run

ROWS, FEATURES, PER_ROW, L2 = 100_000, 100, 10, 0.01


def write_data(folder: Path) -> None:
    """The pooled file, and the same rows sorted by label in 8 shards."""
    random = np.random.default_rng(1)
    truth = random.normal(size=FEATURES)
    columns = np.sort(np.argsort(random.random((ROWS, FEATURES)))[:, :PER_ROW])
    values = random.normal(size=(ROWS, PER_ROW))
    positive = (truth[columns] * values).sum(axis=1) + random.logistic(size=ROWS) > 0
    lines = sorted(("+1 " if label else "-1 ") +
                   " ".join(f"{c + 1}:{v:.6f}" for c, v in zip(cs, vs)) + "\n"
                   for label, cs, vs in zip(positive, columns, values))
    (folder / "pooled.svm").write_text("".join(lines))
    for k in range(8):
        (folder / f"shard{k}.svm").write_text("".join(lines[k * ROWS // 8:(k + 1) * ROWS // 8]))


def logistic(folder: Path, repeats: int) -> Iterator[Row]:
    write_data(folder)
    (folder / "logistic.yaml").write_text(json.dumps({
        "agents": [{"id": str(k), "data": f"shard{k}.svm"} for k in range(8)],
        "topology": {"kind": "exponential"},
        "task": {"kind": "minimize", "cost": {"loss": "logistic", "l2": L2}, "tolerance": 1e-6}}))

    def error(model: str, truth: list[float]) -> float:
        return max(abs(x - best) for x, best in zip(weights(model), truth, strict=True))

    def weights(model: str) -> list[float]:
        return [float(x) for x in (folder / model).read_text().split()[-FEATURES:]]

    def liblinear(epsilon: float) -> float:
        return run("liblinear-train", "-q", "-s", 0, "-c", 1 / (L2 * ROWS), "-e", epsilon,
                   folder / "pooled.svm", folder / "theirs").seconds

    def ours() -> float:
        return run(BIN / "pushsum", "run", folder / "logistic.yaml", "-o", folder / "ours").seconds

    liblinear(1e-12)
    truth = weights("theirs")
    # The loosest stopping rule with which LIBLINEAR is as accurate.
    epsilon = next(e for e in (10.0**-k for k in range(2, 13))
                   if liblinear(e) and error("theirs", truth) <= 1e-6)
    mine, theirs = medians(repeats, ours, lambda: liblinear(epsilon))
    assert error("ours", truth) <= 1e-6
    yield Row("logistic regression, 100,000 x 100, 8 daemons", mine, "s", "liblinear-train",
              theirs, at_most=3)
