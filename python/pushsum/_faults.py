"""`pushsum fault`."""

import dataclasses
import datetime
from collections.abc import Callable, Iterable
from typing import Any

from . import _config
from ._errors import InputError


@dataclasses.dataclass(frozen=True, kw_only=True)
class Link:
    """A link as the proxy sees it: its faults, and counts of its messages."""

    sender: str
    recipient: str
    faults: dict[str, Any]
    cut: bool
    offered: int
    dropped: int
    forwarded: int


class Faults:
    """The faults of a running cluster. Its file needs a `faults` section, even an empty one.

    A link is written as "a -> b", "a <-> b", "a -> *", "* -> b" or "all".
    """

    def __init__(self, ask: Callable[..., Any]) -> None:
        self._ask = ask

    def set(self, link: str = "all", *, duration: float | datetime.timedelta | None = None,
            **faults: Any) -> None:
        """Sets the named faults and keeps the others, as in `set("a -> b", loss=0.9)`.

        They are spelled as in the cluster file, with `max_gap` for `max-gap`. The proxy undoes the
        change after `duration` seconds, if that is given.
        """
        if not faults:
            raise InputError("name a fault to set, such as loss=0.5")
        words = [f"{key.replace('_', '-')}="
                 f"{_config.duration(value) if isinstance(value, datetime.timedelta) else value}"
                 for key, value in faults.items()]
        flags = [] if duration is None else [f"--for={_config.duration(duration)}"]
        self._ask("fault", "set", *flags, arguments=[link, *words])

    def clear(self, link: str = "all") -> None:
        """Removes the faults and cuts, the cluster file's too."""
        self._ask("fault", "clear", arguments=[link])

    def partition(self, *groups: str | Iterable[str | int], one_way: bool = False) -> None:
        """Cuts the links between groups of ids. Agents that are not named make one more group.

        With `one_way`, only the links from an earlier group to a later one are cut.
        """
        ids = [[group] if isinstance(group, str) else list(map(str, group)) for group in groups]
        if any("," in name for group in ids for name in group):
            raise InputError("an id in a group cannot hold a comma; give a group as a list of ids")
        self._ask("fault", "partition", *["--one-way"] * one_way, arguments=map(",".join, ids))

    def heal(self) -> None:
        """Mends every cut link, and keeps the faults."""
        self._ask("fault", "heal")

    def links(self) -> list[Link]:
        return [Link(sender=link["from"], recipient=link["to"], faults=link["faults"],
                     cut=link["cut"], offered=link["offered"], forwarded=link["forwarded"],
                     dropped=link["dropped"] + link["overflowed"])
                for link in self._ask("fault", "list")["links"]]
