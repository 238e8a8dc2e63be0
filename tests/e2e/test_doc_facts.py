"""What the manual states in prose and tables, held against sources outside the page."""

import csv
import io
import re
from fractions import Fraction

import pandas
import pytest
from sklearn.linear_model import LogisticRegression

from doc_pages import blocks_of
from harness import BIN, ROOT, pushsum, pushsum_json

DOCS = ROOT / "docs"


def files_of(page):
    return {block.words["file"]: block.text for block in blocks_of(page) if "file" in block.words}


def table_of_masses():
    rows = re.findall(r"(?m)^\| (?:at the start|after round \d) \|(.*)\|$",
                      (DOCS / "concepts.md").read_text())
    return [[[Fraction(number) for number in cell.split(",")] for cell in row.split("|")]
            for row in rows]


def test_the_table_of_masses_follows_from_the_rules():
    table = table_of_masses()
    assert len(table) == 4
    for column, held in enumerate([[24, 8, 4], [1, 1, 1]]):
        given, seen, total = [0, 0, 0], [0, 0, 0], sum(held)
        for number, row in enumerate(table):
            waiting = given[0] - seen[0]
            assert [cell[column] for cell in row] == [*held, given[0], waiting, total]
            assert sum(held) + waiting == total
            held = [Fraction(mass, 2) for mass in held]
            given = [before + share for before, share in zip(given, held)]
            for sender in (1, 2) if number == 0 else (0, 1, 2):
                held[(sender + 1) % 3] += given[sender] - seen[sender]
                seen[sender] = given[sender]


def test_the_agents_go_through_the_table_of_masses(tmp_path):
    ring = tmp_path / "ring.yaml"
    ring.write_text(files_of(DOCS / "concepts.md")["ring.yaml"])
    pushsum("sim", ring, "--rounds", 3, "--trace", tmp_path / "rounds.csv")
    traced = [[float(row["z0"]), float(row["w"])]
              for row in csv.DictReader((tmp_path / "rounds.csv").read_text().splitlines())]
    assert traced == [cell for row in table_of_masses()[1:] for cell in row[:3]]

    ring.write_text(ring.read_text().replace("robust", "plain"))
    wrong = pushsum_json("sim", ring, "--rounds", 100)["agents"][0]["estimate"][0]
    assert f"agree on {wrong:.1f}." in (DOCS / "concepts.md").read_text()


def test_scikit_learn_gives_the_probabilities_of_the_fitting_guide():
    page = DOCS / "guides" / "fitting.md"
    tables = {name: pandas.read_csv(io.StringIO(text))
              for name, text in files_of(page).items() if name.endswith(".csv")}
    new = tables.pop("new.csv")
    birds = pandas.concat(tables.values()).dropna()

    def features(rows):
        sizes = ["wing_mm", "mass_g"]
        scaled = (rows[sizes] - birds[sizes].mean()) / birds[sizes].std(ddof=0)
        return scaled.assign(**{site: rows.site == site for site in sorted(set(birds.site))})

    model = LogisticRegression(C=12.5, solver="newton-cg", tol=1e-8)
    expected = model.fit(features(birds), birds.species).predict_proba(features(new))
    shown = next(block.text for block in blocks_of(page) if block.text.startswith("prediction,"))
    probabilities = pandas.read_csv(io.StringIO(shown)).filter(like="p(").values
    assert probabilities == pytest.approx(expected, abs=1e-6)


def test_the_programs_have_the_messages_that_troubleshooting_quotes():
    programs = (BIN / "pushsum").read_bytes() + (BIN / "pushsum-agentd").read_bytes()
    tables = re.findall(r"(?m)^\| message \|.*\n((?:\|.*\n)+)",
                        (DOCS / "troubleshooting.md").read_text())
    quoted = re.findall(r"(?m)^\| `(.+?)` \|", "".join(tables))
    assert len(quoted) > 20
    phrases = [phrase.strip() for message in quoted for phrase in message.split("...")]
    assert [phrase for phrase in phrases if phrase.encode() not in programs] == []
