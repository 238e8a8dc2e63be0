"""Input tables and input files as pandas, NumPy, csv and json write them."""

import csv
import json
import random

import numpy as np
import pandas as pd
import pytest

from awkward import inputs_and_links, names, numbers
from harness import pushsum

RING = {"kind": "ring"}
NUMBERED = "this row numbers the columns"


@pytest.fixture
def table(cluster_file):
    """Writes a cluster file for the input table `table`."""
    return lambda **sections: cluster_file(inputs="table", topology=RING, **sections)


@pytest.fixture
def own_file(cluster_file):
    return cluster_file(agents=[{"id": "a", "input-file": "input"}])


def random_inputs(seed):
    chance = random.Random(seed)
    return {name: numbers(chance, 3) for name in names(chance, 40)}


@pytest.mark.parametrize("seed, options", enumerate([
    {}, {"index_label": "id"}, {"header": False}, {"header": ["x", "y", "z"]}, {"sep": "\t"},
    {"sep": ";", "decimal": ","}, {"sep": "|"}, {"quoting": csv.QUOTE_ALL},
    {"quoting": csv.QUOTE_NONNUMERIC}, {"encoding": "utf-8-sig"}, {"encoding": "utf-16"},
    {"float_format": "%.17e", "lineterminator": "\r\n"},
]))
def test_a_frame_of_inputs_reads_back(seed, options, table, tmp_path):
    inputs = random_inputs(seed)
    pd.DataFrame.from_dict(inputs, orient="index").to_csv(tmp_path / "table", **options)
    assert inputs_and_links(table())[0] == inputs


@pytest.mark.parametrize("header", [[], [["id", "x", "y", "z"]]], ids=["bare", "headed"])
@pytest.mark.parametrize("seed, options", enumerate([
    {}, {"dialect": "excel-tab"}, {"dialect": "unix"}, {"delimiter": ";"}, {"delimiter": " "},
    {"quoting": csv.QUOTE_NONNUMERIC}, {"lineterminator": "\r\r\n"},
]))
def test_the_rows_of_the_csv_module_read_back(seed, options, header, table, tmp_path):
    inputs = random_inputs(seed)
    with open(tmp_path / "table", "w", newline="") as file:
        csv.writer(file, **options).writerows(header + [[k, *v] for k, v in inputs.items()])
    assert inputs_and_links(table())[0] == inputs


@pytest.mark.parametrize("sep", [",", "\t", ";"])
def test_a_series_with_numeric_ids_reads_back(sep, table, tmp_path):
    pd.Series([21.5, 19, 3]).to_csv(tmp_path / "table", sep=sep)
    assert inputs_and_links(table())[0] == {"0": [21.5], "1": [19], "2": [3]}


@pytest.mark.parametrize("rows, sections", [
    ([[0, 21.5], [1, 19.0]], {}), ([[0, 21.5], [1, 19.0]], {"agents": 2}),
    (np.array([[1, 21.5, 3], [2, 19, 4]]), {}), ([[1, 20], [2, 30]], {"agents": [1, 2]}),
    ([[0, 21.5], [1, 19.0]], {"task": {"kind": "summary", "fields": ["x"]}}),
])
def test_a_header_that_cannot_be_an_agent_is_refused(rows, sections, table, tmp_path):
    pd.DataFrame(rows).to_csv(tmp_path / "table", index=False)
    assert f"table:1: {NUMBERED}" in pushsum("sim", table(**sections), code=2).stderr


def test_a_header_that_can_be_an_agent_draws_a_warning(table, tmp_path):
    pd.DataFrame([[1, 20], [2, 30]]).to_csv(tmp_path / "table", index=False)
    assert f"table:1: {NUMBERED}" in pushsum("sim", table()).stderr
    assert inputs_and_links(table())[0] == {"0": [1], "1": [20], "2": [30]}
    assert NUMBERED not in pushsum("sim", table(agents=3)).stderr

    pd.Series({"a": 1.5, "b": 2.0}).rename_axis("station").to_csv(tmp_path / "table")
    assert f"table:1: {NUMBERED}" in pushsum("check", table()).stderr
    assert NUMBERED in pushsum("check", table(agents=["a", "b"]), code=2).stderr


@pytest.mark.parametrize("seed, write", enumerate([
    lambda path, x: np.savetxt(path, x),
    lambda path, x: np.savetxt(path, [x], delimiter=",", header="x"),
    lambda path, x: path.write_text(json.dumps(x)),
    lambda path, x: path.write_text(json.dumps(x, indent=2)),
    lambda path, x: path.write_text(json.dumps(x, separators=(",", ":"))),
    lambda path, x: pd.Series(x).to_csv(path, header=False, index=False),
    lambda path, x: pd.Series(x).to_csv(path, header=False, index=False, encoding="utf-16"),
    lambda path, x: pd.DataFrame([x]).to_csv(path, header=False, index=False),
    lambda path, x: pd.DataFrame([x]).to_csv(path, header=False, index=False, sep="\t"),
]))
def test_an_input_file_reads_back(seed, write, own_file, tmp_path):
    values = [0.0, *numbers(random.Random(seed), 9)]
    write(tmp_path / "input", values)
    assert inputs_and_links(own_file)[0] == {"a": values}
    assert "pandas" not in pushsum("sim", own_file).stderr


@pytest.mark.parametrize("sep", [",", "\t", ";"])
@pytest.mark.parametrize("shape, options, cause", [
    ((1, 6), {"index": False}, NUMBERED), ((3, 2), {"index": False}, NUMBERED),
    ((1, 6), {}, NUMBERED), ((6, 1), {}, NUMBERED),
    ((6, 1), {"header": False}, "the first column numbers the rows"),
])
def test_the_numbers_that_pandas_adds_are_not_coordinates(sep, shape, options, cause, own_file,
                                                          tmp_path):
    frame = pd.DataFrame(np.reshape(numbers(random.Random(1), 6), shape))
    frame.to_csv(tmp_path / "input", sep=sep, **options)
    message = pushsum("sim", own_file, code=2).stderr
    assert f"input:1: {cause}" in message and "header=False, index=False" in message


def test_a_lone_zero_above_a_column_draws_a_warning(own_file, tmp_path):
    pd.Series([21.5, 19.0]).to_csv(tmp_path / "input", index=False)
    assert "input:1: this 0 is read as a number" in pushsum("sim", own_file).stderr
    assert inputs_and_links(own_file)[0] == {"a": [0, 21.5, 19]}
