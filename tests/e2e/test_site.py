"""The manual as the site that `./run docs` builds."""

import functools
import http.server
import subprocess
import sys
import threading
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from selenium.webdriver.common.by import By

from doc_pages import PAGES
from harness import ROOT, eventually
from web import start_browser

pytestmark = pytest.mark.xdist_group("site")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.fetched, self.menu, self.prose = set(), [], [], set(), ""
        self.code_depth = 0
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.ids.add(attributes.get("id"))
        self.code_depth += tag in ("code", "script")
        if target := attributes.get("href") or attributes.get("src"):
            (self.links if tag == "a" else self.fetched).append(target)
            if "md-nav__link" in attributes.get("class", ""):
                self.menu.add(target)

    def handle_endtag(self, tag):
        self.code_depth -= tag in ("code", "script")

    def handle_data(self, text):
        self.prose += "code" if self.code_depth else text.lstrip()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = subprocess.run([sys.executable, "-m", "mkdocs", "build", "--site-dir", folder],
                           cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return {path: Page(path) for path in site.rglob("*.html") if path.name != "404.html"}


def test_every_link_and_anchor_leads_somewhere(pages):
    broken = []
    for path, page in pages.items():
        for link in map(urlsplit, page.links + page.fetched):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.scheme and not (target.is_file() and (
                    not link.fragment or unquote(link.fragment) in pages[target].ids)):
                broken.append((path.name, link.geturl()))
    assert broken == []


def test_nothing_is_fetched_from_elsewhere(pages):
    fetched = {url for page in pages.values() for url in page.fetched}
    assert fetched and [url for url in fetched if urlsplit(url).netloc] == []


def test_every_page_is_in_the_index_and_so_in_the_menu(site, pages):
    docs = ROOT / "docs"
    expected = {str(page.relative_to(docs).with_suffix(".html"))
                for page in PAGES if page.is_relative_to(docs)}
    assert expected - pages[site / "index.html"].menu == set()


def test_no_markdown_is_left_unrendered(pages):
    assert [(path.name, mark) for path, page in pages.items()
            for mark in ("```", "|---", "](", "**", "\n- ", "\n1. ") if mark in page.prose] == []


def test_a_linked_source_file_is_shown(site):
    assert "EndRobustRound" in (site / "repository" / "core" / "paper.h.html").read_text()


def test_a_search_finds_the_remedy_for_a_message(site):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, \
            start_browser() as browser:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            browser.get(f"http://127.0.0.1:{server.server_port}/index.html?q=infeasible")
            eventually(lambda: browser.find_elements(
                By.CSS_SELECTOR, ".md-search-result a[href*='troubleshooting.html']"))
        finally:
            server.shutdown()
