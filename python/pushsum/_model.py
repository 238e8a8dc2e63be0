"""A fitted model. `pushsum predict` applies it."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _programs, _tables
from ._config import Scratch
from ._errors import InputError


class Model:
    """The result of a fit to data. Get one from `result.model`, `answer.model` or `Model.load`."""

    def __init__(self, state: str, values: Any, schema: Mapping[str, Any]) -> None:
        self._saved = {"state": state, "estimate": np.asarray(values).tolist(), "schema": schema}
        self._schema = schema

    def __repr__(self) -> str:
        return f"<pushsum.Model: {self._schema['loss']}, {self._schema['features']} features>"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        """Reads what `save` or `pushsum run --output model.json` wrote."""
        try:
            saved = json.loads(Path(path).read_bytes())
            return cls(saved["state"], saved.get("values") or saved["estimate"], saved["schema"])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{path}: this is no saved fit to data") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON file that `load` and `pushsum predict` read."""
        Path(path).write_text(json.dumps(self._saved, ensure_ascii=False) + "\n", "utf-8")

    @property
    def classes(self) -> NDArray[Any]:
        """The classes, as numbers if all of them are. It is empty for a regression."""
        names = self._schema["classes"]
        if all(re.fullmatch(r"[-+]?[0-9]+", name) for name in names):
            return np.array(list(map(int, names)))
        if all(re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+(e[-+]?[0-9]+)?", name) for name in names):
            return np.array(list(map(float, names)))
        return np.array(names)

    @property
    def features(self) -> tuple[str, ...]:
        """The features' names. Each level of a categorical column is one, such as `site=wood`."""
        names: list[str] = []
        for number, column in enumerate(self._schema["columns"], 1):
            name = column["name"] or f"x{number}"
            names += [f"{name}={level}" for level in column.get("levels", ())] or [name]
        first = self._schema["first_index"]
        return (*names, *(f"x{k + first}" for k in range(len(names), self._schema["features"])))

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each coordinate of the answer's `values` or the result's `estimate`."""
        block = self.features + ("intercept",) * bool(self._schema["intercept"])
        if self._schema["loss"] != "multinomial":
            return block
        return tuple(f"{kind}:{name}" for kind in self._schema["classes"] for name in block)

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """One for each feature. Under the multinomial loss, there is a row for each class."""
        return self._blocks()[..., :self._schema["features"]]

    @property
    def intercept(self) -> NDArray[np.float64] | float:
        """A number, or under the multinomial loss one for each class. Without one, it is 0."""
        intercept: NDArray[np.float64] = self._blocks()[..., self._schema["features"]:].sum(axis=-1)
        return intercept

    def _blocks(self) -> NDArray[np.float64]:
        values = np.array(self._saved["estimate"], dtype=float)
        if self._schema["loss"] == "multinomial":
            return values.reshape(len(self._schema["classes"]), -1)
        return values

    def predict(self, data: Any) -> NDArray[Any]:
        """The class or number for each row of a file, a data frame, a dict of columns or an array.

        A row with a missing cell gets NaN in a regression, and None in place of a class.
        """
        predictions, _ = self._apply(data)
        if not self._schema["classes"]:
            return np.array(predictions, dtype=float)
        classes = dict(zip(self._schema["classes"], self.classes.tolist()))
        return np.array([classes.get(name) for name in predictions])

    def probabilities(self, data: Any) -> NDArray[np.float64]:
        """For each row, the probability of each of `classes`."""
        if self._schema["loss"] not in ("logistic", "multinomial"):
            raise InputError(f"the {self._schema['loss']} loss gives no probabilities; fit with "
                             "logistic or multinomial")
        _, rows = self._apply(data)
        return np.array([[float(cell or "nan") for cell in row[2:]] for row in rows])

    def _apply(self, data: Any) -> tuple[list[Any], list[list[str]]]:
        with Scratch() as folder:
            self.save(folder / "model.json")
            path = Path(data).absolute() if _tables.is_path(data) else folder / "data"
            flags = [] if _tables.is_path(data) else self._write(path, data)
            done = _programs.run("predict", folder / "model.json", path, *flags, "--json",
                                 "--output", folder / "out.csv", scratch=folder)
            remarks = done.stderr.replace(f"{folder}/", "")
            if done.returncode != 0:
                raise _programs.failure(done.returncode, remarks)
            for remark in remarks.splitlines():
                if not re.match("accuracy |root mean squared error ", remark):
                    _programs.log.warning("%s", remark)
            with open(folder / "out.csv", encoding="utf-8", newline="") as file:
                return json.loads(done.stdout)["predictions"], list(csv.reader(file))[1:]

    def _write(self, path: Path, data: Any) -> list[str]:
        """Writes the rows, and returns the flags that say how to read them."""
        columns = _tables.columns_of(data)
        names = [column["name"] for column in self._schema["columns"]]
        named = bool(names) and all(names)
        if not _tables.has_names(data):
            wanted = len(names) or self._schema["features"]
            if len(columns) != wanted:
                raise InputError(f"the model takes {wanted} columns, but this has {len(columns)}")
            if named:
                columns = [(name, cells) for name, (_, cells) in zip(names, columns)]
        _tables.write(path, columns, header=named)
        return ["--header", "true" if named else "false"]
