"""One sheet, path or array of a file, as named columns. Every table of counts is read from this."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from witness_engine.counts.completeness import MAX_ROWS as MAX_ROWS
from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import TextTable
from witness_engine.numerics.linalg import Array

MAX_COLUMNS = 256
SAMPLED_ROWS = 200


class StatedShots(NamedTuple):
    """The shots that a file states for a setting or a circuit, and the sum of its counts."""

    name: str
    stated: float
    total: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """`columns` hold the cells as text. An array's axes and a JSON's levels are columns too.

    `roles` is the reader's own proposal, from a role to a heading. Without one, the headings and
    the cells suggest it. `remarks` is the text around the table, each piece with its line, and
    `lines` has the line of each row. `bit_order` is None where the format does not fix it.
    `lists_shots` says that every shot is here, so that what is not listed never occurred.
    `device_sign` is as in `FileContents`. `shots` is None where the table itself may state them.
    `setting_keys` has the file's own name for each setting that the table only numbers.
    """

    name: str = ""
    headings: Sequence[str]
    columns: Sequence[Sequence[str]]
    roles: Mapping[str, str] | None = None
    lines: Sequence[int] | None = None
    remarks: Sequence[tuple[int, str]] = ()
    decimal_mark: str = "."
    bit_order: str | None = "left"
    lists_shots: bool = False
    simulated: bool = False
    notes: tuple[str, ...] = ()
    device_sign: str = ""
    shots: Sequence[StatedShots] | None = None
    setting_keys: Sequence[str] = ()

    @property
    def size(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def names(self) -> list[str]:
        """A name for every column, and no name twice."""
        return distinct(self.headings)

    def place(self, row: int) -> str:
        return f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"

    def number(self, cell: str) -> float | None:
        return self._text.number(cell)

    @cached_property
    def _text(self) -> TextTable:
        return TextTable([], None, self.decimal_mark)

    def sample(self, column: int) -> list[str]:
        """The cells of the first rows, without the empty ones."""
        return [cell for cell in self.columns[column][:SAMPLED_ROWS] if cell]

    def is_numeric(self, column: int) -> bool:
        """Whether most of the first rows hold a number there."""
        found = sum(self.number(cell) is not None for cell in self.columns[column][:50])
        return 2 * found >= min(self.size, 50) > 0

    def levels(self, cells: Sequence[str]) -> list[str]:
        """The distinct cells: numbers in rising order, and anything else as it first appears."""
        numbers = {cell: self.number(cell) for cell in dict.fromkeys(cells)}
        if None in numbers.values():
            return in_numbered_order(list(numbers))
        return sorted(numbers, key=lambda cell: numbers[cell] or 0)

    def numbers(self, column: int) -> Array:
        """The column's numbers, with NaN for any other cell."""
        cells = self.columns[column]
        values = {cell: self.number(cell) for cell in set(cells)}
        return np.array(list(map(values.__getitem__, cells)), float)

    def required_numbers(self, column: int, *, or_empty: bool = False) -> Array:
        """The column's numbers. A damaged cell is refused, never skipped."""
        values = self.numbers(column)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if (cell := self.columns[column][row]) or not or_empty:
                found = f"has {quoted(cell)} for a number" if cell else "lacks a number"
                raise InputError(f"{self.place(row)} {found} in {quoted(self.names[column])}.")
        return values

    def noting(self, *notes: str) -> "Part":
        return replace(self, notes=(*self.notes, *notes))

    def keeping(self, rows: Sequence[int], *notes: str) -> "Part":
        return replace(
            self.noting(*notes),
            columns=[[cells[row] for row in rows] for cells in self.columns],
            lines=None if self.lines is None else [self.lines[row] for row in rows],
        )

    def find(self, wanted: str) -> int | None:
        """The column with this heading, in any letter case and spacing, or else this letter."""
        for spelled in (str, lambda name: "".join(name.casefold().split()), _letters_and_digits):
            found = [i for i, name in enumerate(self.names) if spelled(name) == spelled(wanted)]
            if len(found) == 1:
                return found[0]
        letters = [column_letter(column) for column in range(len(self.names))]
        return letters.index(wanted.upper()) if wanted.upper() in letters else None

    def described(self, limit: int = 30) -> str:
        """The columns with their letters and first cells, for a message."""
        shown = [
            f"{column_letter(column)}: {quoted(name)} "
            f"({', '.join(cell[:12] for cell in self.sample(column)[:3]) or 'empty'})"
            for column, name in enumerate(self.names[:limit])
        ]
        return "; ".join(shown) + "; …" * (len(self.names) > limit)


def column_letter(column: int) -> str:
    """As in a spreadsheet: A for 0, and AA for 26."""
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def distinct(headings: Sequence[str], noun: str = "column") -> list[str]:
    """A name for every column, and no name twice."""
    seen: dict[str, None] = {}
    for number, heading in enumerate(headings, 1):
        name = heading[:80] or f"{noun} {number}"
        seen[name if name not in seen else f"{name} ({noun} {number})"] = None
    return list(seen) if len(seen) == len(headings) else distinct([""] * len(headings), noun)


def in_numbered_order(names: list[str]) -> list[str]:
    """Undoes the sorting by alphabet, as in HDF5, that puts `run_10` before `run_2`."""
    if names != sorted(names) or len({re.sub("[0-9]+", "0", name) for name in names}) > 1:
        return names
    return sorted(names, key=lambda name: [(len(n), n) for n in re.findall("[0-9]+", name)])


def _letters_and_digits(name: str) -> str:
    return "".join(c for c in name.casefold() if c.isalnum() or c in "+-'") or name
