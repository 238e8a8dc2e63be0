"""Prints the translation units of a unity build that cover the given sources.

Usage: tidy_units.py BUILD_FOLDER SOURCE...
"""

import json
import re
import sys
from pathlib import Path


def sources_of(unit: Path) -> set[Path]:
    if "Unity" not in unit.parts:
        return {unit}
    return {Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())}


def main(build: str, *names: str) -> None:
    wanted = {Path(name).resolve() for name in names}
    covered: set[Path] = set()
    for command in json.loads(Path(build, "compile_commands.json").read_text()):
        unit = Path(command["file"]).resolve()
        sources = sources_of(unit) & wanted
        if sources - covered:
            print(unit)
        covered |= sources
    # Sources of other CMake projects, for which clang-tidy borrows a neighbour's flags.
    for source in sorted(wanted - covered):
        print(source)


if __name__ == "__main__":
    main(*sys.argv[1:])
