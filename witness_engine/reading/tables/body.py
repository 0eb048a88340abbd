"""The block of numbers in a text file, among titles, headings, side notes and footers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import Row, TextTable, cell_at
from witness_engine.numerics.linalg import Array
from witness_engine.reading.tables import headings as head
from witness_engine.reading.values import NoDataError

MAX_TEXT_ROWS = 1000

_SAMPLED_ROWS = 15
_STEADY_ROWS = 3
_REMARKS = 200
LOST_VALUE = re.compile(r"(?i)[-+]?(nan|inf\w*|n/?a|null|none|∞)?|#\S+[!?A]")


@dataclass(frozen=True, eq=False)
class Body:
    """`numbers` has a row for each line of data, and a column for each of the `headings`.

    `remarks` is the text above, beside and below them.
    """

    numbers: Array
    headings: list[str]
    first_line: int
    remarks: str = ""


def find_body(table: TextTable, first: int = 1, last: int | None = None) -> Body:
    """The numbers between these lines. A damaged row is refused, never skipped."""
    last = last or len(table.lines)
    columns = _numeric_columns(table, table.rows(last, first, step=-1))
    above, start = _edge(table, table.rows(first, last), columns)
    below, end = _edge(table, table.rows(last, first, step=-1), columns, steady=1)
    numbers = table.plain_numbers(start.line, end.line)
    if numbers is None or numbers.shape[1] != len(columns):
        rows = (row for row in table.rows(start.line, end.line) if not row.is_comment)
        filled = (row for row in rows if any(cell_at(row, column) for column in columns))
        numbers = np.array([_numbers_in(table, row, columns) for row in filled])
    headings = _headings(table, above, columns, len(end.cells))
    around = [row for row in (*above, *below) if not set(headings) <= set(row.cells)]
    remarks = [remark_of(table, row)[1] for row in around[-_REMARKS:]]
    for row in (*above[-1:], *islice(table.rows(start.line, end.line), _SAMPLED_ROWS)):
        if not row.is_comment and table.separator and len(row.cells) > columns[-1] + 1:
            remarks.append("\t".join(row.cells[columns[-1] + 1 :]))
    return Body(numbers, headings, start.line, "\n".join(remarks))


def remark_of(table: TextTable, row: Row) -> tuple[int, str]:
    """A line's text. In `seconds,10,20` commas part cells, and in `# took 1,5 s` they don't."""
    if table.separator is None or re.search(r"\d", row.cells[0]):
        return row.line, table.lines[row.line - 1].strip().strip('",;')
    return row.line, "\t".join(row.cells)


def number_at(table: TextTable, row: Row, column: int) -> float:
    cell = cell_at(row, column)
    if (number := table.number(cell)) is not None:
        return number
    found = f"has {quoted(cell)} for a number" if cell else "lacks a number, as if cut off,"
    raise InputError(f"Line {row.line} {found} in column {column + 1}.")


def split_headings(line: str, width: int) -> list[str] | None:
    """One heading a column, from a line that may be a comment, or be split unlike the data."""
    bare = re.sub(r" {3,}", "  ", line.strip().lstrip("#%/").strip())
    for separator in (r"[\t;]", ",", r"\s{2,}", r"(?<!\bin)\s+(?![(\[/]|in\b)"):
        cells = [cell.strip(' "') for cell in re.split(separator, bare)]
        if len(cells) == width:
            return cells
    return None


def _numbers_in(table: TextTable, row: Row, columns: list[int]) -> list[float]:
    if re.fullmatch(r"\d{3}", cell_at(row, columns[-1] + 1)) and table.separator in (",", None):
        raise InputError(
            f"Line {row.line} has more numbers than the others. Is a thousand written 1,000?"
        )
    return [number_at(table, row, column) for column in columns]


def _numeric_columns(table: TextTable, from_the_end: Iterator[Row]) -> list[int]:
    """Titles and side notes are at the top, so the last rows show which columns are data."""
    numbered = (
        [i for i, cell in enumerate(row.cells) if table.number(cell) is not None]
        for row in islice(from_the_end, MAX_TEXT_ROWS)
        if not row.is_comment
    )
    sample = list(islice(filter(None, numbered), _SAMPLED_ROWS))
    votes = Counter(column for row in sample for column in row)
    if columns := sorted(column for column, count in votes.items() if 2 * count > len(sample)):
        return columns
    raise NoDataError("The file holds no histogram and no table of counts.")


def _edge(
    table: TextTable, rows: Iterator[Row], columns: list[int], steady: int = _STEADY_ROWS
) -> tuple[list[Row], Row]:
    """The rows before the data, and the first of `steady` full rows that follow each other."""
    passed: list[Row] = []
    run: list[Row] = []
    for row in islice(rows, MAX_TEXT_ROWS):
        if not row.is_comment and all(table.number(cell_at(row, c)) is not None for c in columns):
            run.append(row)
        elif not (run and row.is_comment):
            passed += [*run, row]
            run = []
        if len(run) == steady:
            if passed and _is_damaged(table, passed[-1], columns):
                for column in columns:
                    number_at(table, passed[-1], column)
            return passed, run[0]
    raise NoDataError("The file is cut off, or holds no histogram and no table of counts.")


def _is_damaged(table: TextTable, row: Row, columns: list[int]) -> bool:
    """Whether a row next to the data is data with a value lost, rather than a heading or a sum."""
    cells = [cell_at(row, column) for column in columns]
    if row.is_comment or not any(cells) or cells == ["", *map(str, range(len(cells) - 1))]:
        return False
    others = [cell for cell in cells if table.number(cell) is None]
    if len(others) == len(cells):
        return all(map(LOST_VALUE.fullmatch, others)) and not is_row_of_units(cells)
    lost = all(LOST_VALUE.fullmatch(cell) or re.search(r"\d", cell) for cell in others)
    return lost or cells[0] not in others


def _headings(table: TextTable, above: Sequence[Row], columns: list[int], width: int) -> list[str]:
    def of(row: Row) -> list[str]:
        if table.separator and not row.is_comment and (len(row.cells) > 1 or width == 1):
            return [cell_at(row, column) for column in columns]
        line = table.lines[row.line - 1][:100_000]
        fits = len(row.cells) == width and not row.is_comment
        if names := (row.cells if fits else split_headings(line, width)):
            return [names[column] for column in columns]
        # Headings that cannot be matched to columns may still give the unit: Time diff (ps) Counts
        unit = re.match(r"(?i)\W*(time|delay|tau|dt|bin)[^\d:=]*?[(\[]\w+[)\]]\s+\w", line)
        return [unit[0][:-1] if unit and c == columns[0] else "" for c in columns]

    # A row of units or a rule of dashes may stand between the headings and the numbers.
    headings = [""] * len(columns)
    for row in reversed(above[-3:]):
        cells = [cell_at(row, column).strip("#% ") for column in columns]
        if all(re.fullmatch(r"[-=_*]*", cell) for cell in cells):
            continue
        if is_row_of_units(cells) and row is not above[0]:
            headings = [f"({cell.strip('()[]')})" if head.time_unit(cell) else "" for cell in cells]
            continue
        return [f"{name} {unit}".strip() for name, unit in zip(of(row), headings, strict=True)]
    return headings


def is_row_of_units(cells: Sequence[str]) -> bool:
    known = {"", "-", "#", "counts", "cts", "a.u.", "deg", "°", "unit", "units", "min", "rad", "hz"}
    plain = [cell.lower().strip("()[]") for cell in cells]
    bracketed = [cell.startswith(("(", "[")) for cell in cells]
    timed = [len(head.words(cell)) == 1 and bool(head.time_unit(cell)) for cell in plain]
    return all(
        cell in known or in_brackets or is_time
        for cell, in_brackets, is_time in zip(plain, bracketed, timed, strict=True)
    )
