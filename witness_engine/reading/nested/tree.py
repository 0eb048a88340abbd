"""A place in a nested file, and what stands around it. JSON, HDF5 and MATLAB all look like this."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.reading.parts import MAX_ROWS, Part

_MOST_FACTS = 200
_MOST_ENTRIES = 1000


class Rank(IntEnum):
    """How much a part looks like the counts of an experiment."""

    UNKNOWN = 0
    FRACTIONS = 1
    UNLABELLED = 2
    LABELLED = 3


@dataclass(frozen=True, eq=False)
class FoundPart:
    """A part. `lacks` says what only the user can name, and `suggested` are likely answers.

    `keys` are the names above its numbers, where its own name does not give them all.
    """

    part: Part
    rank: Rank
    lacks: str = ""
    suggested: tuple[str, ...] = ()
    keys: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Node:
    """`key` is a name in a dictionary, or a position in a list."""

    value: Any
    key: str | int = ""
    parent: "Node | None" = None

    def children(self) -> Iterator["Node"]:
        """Those that hold more than a single value."""
        value = self.value
        if not isinstance(value, dict | list):
            return
        if len(value) > MAX_ROWS and isinstance(value, list) and not is_single(value[0]):
            raise InputError(f"A list in the file has more than the limit of {MAX_ROWS:,} records.")
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            if not is_single(child):
                yield Node(child, key, self)

    def upwards(self) -> Iterator["Node"]:
        node: Node | None = self
        while node:
            yield node
            node = node.parent

    @cached_property
    def path(self) -> tuple[str | int, ...]:
        return (*self.parent.path, self.key) if self.parent else ()

    @property
    def heading(self) -> str:
        """The nearest name on the way up."""
        return next((key for key in reversed(self.path) if isinstance(key, str) and key), "")

    @cached_property
    def facts(self) -> dict[str, Any]:
        """The single values in this dictionary, and in a `header` or `metadata` within it."""
        if not isinstance(self.value, dict) or len(self.value) > _MOST_ENTRIES:
            return {}
        facts: dict[str, Any] = {}
        for child in self.children():
            if any(word in str(child.key).lower() for word in ("head", "meta", "conf", "param")):
                facts |= child.facts
        own = {key: single(value) for key, value in self.value.items() if is_single(value)}
        own |= {key: value for key, value in facts.items() if key not in own}
        return dict(list(own.items())[:_MOST_FACTS])

    def stated(self, *names: str) -> int | None:
        """The nearest whole number above zero under one of these names."""
        for node in self.upwards():
            for name in names:
                if type(number := node.facts.get(name)) is int and number > 0:
                    return number
        return None

    def remarks(self) -> list[tuple[int, str]]:
        """What the dictionaries on the way up state, nearest first."""
        facts = (fact for node in self.upwards() for fact in node.facts.items())
        return [(0, f"{key}: {value}") for key, value in facts if value is not None]


def is_single(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.size == 1
    return not isinstance(value, dict | list)


def single(value: Any) -> Any:
    return value.item() if isinstance(value, np.ndarray) else value


def cell(value: Any) -> str:
    """A single value as a table's cell."""
    value = single(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value).strip()


def path_name(path: tuple[str | int, ...]) -> str:
    """`results/0/counts`, or `data{7}` for MATLAB's cells."""
    return "/".join(str(key)[:60] for key in path if key != "").replace("/{", "{")
