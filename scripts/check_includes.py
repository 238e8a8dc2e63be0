"""Checks that the #include lines between the project's folders all point one way.

Usage: check_includes.py [ROOT]
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


class Folder(NamedTuple):
    # The top-level folders that it may include, and with them whatever those may.
    uses: str
    # Its sub-folders, each of which may include those before it. "." is the folder's own files.
    # With no order, the folder is one unit.
    order: str = ""


FOLDERS = {
    "core": Folder("", ". cycle dispatch optimize optimize/fit mixing summary "
                   "allreduce member"),
    "config": Folder("core", "text yaml table graph . matpower data file task"),
    "runtime": Folder("config"),
    "proto": Folder(""),
    "net": Folder("runtime proto", ". tls push http rpc status push/grpc push/udp daemon"),
    "sim": Folder("config", ". chaos"),
    "analysis": Folder("sim"),
    "agentd": Folder("net", "input ."),
    "proxy": Folder("net"),
    "coordinator": Folder("net"),
    "cli": Folder("net analysis",
                  "output client mqtt certs compose launch report model commands ."),
}

INCLUDE = re.compile(r'\s*#\s*include\s*["<](.+?)[">]')


def usable_from(top: str) -> set[str]:
    direct = FOLDERS[top].uses.split()
    return set(direct).union(*map(usable_from, direct))


def place_of(path: Path) -> tuple[str, str]:
    """A file's top-level folder and its sub-folder."""
    return path.parts[0], "/".join(path.parts[1:-1]) or "."


def may_include(source: Path, header: Path) -> bool:
    (top, sub), (header_top, header_sub) = place_of(source), place_of(header)
    if top != header_top:
        return header_top in usable_from(top)
    order = FOLDERS[top].order.split()
    return sub not in order or header_sub not in order[order.index(sub) + 1:]


def resolve(root: Path, source: Path, name: str) -> Path | None:
    """The project's file that an #include names, or None for a library's."""
    if name.startswith("pushsum/") and name.endswith(".pb.h"):
        return Path("proto", name)
    candidates = (Path(os.path.normpath(path)) for path in (source.parent / name, Path(name)))
    return next((path for path in candidates if (root / path).is_file()), None)


def problems(root: Path) -> Iterator[str]:
    for top, folder in FOLDERS.items():
        for file in sorted([*(root / top).rglob("*.h"), *(root / top).rglob("*.cc")]):
            source = file.relative_to(root)
            if folder.order and place_of(source)[1] not in folder.order.split():
                yield f"{source}: {source.parent}/ has no place in the order of {top}/"
            for number, line in enumerate(file.read_text().splitlines(), 1):
                match = INCLUDE.match(line)
                header = resolve(root, source, match[1]) if match else None
                if header and not may_include(source, header):
                    yield f"{source}:{number}: {source.parent}/ must not include {header}"


def main(root: str = str(Path(__file__).resolve().parent.parent)) -> int:
    found = list(problems(Path(root)))
    if found:
        print(*found, "Move the shared code to a folder that both may use, or change the table in "
              "scripts/check_includes.py.", sep="\n", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
