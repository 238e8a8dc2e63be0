"""Turns a cluster that is given as a dict into the files that the programs read."""

import datetime
import json
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from . import _tables
from ._errors import InputError

Config = str | os.PathLike[str] | Mapping[str, Any]
Keys = tuple[str | int, ...]


class Scratch:
    """A temporary folder. Unlike tempfile's, it is not removed by a forked child that exits."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pushsum-"))
        self.remove = weakref.finalize(self, _remove, self.path, os.getpid())

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self.remove()


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)


def duration(value: float | datetime.timedelta) -> str:
    """Seconds as the programs spell them, within the range that they take."""
    seconds = value.total_seconds() if isinstance(value, datetime.timedelta) else float(value)
    if not seconds >= 0:
        raise InputError(f"a time is a number of seconds from 0 up, not {value}")
    return f"{min(seconds, 1e8):.6f}s"


class ClusterFile:
    """The file for a path or a dict. A dict and its tables are written into `folder`."""

    def __init__(self, config: Config, folder: Path) -> None:
        self._folder = folder
        self._keys_of_lines: list[Keys] = []
        if isinstance(config, Mapping):
            self._agents = config.get("agents")
            self.path = folder / "cluster.yaml"
            lines = list(self._lines(config, (), "", ""))
            self._keys_of_lines = [keys for keys, _ in lines]
            self.path.write_text("".join(text + "\n" for _, text in lines), "utf-8",
                                 "surrogateescape")
        elif _tables.is_path(config):
            self.path = Path(config).absolute()
        else:
            raise TypeError(f"a cluster is a path or a dict, not {type(config).__name__}")

    def reword(self, text: str) -> str:
        """Makes a program's message speak of the dict's keys, not of files that nobody saw."""
        def place(found: re.Match[str]) -> str:
            keys = self._keys_of_lines[int(found[1]) - 1] if found[1] else ()
            return _spell(keys) or "the dict"

        folder = re.escape(f"{self._folder}/")
        text = re.sub(folder + r"cluster\.yaml(?::(\d+))?", place, text)
        text = re.sub(r"(the dict: )the file (is larger .*)",
                      r"\1as text it \2; give long vectors as an array under `inputs`", text)
        return re.sub(folder + r"(\S+)\.csv(?::(\d+))?", _row_of_table, text)

    def _lines(self, value: Any, keys: Keys, start: str, end: str) -> Iterator[tuple[Keys, str]]:
        """The value as JSON, which is YAML too, and the keys that each line stands for."""
        value = _plain(self._as_file(value, keys))
        if isinstance(value, Mapping):
            yield keys, start + "{"
            for key, item in value.items():
                name = str(_plain(key))
                yield from self._lines(item, (*keys, name), _scalar(name, keys) + ": ", ",")
            yield keys, "}" + end
        elif isinstance(value, list) and all(type(item) in (int, float) for item in value):
            yield keys, start + json.dumps(value) + end
        elif isinstance(value, list):
            yield keys, start + "["
            for index, item in enumerate(value):
                yield from self._lines(item, (*keys, index), "", ",")
            yield keys, "]" + end
        else:
            yield keys, start + _scalar(value, keys) + end

    def _as_file(self, value: Any, keys: Keys) -> Any:
        """Where the key takes a file, its absolute path. A table is written out first."""
        match keys:
            case ("inputs",) if isinstance(value, str) and value == "index":
                return value
            case ("task", "data") | ("agents", _, "input-files", _) if isinstance(value, Mapping):
                return value
            case ("inputs",) if value is not None and not _tables.is_path(value):
                return self._write(keys, self._input_columns(value))
            case ("task", "data") | ("task", "data", "file") | ("agents", _, "data") \
                    if value is not None and not _tables.is_path(value):
                is_pair = isinstance(value, tuple) and len(value) == 2
                return self._write(
                    keys, _tables.labelled(*value) if is_pair else _tables.columns_of(value))
            case (("inputs",) | ("topology", "file") | ("task", "data") | ("task", "data", "file")
                  | ("agents", _, "data" | "input-file") | ("agents", _, "input-files", _)
                  | ("agents", _, "input-files", _, "file")) if _tables.is_path(value) and value:
                return Path(value).absolute()
        return value

    def _write(self, keys: Keys, columns: _tables.Columns) -> Path:
        path = self._folder / f"{_spell(keys)}.csv"
        _tables.write(path, columns)
        return path

    def _input_columns(self, inputs: Any) -> _tables.Columns:
        """From a row for each agent in order, a dict by id, or a data frame with the ids."""
        ids = None
        if hasattr(inputs, "columns"):
            columns = _tables.columns_of(inputs)
            if any(name.lower() == "id" for name, _ in columns):
                return columns
            return [("id", list(map(str, inputs.index))), *columns]
        if hasattr(inputs, "items"):
            ids, inputs = [key for key, _ in inputs.items()], [row for _, row in inputs.items()]
            if all(isinstance(row, Mapping) for row in inputs):  # A summary's readings.
                fields = dict.fromkeys(field for row in inputs for field in row)
                return _tables.columns_of({"id": list(map(str, ids)), **{
                    field: [row.get(field) for row in inputs] for field in fields}})
        rows = _tables.array_of(inputs)
        columns = _tables.columns_of(rows[:, None] if rows.ndim == 1 else rows)
        agents = _plain(self._agents)
        if ids is None and isinstance(agents, list):
            ids = [agent.get("id") if isinstance(agent, Mapping) else agent for agent in agents]
        elif ids is None:
            ids = list(range(agents if isinstance(agents, int) else len(rows)))
        if len(ids) != len(rows):
            raise InputError(f"inputs: there are {len(rows)} rows for {len(ids)} agents")
        return [("id", list(map(str, ids))), *columns]


def _plain(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return duration(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars, and those of pandas and PyTorch.
        return value.tolist()
    return list(value) if isinstance(value, (tuple, range)) else value


def _scalar(value: Any, keys: Keys) -> str:
    if value is None or isinstance(value, (str, int, float)):
        # YAML has no surrogate pairs, which JSON's ASCII form would use.
        return json.dumps(value, ensure_ascii=False)
    raise InputError(f"{_spell(keys)}: a cluster file cannot hold a {type(value).__name__}; give "
                     "a number, text, a list or a dict")


def _spell(keys: Keys) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


def _row_of_table(found: re.Match[str]) -> str:
    """Line 1 is the header, and Python counts rows from 0."""
    return found[1] + (f", row {int(found[2]) - 2}" if int(found[2] or 0) > 1 else "")
