"""Compares the output that a page shows with what its command printed, on standard input.

Every line shown must have been printed, in that order, though other lines may come between.
Spacing is ignored, `...` stands for any text, and numbers must agree to eight digits.

Usage: shown_output.py SHOWN NUMBERS_THAT_VARY
"""

import math
import re
import sys

NUMBER = r"(-?\d+(?:,\d{3}(?!\d))*(?:\.\d+)?(?:e[-+]?\d+)?)"


def matches(shown, printed, varying):
    pieces = re.split(NUMBER, " ".join(shown.split()))
    pattern = NUMBER.join(re.escape(text).replace(r"\.\.\.", ".*?") for text in pieces[::2])
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return found and all(
        want in varying or math.isclose(*(float(n.replace(",", "")) for n in (want, got)),
                                        rel_tol=1e-8)
        for want, got in zip(pieces[1::2], found.groups()))


def first_missing(shown, printed, varying=()):
    remaining = iter(printed.splitlines())
    for line in filter(str.strip, shown.splitlines()):
        if not any(matches(line, candidate, varying) for candidate in remaining):
            return line
    return None


if __name__ == "__main__":
    if missing := first_missing(sys.argv[1], sys.stdin.read(), sys.argv[2].split(",")):
        sys.exit(f"the page shows a line that was not printed:\n{missing}")
