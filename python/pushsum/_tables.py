"""Writes arrays and data frames as the CSV files that the programs read."""

import csv
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Columns = list[tuple[str, list[Any]]]


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def has_names(table: object) -> bool:
    if hasattr(table, "columns"):  # pandas numbers the columns that nobody has named.
        return list(table.columns) != list(range(len(table.columns)))
    return isinstance(table, Mapping)


def columns_of(table: Any) -> Columns:
    """The columns of a data frame, a dict or a 2-D array. An array's are named x1, x2 and on."""
    if has_names(table):
        return [(str(name), _cells(table[name])) for name in getattr(table, "columns", table)]
    rows = array_of(table.toarray() if hasattr(table, "toarray") else table)
    if rows.ndim != 2:
        raise InputError(f"a table has rows and columns, but this has the shape {rows.shape}")
    return [(f"x{k}", _cells(column)) for k, column in enumerate(rows.T, 1)]


def array_of(cells: Any) -> NDArray[Any]:
    uneven = InputError("the table's rows differ in length; give features and labels as a tuple")
    try:
        array = np.asarray(cells, dtype=object)
    except ValueError:
        raise uneven from None
    if array.ndim == 1 and any(np.ndim(cell) for cell in array[:1]):
        raise uneven
    return array


def labelled(features: Any, labels: Any) -> Columns:
    """The columns of scikit-learn's (X, y), with y last."""
    columns = columns_of(features)
    name = str(getattr(labels, "name", None) or "y")
    while name.lower() in (taken.lower() for taken, _ in columns):
        name += "_"
    return [*columns, (name, _cells(labels))]


def _cells(column: Any) -> list[Any]:
    cells = np.asarray(column, dtype=object)
    if cells.ndim == 0 or cells.size != len(cells):
        raise InputError(f"a column has one value for each row, not the shape {cells.shape}")
    return [_cell(cell.item() if isinstance(cell, np.generic) else cell) for cell in cells.flat]


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, str) and not value.strip():
        return "NaN"  # A row of empty cells would be skipped.
    return int(value) if isinstance(value, bool) else value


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
