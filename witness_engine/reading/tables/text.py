"""A grid of text, from a file or a worksheet: a table of counts, or histograms either way round."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.io.tabular import Row, TextTable
from witness_engine.numerics.linalg import Array
from witness_engine.reading.formats import picoquant
from witness_engine.reading.histograms.curves import (
    MAX_CURVES,
    MIN_BINS,
    curves_from_columns,
    is_evenly_spaced,
    stated_bin_width,
)
from witness_engine.reading.lab_files import Curve, FileContents, ReadOptions
from witness_engine.reading.parts import MAX_COLUMNS, Part
from witness_engine.reading.refusals import refuse_other_kinds, unrecognised
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.body import find_body, split_headings
from witness_engine.reading.tables.count_tables import read_count_table
from witness_engine.reading.tables.ports import grid_columns
from witness_engine.reading.tables.text_parts import TOP_ROWS, table_part
from witness_engine.reading.values import NoDataError

_MANY_BINS = 100
_MIN_BINS_IN_A_ROW = 8


def read_grid(table: TextTable, options: ReadOptions, name: str = "") -> FileContents:
    """`name` is that of the file or the sheet, which may give a setting."""
    top = list(islice(table.rows(), TOP_ROWS))
    if picoquant.is_export(top):
        return picoquant.read_export(table, top, options)
    if any(row.cells[0].upper().startswith("*BLOCK") for row in top):
        return FileContents(curves=_becker_hickl(table, options))
    width = max((len(row.cells) for row in top), default=0)
    if width > MAX_COLUMNS and (
        options.is_mapped
        or any(_is_a_label_heading(row.cells[0]) for row in top if len(row.cells) == width)
    ):
        raise InputError(
            f"The table has {width:,} columns, past the limit of {MAX_COLUMNS}. Choose a block of "
            "its cells, or save it with a row for each setting and outcome."
        )
    for row, below in zip_longest(top, top[1:]):
        if not options.is_mapped and _holds_times(table, row, below) and not _is_grid(table):
            return FileContents(curves=_curves_in_rows(table, row, options))
    if width > MAX_CURVES + 1:
        raise InputError(
            f"The file has {width:,} columns, past the limit of {MAX_CURVES:,} curves. "
            "Histograms in rows need a row of evenly spaced times."
        )
    if not options.columns and not options.settings and _is_plain_histogram(table, top):
        with suppress(InputError):  # the long way round gives the better message
            return FileContents(curves=_curves_in_columns(table, options))
    return read_count_table(table, top, options, name) or _unlabelled(table, options)


def _is_a_label_heading(cell: str) -> bool:
    return bool(re.match(r"(?i)setting|bas[ie]s|projector|outcome|pauli|alpha|angle", cell))


def _is_plain_histogram(table: TextTable, top: Sequence[Row]) -> bool:
    """Evenly spaced numbers and one other column, as in most files. It spares a closer look."""
    last = [row.cells for row in top[-_MIN_BINS_IN_A_ROW * 2 :]]
    numbers = [[table.number(cell) for cell in cells] for cells in last if len(cells) == 2]
    if len(numbers) < 2 * _MIN_BINS_IN_A_ROW or any(None in pair for pair in numbers):
        return False
    return is_evenly_spaced(np.array(numbers)[:, 0])


def _is_grid(table: TextTable) -> bool:
    part = table_part(table, whole=False)
    return part is not None and bool(grid_columns(part, 0))


def _unlabelled(table: TextTable, options: ReadOptions) -> FileContents:
    """Numbers with no labels are histograms only where the file or the user says so."""
    try:
        part = table_part(table, whole=False)
    except InputError:
        part = None
    rows = list(islice((" ".join(row.cells) for row in table.rows() if not row.is_comment), 2))
    if len(rows) == 1 and re.search(r"(?i)setting|projector|outcome|count|coinc", rows[0]):
        raise NoDataError("The file has headings, but no rows of counts and no histogram.")
    if part is None or part.size < 2:
        return FileContents(curves=_curves_in_columns(table, options))
    refuse_other_kinds(part, options)
    remarks = "\n".join(text for _, text in part.remarks)
    told = options.bin_width_ps or options.time_unit or stated_bin_width(remarks)
    if not told and not _may_be_histograms(part):
        raise unrecognised(part)
    if options.counts_choice and (column := part.find(options.counts_choice)) is not None:
        options = replace(options, counts_column=part.headings[column] or options.counts_choice)
    try:
        return FileContents(curves=_curves_in_columns(table, options))
    except AmbiguousInputError as doubt:
        if doubt.option in ("time_unit", "bin_width_ps") and not any(
            map(head.is_time, part.headings)
        ):
            raise unrecognised(part, doubt) from None
        raise


def _may_be_histograms(part: Part) -> bool:
    """Whether a column is mostly evenly spaced, or the numbers are one column or very many."""
    numeric = [column for column in range(len(part.columns)) if part.is_numeric(column)]
    for column in numeric if part.size >= MIN_BINS else ():
        steps = np.diff(part.numbers(column))
        steps = steps[np.isfinite(steps)]
        usual = np.median(steps) if steps.size else 0
        if (
            usual
            and np.mean(np.abs(steps - usual) < 0.4 * abs(usual)) > 0.75
            and len(set(part.columns[column])) > 0.8 * part.size
        ):
            return True
    return len(numeric) == len(part.columns) and (len(numeric) == 1 or part.size > _MANY_BINS)


def _curves_in_columns(table: TextTable, options: ReadOptions) -> tuple[Curve, ...]:
    body = find_body(table)
    return curves_from_columns(body.numbers.T, body.headings, options, body.remarks)


def _becker_hickl(table: TextTable, options: ReadOptions) -> tuple[Curve, ...]:
    """Each curve stands between `*BLOCK n ( Time[ns] No_of_photons )` and `*END`."""
    marks = [i for i, line in enumerate(table.lines) if line.lstrip(' "').startswith("*")]
    starts = [i for i in marks if "*BLOCK" in table.lines[i].upper()]
    ends = [i for i in marks if "*END" in table.lines[i].upper()]
    if len(starts) != len(ends):
        raise InputError("The file is cut off: a *BLOCK has no *END.")
    titles = [f"block {number}" for number in range(1, len(starts) + 1)]
    curves: list[Curve] = []
    every = options.with_only_seconds()
    remarks = "\n".join(table.lines[: min(starts, default=0)][:TOP_ROWS])
    for start, end, title in zip(starts, ends, titles, strict=True):
        numbers = find_body(table, start + 2, end).numbers
        if numbers.shape[1] > 2:
            raise InputError(f"The {title} has more columns than a time and a count.")
        unit = head.time_unit(table.lines[start]) or ""
        headings = [f"time {unit}", title][-numbers.shape[1] :]
        curves += curves_from_columns(numbers.T, headings, every, remarks)
    if options.counts_choice is not None:
        return (curves[head.find_column(titles, options.counts_choice)],)
    return tuple(curves)


def _holds_times(table: TextTable, row: Row, below: Row | None) -> bool:
    """Whether this is a long row of evenly spaced numbers, perhaps after a heading."""
    if row.is_comment or len(table.lines) > 2 * len(row.cells) + TOP_ROWS:
        return False
    _, cells = _split_row(table, row)
    if below and len(_split_row(table, below)[1]) == len(row.cells) > len(cells):
        return False  # the headings of numbered channels: time, 1, 2, 3, …
    ends = (cells[:_MIN_BINS_IN_A_ROW], cells[-_MIN_BINS_IN_A_ROW:])
    return len(cells) >= _MIN_BINS_IN_A_ROW and all(
        is_evenly_spaced(np.array([table.number(cell) for cell in end], float)) for end in ends
    )


def _curves_in_rows(table: TextTable, times: Row, options: ReadOptions) -> tuple[Curve, ...]:
    headings, rows, preamble = [], [], []
    bins = len(_split_row(table, times)[1])
    for row in table.rows():
        heading, cells = _split_row(table, row)
        if row.is_comment or not cells or (row.line < times.line and len(cells) < bins / 2):
            preamble.append(table.lines[row.line - 1][:200])
            continue
        if len(cells) != bins:
            raise InputError(
                f"Line {row.line} has {len(cells):,} numbers, but there are {bins:,} times. "
                "The file may be cut off."
            )
        headings.append(heading)
        rows.append(_row_numbers(table, row.line, cells))
    if not any(headings) and preamble:  # as in numpy.savetxt(..., header="time_ps counts")
        headings = split_headings(preamble[-1], len(rows)) or headings
    return curves_from_columns(np.array(rows), headings, options, "\n".join(preamble[:TOP_ROWS]))


def _split_row(table: TextTable, row: Row) -> tuple[str, Sequence[str]]:
    numbered = (i for i, cell in enumerate(row.cells[:50]) if table.number(cell) is not None)
    start = next(numbered, len(row.cells))
    return " ".join(row.cells[:start]).strip(), row.cells[start:]


def _row_numbers(table: TextTable, line: int, cells: Sequence[str]) -> Array:
    quick = replace(table, lines=list(cells), separator="\t").plain_numbers(1, len(cells))
    if quick is not None and quick.size == len(cells):
        return quick.ravel()
    numbers = [table.number(cell) for cell in cells]
    if None in numbers:
        raise InputError(f"Line {line} has {quoted(cells[numbers.index(None)])} for a number.")
    return np.array(numbers)
