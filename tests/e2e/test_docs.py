"""The commands and links of the README and the docs work; doc_pages.py has the rules."""

import re

import pytest

from doc_pages import FENCE, PAGES, run_script, script_of
from harness import ROOT
from shown_output import first_missing


def name_of(page):
    return str(page.relative_to(ROOT)).removeprefix("docs/")


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", page.read_text()))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text()))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            yield link


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=name_of)
def test_commands_work(page, tmp_path):
    status, output = run_script(script_of(page), tmp_path)
    assert status == 0, output[-4000:]


def test_links_lead_somewhere():
    assert [(page.name, link) for page in PAGES for link in broken_links(page)] == []


@pytest.mark.parametrize("text, passes", [
    ("```sh\nfalse\ntrue\n```", False),
    ("```sh\nfalse | cat\n```", False),
    ("```sh fails\ntrue\n```", False),
    ("```yaml file=a.yaml\nagnets: 1\n```", False),
    ("```sh fails\nfalse\ntrue\n```\n```sh skip\nfalse\n```", True),
    ("```text file=a/b\nit's\n```\n```sh\ngrep -q \"it's\" a/b\n```", True),
    ("```sh\necho a\n```\n```text output\nb\n```", False),
    ("```sh\necho a\n```\n```sh\necho b\n```\n```text output\na\n```", False),
    ("```sh eventually\necho >>n\nwc -l <n\n```\n```text output\n3\n```", True),
    ("```sh\necho a 1; echo b 2 >&2\n```\n```text output any=7\na 1\nb 7\n```", True),
])
def test_the_runner_notices_failures(text, passes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text + "\n")
    status, output = run_script(script_of(page), tmp_path)
    assert (status == 0) == passes, output


@pytest.mark.parametrize("shown, printed, missing", [
    ("a  1\n\nc", "a 1\nb\nc\n", None),
    ("c\na", "a\nc", "a"),
    ("mean 17.666666666666714", "mean 17.66666666666662", None),
    ("mean 17.6667", "mean 17.6666", "mean 17.6667"),
    ("mean 3", "mean -3", "mean 3"),
    ("mean 3", "mean 3 or so", "mean 3"),
    ("round 55: 3 ...", "round 1,204: 3 members", None),
    ("round 55: 3 ...", "round 55: 4 members", "round 55: 3 ..."),
    ("at 10.0.0.1:7400.", "at 10.0.0.2:7400.", "at 10.0.0.1:7400."),
])
def test_shown_output_is_compared(shown, printed, missing):
    assert first_missing(shown, printed, varying=["55"]) == missing


def test_broken_links_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n[1](#a-b) [2](page.md#c) [3](gone.md) [4](https://example.org)\n")
    assert list(broken_links(page)) == ["page.md#c", "gone.md"]
