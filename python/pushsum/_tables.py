"""Writes arrays and data frames as the CSV files that the programs read."""

import csv
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import InputError

Columns = list[tuple[str, list[Any]]]


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def has_names(table: object) -> bool:
    return isinstance(table, Mapping) or hasattr(table, "columns")


def columns_of(table: Any) -> Columns:
    """The columns of a data frame, a dict or a 2-D array. An array's are named x1, x2 and on."""
    if has_names(table):
        columns = [(str(name), _cells(column)) for name, column in table.items()]
    else:
        rows = np.asarray(table.toarray() if hasattr(table, "toarray") else table, dtype=object)
        if rows.ndim != 2:
            raise InputError(f"a table has rows and columns, but this has the shape {rows.shape}")
        columns = [(f"x{k}", _cells(column)) for k, column in enumerate(rows.T, 1)]
    return columns


def labelled(features: Any, labels: Any) -> Columns:
    """The columns of scikit-learn's (X, y), with y last."""
    columns = columns_of(features)
    name = str(getattr(labels, "name", None) or "y")
    while name.lower() in (taken.lower() for taken, _ in columns):
        name += "_"
    return [*columns, (name, _cells(labels))]


def _cells(column: Any) -> list[Any]:
    cells = np.asarray(column, dtype=object)
    if cells.ndim != 1:
        raise InputError(f"a column has one value for each row, not the shape {cells.shape}")
    return [_cell(cell.item() if isinstance(cell, np.generic) else cell) for cell in cells]


def _cell(value: Any) -> Any:
    # An empty cell alone on its line would be skipped as a blank row.
    return "NaN" if value is None else int(value) if isinstance(value, bool) else value


def write(path: Path, columns: Columns, header: bool = True) -> None:
    lengths = {len(cells) for _, cells in columns}
    if len(lengths) > 1:
        raise InputError("the table's columns differ in length: " +
                         ", ".join(f"{name!r} has {len(cells)}" for name, cells in columns))
    rows: Iterable[Sequence[Any]] = zip(*(cells for _, cells in columns))
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        if header:
            writer.writerow(name for name, _ in columns)
        writer.writerows(rows)
