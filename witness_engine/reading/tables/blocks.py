"""Ranges of cells: one as the table, or each short run of numbers as a set of counts."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest

from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import TextTable
from witness_engine.numerics.linalg import outcome_labels
from witness_engine.reading.nested.count_sets import CountSet, qubits_of
from witness_engine.reading.nested.shots import Circuit
from witness_engine.reading.nested.tree import Node
from witness_engine.reading.parts import MAX_COLUMNS, column_letter

MAX_LISTED_LINES = 5_000

_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})?")
_MOST_REMARKS = 50

_Grid = Sequence[Sequence[str]]


def block_of(table: TextTable, cells: str | None) -> TextTable:
    """A range such as `B3:F20`, or `B3:F` to the end. Other lines stay only as remarks."""
    if cells is None:
        return table
    if not (match := _RANGE.fullmatch(cells.upper().replace("$", "").strip())):
        raise InputError(f"{quoted(cells)} is not a range of cells, such as B3:F20 or B3:F.")
    left, right = sorted(map(_column_number, (match[1], match[3])))
    top, bottom = int(match[2]), int(match[4] or len(table.lines))
    lines = []
    for number, line in enumerate(table.lines, 1):
        row = table.split(line)
        if top <= number <= bottom and not line.lstrip().startswith("#"):
            lines.append("\t".join([""] * left + list(row[left : right + 1])))
        else:
            is_remark = sum(table.number(c) is not None for c in row) < 2
            lines.append(f"# {' '.join(row).strip('# ')}" * bool(row and is_remark))
    if not any(line.strip() and not line.startswith("#") for line in lines):
        raise InputError(f"The cells {cells} are empty. There are {len(table.lines):,} lines.")
    return replace(table, lines=lines, separator="\t")


def count_sets_in_sheet(table: TextTable, title: str = "") -> list[CountSet]:
    """Each run of 4, 8, 16, … numbers along a row or down a column, under its range."""
    grid = [table.split(line)[:MAX_COLUMNS] for line in table.lines[:MAX_LISTED_LINES]]
    texts = (" ".join(row) for row in grid if sum(table.number(c) is not None for c in row) < 2)
    remarks = [text for text in texts if re.search(r"[^\W\d]", text)][:_MOST_REMARKS]
    sheet = Node({"remark" + "." * n: text for n, text in enumerate(remarks)}, title, Node({}))
    columns = list(zip_longest(*grid, fillvalue=""))
    found = []
    for lines, is_row in ((grid, True), (columns, False)):
        for line, span, outcomes, counts in _runs(table, lines):
            ends = [(line, at) if is_row else (at, line) for at in (span[0], span[-1])]
            cells = ":".join(f"{column_letter(column)}{row + 1}" for row, column in ends)
            heading = next(filter(None, reversed(lines[line][: span[0]][-2:])), "")
            circuit = Circuit(Node(None, heading, sheet), outcomes, counts)
            found.append(CountSet(f"{title}/{cells}".removeprefix("/"), circuit, heading))
    return found


def _runs(table: TextTable, lines: _Grid) -> Iterator[tuple[int, range, list[str], list[float]]]:
    """Outcomes are in counting order, unless a line before the numbers spells them."""
    spelled: dict[range, list[str]] = {}
    for line, cells in enumerate(lines):
        for span in _spans(bool(re.fullmatch("[01]{2,}", cell)) for cell in cells):
            if _are_outcomes(own := list(cells[span.start : span.stop])):
                spelled[span] = own
        numbers = list(map(table.number, cells))
        for span in _spans(number is not None for number in numbers):
            labelled = [s for s in spelled if span.start <= s.start and s.stop <= span.stop]
            for run in labelled or [span]:
                qubits = qubits_of(len(run))
                outcomes = spelled.get(run) or list(outcome_labels((2,) * qubits) if qubits else ())
                if outcomes and outcomes != list(cells[run.start : run.stop]):
                    yield line, run, outcomes, [n or 0.0 for n in numbers[run.start : run.stop]]


def _are_outcomes(cells: Sequence[str]) -> bool:
    """Counts such as 10 and 11 have no leading zero."""
    is_list = len(set(cells)) == len(cells) > 1 and len(set(map(len, cells))) == 1
    return is_list and any(cell.startswith("0") for cell in cells)


def _spans(marks: Iterable[bool]) -> Iterator[range]:
    start = 0
    for mark, same in groupby(marks):
        span = range(start, start + len(list(same)))
        start = span.stop
        if mark:
            yield span


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(letters[::-1])) - 1
