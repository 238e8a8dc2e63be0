"""pushsum init --from, on a small case that has something of everything."""

import pytest
import yaml

from harness import ROOT, pushsum, pushsum_json

CASE = """function mpc = small  % mpc.bus = [ in a comment
mpc.version = '2';
%{
mpc.gen = [ 1 ];
%}
mpc.bus = [
    1   3   0     0  135/sqrt(3);
    2   1   150   0  135;  % a load
    30, 1, -1e1, 0, ...
        135
    4   4   999   0  135; 5 1 0 0 135];
mpc.gen = [
    1   0 0 Inf -Inf 1 100  1  100  0;
    1   0 0 0   0    1 100  0  500  0;
    30  0 0 0   0    1 100  1  90   10;
    4   0 0 0   0    1 100  1  500  0;
    1   0 0 0   0    1 100  1  Inf  0;
];
mpc.gencost = [
    2 0 0 2  20  150   0   0    0   0;
    2 0 0 4  1   1     1   1    0   0;
    1 0 0 3  0   0     20  200  80  1700;
    2 0 0 1  0   0     0   0    0   0;
    2 0 0 4  0   0.5   40  0    0   0;
];
mpc.branch = [
    1  2   0 0 0 0 0 0 0 0 1;
    2  1   0 0 0 0 0 0 0 0 1;
    2  30  0 0 0 0 0 0 0 0 1;
    1  30  0 0 0 0 0 0 0 0 0;
    4  30  0 0 0 0 0 0 0 0 1;
];
mpc.dcline = [5 1 1];
mpc.bus_name = { 'North; bus = 1'; 'South' };
"""


@pytest.fixture
def convert(tmp_path):
    def run(text, *flags, **options):
        (tmp_path / "case.m").write_text(text)
        return pushsum("init", "grid.yaml", "--from", "case.m", *flags, cwd=tmp_path, **options)
    return run


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_case_becomes_a_cluster_file_that_runs(convert, tmp_path, newline):
    said = convert(CASE.replace("\n", newline)).stdout
    text = (tmp_path / "grid.yaml").read_text()
    for words in (said, text):
        assert "4 buses and 3 generators" in words and "2 out of service" in words
        assert "Line limits and losses are ignored" in words
    # PyYAML follows YAML 1.1, in which a number with an exponent needs a point.
    written = yaml.safe_load(text.replace("1e+30", "1.0e+30"))
    assert written["agents"] == [
        {"id": "bus1", "generators": [{"linear": 20, "constant": 150, "min": 0, "max": 100},
                                      {"quadratic": 0.5, "linear": 40, "min": 0, "max": 1e30}]},
        {"id": "bus2", "demand": 150},
        {"id": "bus30", "demand": -10,
         "generator": {"points": [[0, 0], [20, 200], [80, 1700]], "min": 10, "max": 90}},
        {"id": "bus5"}]
    assert written["topology"]["links"] == ["bus1 <-> bus2", "bus1 <-> bus5", "bus2 <-> bus30"]
    status = pushsum_json("sim", tmp_path / "grid.yaml")
    assert (status["estimate"], status["objective"]) == ([25], 2150 + 700)
    assert [agent["allocations"] for agent in status["agents"]] == [[100, 0], [], [40], []]


@pytest.mark.parametrize("old, new, complaint", [
    ("mpc.bus =", "mpc.buses =", "case.m: there is no table `mpc.bus`"),
    ("mpc.gencost", "mpc.other", "case.m: `gencost` has 0 rows and `gen` has 5"),
    ("mpc.dcline = [5 1 1];", "", "no branches in service lead from bus1 to bus5"),
    ("[5 1 1]", "[6 1 1]", "case.m:33: there is no bus 6"),
    ("[5 1 1]", "[5 1]", "case.m:33: this row has 2 columns; it needs at least 3"),
    ("[5 1 1]", "[5 1 1]'", "case.m:33: code follows this table"),
    ("1];\nmpc.bus_name = { 'North; bus = 1'; 'South' };", "1", "case.m:33: this table never"),
    ("mpc.bus_name", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", "case.m:34: this line computes `bus`"),
    ("150   0  135", "100+50 0 135", "case.m:8: column 3 is '100+50'"),
    ("150   0  135", "150 135", "case.m:8: this row has 4 columns, but the table's first has 5"),
    ("; 5 1 0", "; 2 1 0", "case.m:11: bus2 is listed twice"),
    ("90   10", "9 10", "case.m:15: max is 9, under min"),
    ("20  200", "20 900", "case.m:22: the cost is not convex"),
    ("1 0 0 3", "1 0 0 4", "case.m:22: the count in column 4 is 4"),
    ("1 0 0 3", "3 0 0 3", "case.m:22: the cost model is 3"),
    ("0   0.5", "1 0.5", "case.m:24: this cost has degree 3"),
    ("0   0.5", "0 -0.5", "case.m:24: quadratic is -0.5"),
])
def test_a_bad_case_is_explained_and_nothing_is_written(convert, tmp_path, old, new, complaint):
    assert old in CASE
    assert complaint in convert(CASE.replace(old, new), code=2).stderr
    assert not (tmp_path / "grid.yaml").exists()


def test_a_case_is_only_for_a_dispatch(convert):
    assert "remove --task" in convert(CASE, "--task", "average", code=2).stderr


def test_the_example_has_the_price_that_it_states(tmp_path):
    pushsum("init", tmp_path / "c.yaml", "--from", ROOT / "config/examples/valley.m")
    assert pushsum_json("sim", tmp_path / "c.yaml")["estimate"] == [30]
