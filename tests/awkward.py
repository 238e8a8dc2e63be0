"""Seeded names and numbers that try a writer's quoting, and a way to see how they were read."""

from harness import pushsum_json

WORDS = ["north", "no", "null", "010", "1e3", "1.10", "a: b", "- x", "#7", "it's", '"q"', "a,b",
         "x;y", "[1]", "{k}", "&a", "*a", "!t", "|", "%", "@", "?", "~", "=", "\\_", "\\ud83c",
         "c:\\new", "<b>", "&amp;", "hall\u00a0A", "café", "Северная теплица", "東京", "🌱"]


def names(chance, count, words=WORDS):
    """Different valid ids. Some are long enough for PyYAML to fold them over lines."""
    found = {}
    while len(found) < count:
        name = " ".join(chance.choices(words, k=chance.choice([1, 1, 2, 20])))
        if len(name.encode()) <= 200:
            found[name] = None
    return list(found)


def numbers(chance, count):
    kinds = [lambda: chance.gauss(0, 30), lambda: float(chance.randrange(-99, 99)),
             lambda: float(f"1e{chance.randrange(-40, 40)}"),
             lambda: chance.gauss(0, 1) * 10.0 ** chance.randrange(-40, 40)]
    return [chance.choice(kinds)() for _ in range(count)]


def inputs_and_links(path):
    """Before its first round, an agent's estimate is its input."""
    result = pushsum_json("sim", path, "--rounds", 0)
    return ({agent["id"]: agent["estimate"] for agent in result["agents"]},
            {(link["from"], link["to"]) for link in result["links"]})
