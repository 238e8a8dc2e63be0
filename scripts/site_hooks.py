"""Lets MkDocs build pages that are written to be read in the repository as plain Markdown.

- The menu is made from the headings and links of docs/index.md.
- The words that tell the tests how to run a block are taken off its fence, or become its title.
- A file or folder outside docs/ that a page links to becomes a page under repository/.
"""

import html
import logging
import os
import re
from pathlib import Path
from typing import Any, Callable

import pygments
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
FENCE = re.compile(r"^(?P<indent> *)```(?P<language>\w*)(?P<words>[^\n]*)\n(?P<rest>.*?^\1```)$",
                   re.M | re.S)
# Code is matched first, so that nothing in it is taken for a link.
LINK = re.compile(FENCE.pattern + r"|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)#\s]+)", re.M | re.S)


def place_in_site(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return str(path.relative_to(DOCS))
    return f"repository/{path.relative_to(ROOT)}".removesuffix(".md") + ".md"


def replace_links(page: Path, text: str, replacement: Callable[[Path], str]) -> str:
    def replace(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = (page.parent / match["path"]).resolve()
        if not target.exists():
            raise PluginError(f"{page} links to {match['path']}, which does not exist")
        return "](" + replacement(target)
    return LINK.sub(replace, text)


def plain_fence(fence: re.Match[str]) -> str:
    words = dict(word.partition("=")[::2] for word in fence["words"].split())
    title = words.get("file", "Output" if "output" in words else "")
    options = f' title="{title}"' if title else ""
    return f"{fence['indent']}```{fence['language']}{options}\n{fence['rest']}"


def listing(path: Path) -> str:
    """The HTML for a source file, or for the files directly in a folder."""
    if path.is_dir():
        return "".join(f"<h2>{html.escape(file.name)}</h2>{listing(file)}"
                       for file in sorted(path.iterdir()) if file.is_file())
    try:
        lexer = get_lexer_for_filename("header.hpp" if path.suffix == ".h" else path.name)
    except ClassNotFound:
        lexer = TextLexer()
    text = path.read_text(errors="replace")
    return str(pygments.highlight(text, lexer, HtmlFormatter(wrapcode=True)))


def on_config(config: Any) -> None:
    # Otherwise MkDocs lists every page under repository/ as missing from the menu.
    logging.getLogger("mkdocs.structure.nav").setLevel(logging.WARNING)
    config["nav"] = [{"Overview": "index.md"}]
    for section in (DOCS / "index.md").read_text().split("\n## ")[1:]:
        rows = re.findall(r"(?m)^\| \[(.+?)\]\((.+?)\)", section)
        config["nav"].append({section.partition("\n")[0]: [
            {title: place_in_site((DOCS / link).resolve())} for title, link in rows]})


def on_files(files: Any, config: Any) -> None:
    paths = [Path(file.abs_src_path).resolve() for file in files.documentation_pages()]

    def add(target: Path) -> str:
        if not target.is_relative_to(DOCS) and target not in paths:
            paths.append(target)
            file = File(place_in_site(target), str(DOCS), config["site_dir"], False)
            file.abs_src_path = str(target)
            files.append(file)
        return ""

    for path in paths:  # The list grows as links are found.
        if path.suffix == ".md":
            replace_links(path, path.read_text(), add)


def on_page_read_source(page: Any, config: Any) -> str:
    path = Path(page.file.abs_src_path).resolve()
    if path.suffix != ".md":
        return f"# `{path.relative_to(ROOT)}`\n"
    folder = Path(place_in_site(path)).parent
    text = replace_links(path, path.read_text(),
                         lambda target: os.path.relpath(place_in_site(target), folder))
    return FENCE.sub(plain_fence, text)


def on_page_context(context: Any, page: Any, config: Any, nav: Any) -> None:
    """Source is added after the page has been indexed, so that a search finds only the manual."""
    path = Path(page.file.abs_src_path)
    if path.suffix != ".md":
        page.title = str(path.relative_to(ROOT))
        page.content += listing(path)
