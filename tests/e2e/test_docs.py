"""The commands and links of the README and the docs work; doc_pages.py has the rules."""

import re

import pytest

from doc_pages import FENCE, PAGES, run_script, script_of


def name_of(page):
    return page.name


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
])
def test_the_runner_notices_failures(text, passes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text + "\n")
    status, output = run_script(script_of(page), tmp_path)
    assert (status == 0) == passes, output


def test_broken_links_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n[1](#a-b) [2](page.md#c) [3](gone.md) [4](https://example.org)\n")
    assert list(broken_links(page)) == ["page.md#c", "gone.md"]
