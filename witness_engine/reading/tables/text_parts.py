"""The table in a text file or a sheet, found among titles, remarks, side notes and footers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, zip_longest

from witness_engine.counts.projectors import is_angle_scan, label_of, polarisation_letters
from witness_engine.errors import InputError
from witness_engine.io.tabular import Row, TextTable, cell_at
from witness_engine.notes import Note
from witness_engine.reading.parts import MAX_COLUMNS, MAX_ROWS, Part
from witness_engine.reading.tables.body import (
    LOST_VALUE,
    is_row_of_units,
    remark_of,
    split_headings,
)
from witness_engine.states.axes import named_axes

TOP_ROWS = 200

_SAMPLED_ROWS = 60
_SUMMARY = re.compile(r"(?i)(^|\t)(totals?|sum|mean|average|summe|gesamt):?(\t|$)")
_NUMBER, _LABEL, _TEXT = "number", "label", "text"


@dataclass(frozen=True)
class _Shape:
    """What most rows hold in each column. Every row fills the `steady` ones."""

    table: TextTable
    kinds: dict[int, str]
    steady: frozenset[int]

    @property
    def width(self) -> int:
        return max(self.kinds) + 1

    def agreements(self, cells: Sequence[str]) -> list[bool]:
        return [
            _kind(self.table, cells[column]) == kind
            for column, kind in self.kinds.items()
            if kind != _TEXT and column < len(cells) and not LOST_VALUE.fullmatch(cells[column])
        ]

    def fits(self, row: Row) -> bool:
        if row.is_comment or not all(cell_at(row, column) for column in self.steady):
            return False
        return set(self.agreements(row.cells)) == {True}

    def is_heading(self, cells: Sequence[str]) -> bool:
        found = self.agreements(cells)
        worded = any(cell and self.table.number(cell) is None for cell in cells)
        return len(cells) >= min(2, self.width) and worded and 2 * sum(found) < len(found)

    def is_numbered_heading(self, cells: Sequence[str]) -> bool:
        """`setting,00,01,10,11`, or the angles above a grid."""
        if {"00", "01", "10", "11"} <= set(cells) or {"000", "001", "010"} <= set(cells):
            return True
        if self.table.separator is None and len(cells) == self.width - 1 > 1:
            return self.kinds.get(1) == _NUMBER and all(map(polarisation_letters, cells))
        if len(cells) != self.width or self.table.number(cells[0]) is not None:
            return False
        if re.search(r"(?i)sett|bas[ie]s|alpha|angle|pauli", cells[0]):
            return True
        angles = [
            self.table.number(cells[c]) for c, kind in self.kinds.items() if c and kind == _NUMBER
        ]
        return self.kinds.get(0) == _NUMBER and is_angle_scan(angles)


def table_part(table: TextTable, name: str = "", *, whole: bool = True) -> Part | None:
    """The table's columns. Without `whole`, only its first rows. None if no row has a number."""
    top = list(islice(table.rows(), TOP_ROWS))
    if max((len(row.cells) for row in top), default=0) > MAX_COLUMNS:
        return None
    if turned := _transposed_part(table, top, name):
        return turned
    if (shape := _shape(table, top)) is None:
        return None
    headings, header, first = _header(shape, top)
    remarks = [remark_of(table, row) for row in top if row.line < first and row not in header]
    above = [row.line for row in top if row.line < first and shape.fits(row) and row not in header]
    following = table.rows(first) if whole else (row for row in top if row.line >= first)
    rows, outside = _data_rows(shape, following, headings, remarks)
    if not rows:
        return None
    if len(rows) > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows.")
    width = max(shape.width, len(headings))
    if headings and table.separator in ("\t", ";"):  # no mark of thousands, so a column of its own
        longer = (row.cells for row in rows if len(row.cells) > width)
        ends = (len(cells) for cells in longer if table.number(cells[width]) is not None)
        width = min(max(ends, default=width), MAX_COLUMNS)
    for row in rows:
        beyond = cell_at(row, len(headings))
        is_a_column = len(headings) < width and not (
            table.separator in (",", None) and re.fullmatch(r"\d{3}", beyond)
        )
        if headings and beyond and not is_a_column and table.number(beyond) is not None:
            # A bare 1,234 would otherwise be read as 1.
            raise InputError(f"Line {row.line} has more numbers than there are headings.")
        if len(row.cells) > width:
            if table.number(row.cells[width]) is not None:
                raise InputError(f"Line {row.line} has more numbers than the others.")
            remarks.append((row.line, "\t".join(row.cells[width:])))
    columns = list(zip_longest(*(row.cells[:width] for row in rows), fillvalue=""))
    outside = above * (len(above) > 1) + outside
    note = "Rows of numbers outside the table were left out, from line {} on."
    return Part(
        name=name,
        headings=[*headings, *[""] * (width - len(headings))],
        columns=columns + [("",) * len(rows)] * (width - len(columns)),
        lines=[row.line for row in rows],
        remarks=sorted(remarks),
        decimal_mark=table.decimal_mark,
        notes=(Note(note.format(outside[0]), is_left_out=True),) if outside else (),
    )


def _transposed_part(table: TextTable, top: Sequence[Row], name: str) -> Part | None:
    """A row of labels above a row of counts, and perhaps one of times, turned into columns."""
    rows = [row for row in top if not row.is_comment]
    for at, row in list(enumerate(rows))[-8:-1]:
        if not _is_row_of_labels(row):
            continue
        below, start = rows[at + 1 :], 0 if label_of(row.cells[0]) else 1
        heads = [other.cells[0] for other in below]
        named = start and all(_kind(table, head) == _TEXT for head in heads)
        lone = len(below) == 1 and not (start and _is_label(heads[0]))
        if (named or lone) and len(below[0].cells) == len(row.cells):
            if earlier := next(filter(_is_row_of_labels, rows[:at]), None):
                raise InputError(
                    f"Lines {earlier.line} and {row.line} are both rows of labels. Put all "
                    "projectors in one row, or each in a row of its own."
                )
            used = (row, *below)
            return Part(
                name=name,
                headings=["projector", *(heads if named else [""])],
                columns=[[cell_at(r, c) for c in range(start, len(row.cells))] for r in used],
                lines=[below[0].line] * (len(row.cells) - start),
                remarks=[remark_of(table, other) for other in top if other not in used],
                decimal_mark=table.decimal_mark,
            )
    return None


def _is_row_of_labels(row: Row) -> bool:
    return len(row.cells) >= 4 and all(map(label_of, row.cells[1:]))


def _kind(table: TextTable, cell: str) -> str:
    return _NUMBER if table.number(cell) is not None else _LABEL if _is_label(cell) else _TEXT


@lru_cache(4096)
def _is_label(cell: str) -> bool:
    setting = re.fullmatch(r"(?i)[XYZ]+|mub\W?\d+|s\d+|[-\d.]+ ?(°|deg)", cell)
    return bool(
        setting
        or named_axes(cell.replace(",", "."))
        or polarisation_letters(cell)
        or label_of(cell)
    )


def _shape(table: TextTable, top: Sequence[Row]) -> _Shape | None:
    """Titles are at the top, so the last rows show what the data look like."""
    numbered = [row for row in top if not row.is_comment and _has_number(table, row)]
    numbered = numbered[-_SAMPLED_ROWS:]
    widths = Counter(len(row.cells) for row in numbered)
    if not widths:
        return None
    usual = max(widths, key=lambda width: (widths[width] * min(width, 4), width))
    sample = [row for row in numbered if len(row.cells) >= usual]
    kinds, steady = {}, set()
    for column in range(usual):
        votes = Counter(_kind(table, row.cells[column]) for row in sample if row.cells[column])
        if 3 * votes[_LABEL] > votes.total():
            kinds[column] = _LABEL
        elif votes:
            kinds[column] = _NUMBER if 2 * votes[_NUMBER] >= votes.total() else _TEXT
        if votes.total() > 0.8 * len(sample):
            steady.add(column)
    return _Shape(table, kinds, frozenset(steady))


def _header(shape: _Shape, top: Sequence[Row]) -> tuple[list[str], list[Row], int]:
    """The headings that most rows stand under, the rows that hold them, and the next line."""
    under: dict[Row | None, list[Row]] = defaultdict(list)
    firsts: dict[tuple[str, ...], Row] = {}
    current: Row | None = None
    for row in top:
        if row.is_comment or _is_summary(row) or (current and is_row_of_units(row.cells)):
            continue
        headed = current is not None and len(current.cells) >= shape.width
        if not (under[current] or headed) and shape.is_numbered_heading(row.cells):
            current = firsts.setdefault(row.cells, row)
        elif shape.is_heading(row.cells):
            spaced = shape.table.separator is None and not _headings(shape, row)
            if not (under[current] and (len(row.cells) < shape.width or spaced)):
                current = firsts.setdefault(row.cells, row)
        elif shape.fits(row):
            under[current].append(row)
    header = max(under, key=lambda row: (len(under[row]), row is not None), default=None)
    below = [row for row in top if header is None or row.line > header.line]
    headings = _headings(shape, header) if header else []
    is_title = header is not None and 2 < shape.width > len(header.cells) + 1
    if header and headings and not is_title:
        if below and is_row_of_units(below[0].cells):
            pairs = zip_longest(headings, below[0].cells[: len(headings)], fillvalue="")
            units = [(name, unit.strip("()[]-#")) for name, unit in pairs]
            headings = [
                f"{name} ({unit})" if unit and f"({unit})" not in name else name
                for name, unit in units
            ]
            return headings, [header, below[0]], below[0].line + 1
        return headings, [header], header.line + 1
    start = next((row for row in below if _is_data(shape, row)), top[-1])
    last = next((row for row in reversed(top) if row.line < start.line), None)
    if last and last.is_comment and len(headings := _headings(shape, last)) == shape.width:
        # A sentence may have as many words as there are columns, so it stays a remark too.
        return headings, [last] * (shape.table.separator is not None), start.line
    return [], [], start.line


def _headings(shape: _Shape, row: Row) -> list[str]:
    cells = [*row.cells]
    if row.is_comment:
        cells[0] = cells[0].lstrip("#%/ ")
    if shape.table.separator is not None and (len(cells) > 1 or shape.width == 1):
        return cells[1:] if row.is_comment and not cells[0] and len(cells) > shape.width else cells
    if len(cells := [cell for cell in cells if cell]) == shape.width:
        return cells
    if len(cells) == shape.width - 1 > 1 and all(map(polarisation_letters, cells)):
        return ["", *cells]  # a grid, whose corner is empty
    return split_headings(shape.table.lines[row.line - 1][:10_000], shape.width) or []


def _data_rows(
    shape: _Shape, rows: Iterable[Row], headings: Sequence[str], remarks: list[tuple[int, str]]
) -> tuple[list[Row], list[int]]:
    """The table's rows, and the lines of any under other headings. The rest join the remarks."""
    data: list[Row] = []
    outside, inside = [], True
    numeric = [column for column, kind in shape.kinds.items() if kind == _NUMBER]
    is_number = lru_cache(2**16)(lambda cell: shape.table.number(cell) is not None)
    for row in rows:
        cells = row.cells
        is_plain = len(cells) == shape.width and all(is_number(cells[c]) for c in numeric)
        if row.is_comment:
            remarks.append(remark_of(shape.table, row))
        elif _is_summary(row):
            if shape.fits(row) and _is_label(cells[0]):  # `HV,7,average` may be a count
                outside.append(row.line)
        elif inside and is_plain and numeric and list(cells) != headings:
            data.append(row)
        elif list(cells) == headings or (len(cells) >= shape.width and shape.is_heading(cells)):
            is_prose = shape.table.separator is None and len(cells) > shape.width
            if is_prose:
                remarks.append(remark_of(shape.table, row))
            else:
                inside = all(map(str.startswith, headings, cells)) and bool(headings)
        elif not _is_data(shape, row):
            remarks.append(remark_of(shape.table, row))
        elif inside:
            data.append(row)
        else:
            outside.append(row.line)
        if len(data) > MAX_ROWS:
            break
    # A result under the table, such as `S,2.61`, stands apart from it.
    for at in range(max(1, len(data) - 10), len(data)):
        before = shape.table.lines[data[at].line - 2]
        apart = not shape.table.split(before) and shape.fits(data[at - 1])
        if apart and all(shape.agreements(row.cells)[:1] == [False] for row in data[at:]):
            remarks += [remark_of(shape.table, row) for row in data[at:]]
            return data[:at], outside + [row.line for row in data[at:]]
    return data, outside


def _is_data(shape: _Shape, row: Row) -> bool:
    """Damaged rows are data too, so that they are refused and never skipped."""
    if row.is_comment or not (found := shape.agreements(row.cells)):
        return False
    return found[0] if len(row.cells) < shape.width else any(found) or _has_number(shape.table, row)


def _is_summary(row: Row) -> bool:
    return bool(_SUMMARY.search("\t".join(row.cells[:3]))) and any(
        cell[:1].isdigit() for cell in row.cells
    )


def _has_number(table: TextTable, row: Row) -> bool:
    return any(table.number(cell) is not None for cell in row.cells)
