"""Compares JSON by its fields and their types. Fields may be added, but none may go or change."""


def fields(value, path=""):
    """Every (path, type) in a JSON value. The items of a list share one path."""
    found = {(path, "present")}
    if isinstance(value, dict):
        found.add((path, "object"))
        found.update(*(fields(item, f"{path}.{key}") for key, item in value.items()))
    elif isinstance(value, list):
        found.add((path, "list"))
        found.update(*(fields(item, f"{path}[]") for item in value))
    elif value is not None:
        found.add((path, "number" if type(value) in (int, float) else type(value).__name__))
    return found


def assert_fields_kept(old, new):
    assert old, "the released program gave nothing to compare with"
    assert sorted(fields(old) - fields(new)) == []
