"""pushsum report."""

import csv
import re
from html.parser import HTMLParser

import pytest

from harness import EIGHT, agents_of, mean, pushsum, pushsum_json, write_cluster

EXPONENTIAL = {"kind": "exponential"}
QUICK = ("--loss", "0,30%", "--seeds", 3, "--rounds", 300)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


def report(path, *flags, name="out"):
    """The page, and each run's errors by (experiment, algorithm, loss, seed) and round."""
    page = path.parent / f"{name}.html"
    pushsum("report", path, "-o", page, *flags)
    runs = {}
    for row in csv.DictReader(page.with_suffix(".csv").read_text().splitlines()):
        key = row["experiment"], row["algorithm"], row["loss"], row["seed"]
        runs.setdefault(key, {})[int(row["round"])] = float(row["error"])
    return Page(page), runs


def last_errors(runs, *prefix):
    errors = [run[max(run)] for key, run in runs.items() if key[:len(prefix)] == prefix]
    assert errors
    return errors


def test_shows_the_bias_of_algorithm_1_and_the_optimizers(cluster_file):
    path = cluster_file(agents=agents_of(EIGHT), topology=EXPONENTIAL, faults={"loss": 0.3})
    page, runs = report(path, *QUICK)
    assert page.values("id") == ["average", "sample-minimize"]
    assert page.values("role").count("img") == 4 and "off by" in page.text
    assert max(last_errors(runs, "average", "plain", "0")) < 1e-9
    assert min(last_errors(runs, "average", "plain", "0.3")) > 1e-4
    for algorithm in ("robust", "convergent"):
        assert max(last_errors(runs, "average", algorithm)) < 1e-11
    assert max(last_errors(runs, "sample-minimize", "newton")) < 1e-11
    assert max(last_errors(runs, "sample-minimize", "gradient-tracking")) < 1e-6
    assert 1e-6 < max(last_errors(runs, "sample-minimize", "dual-averaging")) < 1

    estimates = [agent["estimate"][0] for agent in
                 pushsum_json("sim", path, "--rounds", 10, "--seed", 2)["agents"]]
    assert runs["average", "convergent", "0.3", "2"][10] == pytest.approx(
        max(abs(estimate / mean(EIGHT) - 1) for estimate in estimates))
    assert report(path, *QUICK)[1] == runs


def test_a_file_on_the_tree_gets_its_trees_drawn_and_the_same_experiments(cluster_file):
    ids = ["<u>w</u>", "hub", "e"]

    def line(mixing):
        return report(cluster_file(agents=[{"id": id, "input": len(id)} for id in ids],
                                   topology={"kind": "line"}, task={"mixing": mixing}), *QUICK)
    page, runs = line("tree")
    assert runs == line("gossip")[1]
    assert page.values("id") == ["trees", "average", "sample-minimize"]
    assert "the root is hub; sums go up in at most 1 hop," in page.text
    assert page.values("class").count("branch") == 4
    assert ids[0] in page.text and "u" not in [tag for tag, _ in page.tags]
    # The inputs are 8, 3 and 1. Only the hub has their mean after round 1, and all after round 2.
    assert runs["average", "tree", "0", "1"] == {0: 1, 1: 1, 2: 0}


def test_the_page_stands_alone_and_names_stay_text(tmp_path):
    name = '<script>alert("x")</script> &amp;'
    path = write_cluster(tmp_path / "c.yaml", name=name, agents=agents_of([1, 2]),
                         topology=EXPONENTIAL, faults={"loss": 0.5, "burst": 4})
    page, runs = report(path, *QUICK, name='a "b" #1')
    assert name in page.text and "script" not in [tag for tag, _ in page.tags]
    assert page.values("href") == ["data:,", "a%20%22b%22%20%231.csv"]
    assert not page.values("src") and "url(" not in page.text
    assert all(re.fullmatch(r"[\d., ]+", points) for points in page.values("points"))
    assert {key[2] for key in runs} == {"0", "0.3", "file"}


def test_a_least_squares_fit_is_measured_against_its_known_minimum(cluster_file, tmp_path):
    # The best line is y = 0.5 + 1.0 x, and every residual is 0.5 in size.
    (tmp_path / "rows.csv").write_text("x,y\n0,0\n0,1\n2,2\n2,3\n")
    page, runs = report(cluster_file(agents=2, topology=EXPONENTIAL, task={
        "kind": "minimize", "cost": {"loss": "squared", "intercept": True},
        "data": {"file": "rows.csv"}, "set": {"ball": 5}}), *QUICK)
    assert page.values("id") == ["minimize", "sample-average"]
    assert "minimum, 0.125," in page.text
    assert runs["minimize", "newton", "0", "1"][0] == pytest.approx((14 / 8 - 0.125) / 0.125)
    assert max(last_errors(runs, "minimize", "newton")) < 1e-11


def test_says_which_methods_cannot_solve_the_task(cluster_file):
    page, _ = report(cluster_file(agents=agents_of([1, 2, 9]), topology=EXPONENTIAL, task={
        "kind": "minimize", "cost": {"loss": "distance"}}), *QUICK)
    assert page.values("id") == ["minimize", "sample-average", "sample-minimize"]
    assert "newton needs a smooth loss" in page.text


@pytest.mark.parametrize("mixing", ["tree", "gossip"])
def test_dispatch(cluster_file, mixing):
    generator = {"quadratic": 0.005, "linear": 2, "min": 0, "max": 200}
    page, runs = report(cluster_file(
        agents=[{"id": "g", "generator": generator}, {"id": "town", "demand": 150}],
        topology=EXPONENTIAL, task={"kind": "dispatch", "mixing": mixing}), *QUICK)
    assert "demand, 3.5," in page.text
    assert max(last_errors(runs, "dispatch")) <= 1e-9


def test_never_overwrites_a_table_that_is_not_a_report(cluster_file, tmp_path):
    table = tmp_path / "inputs.csv"
    table.write_text("id,value\na,1\nb,2\n")
    path = cluster_file(inputs="inputs.csv", topology=EXPONENTIAL)
    assert "--output" in pushsum("report", path, "-o", tmp_path / "inputs.html", code=2).stderr
    assert table.read_text() == "id,value\na,1\nb,2\n"


@pytest.mark.parametrize("flag, value, complaint", [
    ("--loss", "30", "--loss"), ("--seeds", 0, "1 to"), ("--rounds", 0, "1 or more"),
    ("-o", "cluster.yaml", ".html"), ("-o", "absent/a.html", "folder")])
def test_bad_flags(cluster_file, tmp_path, flag, value, complaint):
    path = cluster_file(agents=agents_of([1, 2]), topology=EXPONENTIAL)
    assert complaint in pushsum("report", path, flag, value, code=2, cwd=tmp_path).stderr
