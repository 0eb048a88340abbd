"""A vector or a density matrix from text: CSV, or an array as a program prints it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.io.tabular import Row, read_table
from witness_engine.numerics.linalg import Array, Dims, dagger
from witness_engine.states.columns import read_columns
from witness_engine.states.entries import (
    BRACKETED_REAL,
    Entries,
    check_count,
    complex_number,
    refuse_edges,
    vector_or_matrix,
)
from witness_engine.states.printouts import QISKIT_NOTE, bracketed_rows, is_printout, unwrap
from witness_engine.states.row_labels import labelled_basis, refuse_mistyped, row_order

_WHOLE_PAIRS = re.compile(r"\s*(?:\w+ ?= ?)?[\[{(]?(?:\s*\(\d{1,2}, ?\d{1,2}\),?){2,}\s*[\]})]?\s*")
_SPACED_SIGN = re.compile(r"(?<=[\w.)\]]) {1,9}([+-]) {1,9}(?=[\w.(√])")
_PAIR = re.compile(r"\(([-+\d.eE]{1,40}), ?(?=[-+\d.])\+?([-+\d.eE]{1,40})\)")
_COMMA_REAL = r"(?:0(?:,\d+)?|\d,\d+[eE][-+]?\d+)"
_COMMA_NUMBER = re.compile(rf"\(?[-+]?{_COMMA_REAL}(?:[-+]{_COMMA_REAL})?[ij]?\)?")
_IMAGINARY = re.compile(r"(?<![a-z])im(?:ag(?:inary)?)?(?![a-z])", re.IGNORECASE)
_PART = re.compile(rf"(?<![a-z])re(?:al)?(?![a-z])|{_IMAGINARY.pattern}", re.IGNORECASE)
_NOT_AMPLITUDES = re.compile(r"phase|angle|\barg|\babs|magnitude|modulus|prob|count", re.IGNORECASE)


@dataclass(frozen=True)
class _Line:
    number: int
    cells: tuple[str, ...]
    values: tuple[complex | None, ...]

    @property
    def is_text(self) -> bool:
        """A title or a header, as opposed to numbers with or without a label in front."""
        if self.values[0] is not None:
            return self.cells[0].isalpha() and None in self.values
        if not self.cells[0] and _names_columns(self.cells[1:]):
            return True
        return 2 * sum(value is not None for value in self.values) < len(self.values)

    def without_first(self, count: int) -> "_Line":
        return replace(self, cells=self.cells[count:], values=self.values[count:])


def read_entries(text: str) -> tuple[Array, Dims | None]:
    """`table_entries` without its notes, for programs written against version 0.1."""
    return table_entries(text)[:2]


def table_entries(text: str) -> Entries:
    """The vector or matrix in a text, with the dims that its labels or its printout show."""
    if _WHOLE_PAIRS.fullmatch(text[:2000]):
        refuse_edges([(float(a), float(b)) for a, b in re.findall(r"(\d+), ?(\d+)", text)])
    if not is_printout(text):
        rows = _table_rows(_with_whole_numbers(text))
        return read_columns(rows) or _from_rows(rows)
    printout = unwrap(text)
    entries = _from_rows(bracketed_rows(_with_whole_numbers(printout.body)))
    notes = (QISKIT_NOTE,) * printout.from_qiskit
    return Entries(printout.applied(entries.values), printout.dims or entries.dims, notes)


def _with_whole_numbers(text: str) -> str:
    """`1 + 2i` and `(1,2)` as one word each."""
    return _PAIR.sub(r"\1+\2j", _SPACED_SIGN.sub(r"\1", text))


def _from_rows(rows: list[Row]) -> Entries:
    lines = [_Line(line, cells, tuple(map(complex_number, cells))) for line, cells in rows]
    header, data = _find_data(lines)
    names = header.cells[-len(data[0].cells) :] if header else ()
    if len(data) == len(data[0].cells) + 1 > 3 and _is_numbering(data[0].cells):
        names, data = data[0].cells, data[1:]
    labels: Sequence[str] = ()
    if _has_labels(data, names):
        labels, data = [line.cells[0] for line in data], [line.without_first(1) for line in data]
    names = names[-len(data[0].cells) :]
    entries = _numbers(data)
    _require_amplitudes(names)
    return _in_label_order(vector_or_matrix(entries), labels, names)


def _table_rows(text: str) -> list[Row]:
    numeric = re.findall(r"(?m)^[ \t]*([-+(\d].*)", text)
    check_count(len(numeric))
    if numeric and all(_COMMA_NUMBER.fullmatch(line.strip()) for line in numeric):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # one column, whose comma separates nothing
    try:
        table = read_table(text)
    except AmbiguousInputError as error:
        raise InputError(f"{error} Write the decimals with a point.") from None
    rows, count = [], 0
    for row in table.rows():
        count += len(row.cells)
        check_count(count)
        rows.append(Row(row.line, tuple(map(table.with_point, row.cells))))
    return rows


def _find_data(lines: list[_Line]) -> tuple[_Line | None, list[_Line]]:
    """The header, if there is one, and the lines of numbers."""
    margins = [next(i for i, cell in enumerate(line.cells) if cell) for line in lines]
    numeric = [margin for margin, line in zip(margins, lines, strict=True) if any(line.values)]
    margin = min(numeric, default=0)
    lines = [line.without_first(margin) for line in lines if len(line.cells) > margin]
    widths = Counter(len(line.cells) for line in reversed(lines) if not line.is_text)
    if not widths:
        raise InputError("It holds no vector, density matrix, ket or OpenQASM circuit.")
    width = widths.most_common(1)[0][0]
    found = [
        index
        for index, line in enumerate(lines)
        if not line.is_text and (line.values[0] is not None or len(line.cells) == width)
    ]
    first, last = found[0], found[-1]
    # Text that continues the table, at its width, is a mistyped row and not a footer.
    after = lines[last + 1 : last + 2]
    last += any(x.number == lines[last].number + 1 and len(x.cells) == width for x in after)
    data = [line for line in lines[first : last + 1] if not _starts_imaginary_part(line)]
    for line in data:
        if len(line.cells) != width:
            raise InputError(
                f"Line {line.number} has {len(line.cells)} entries, but others have {width}."
            )
    header = lines[first - 1] if first else None
    return header if header and len(header.cells) >= width - 1 else None, data


def _starts_imaginary_part(line: _Line) -> bool:
    return line.is_text and bool(_IMAGINARY.search(" ".join(line.cells)))


def _has_labels(data: list[_Line], names: Sequence[str]) -> bool:
    column = [line.cells[0] for line in data]
    width = len(data[0].cells)
    if width == 1:
        return False
    if all(line.values[0] is None for line in data):
        return True
    is_binary = all(re.fullmatch("[01]+", cell) for cell in column)
    if is_binary and row_order(column) and not _is_numbering(column):
        return True
    if len(data) < 2 or (len(names) == width and _PART.search(names[0])):
        return False
    if any(re.fullmatch("0[0-9]+", cell) for cell in column) and labelled_basis(column):
        return True
    if not _is_numbering(column) or width in (len(data), 2 * len(data)):
        return False
    is_real = not any(line.values[1].imag for line in data if line.values[1])
    if width == 2 and len(names) < 2 and is_real:
        raise InputError(
            "The first column may number the rows or hold real parts. Add a header line: "
            "index,amplitude or re,im."
        )
    return True


def _names_columns(cells: Sequence[str]) -> bool:
    """Whether the cells beside an empty corner are a header, although they look like numbers."""
    return cells in (("0",), ("0", "1")) or _is_numbering(cells) or bool(labelled_basis(cells))


def _is_numbering(cells: Sequence[str]) -> bool:
    return row_order(cells) == list(range(len(cells)))


def _numbers(data: list[_Line]) -> Array:
    for line in data:
        if None in line.values:
            cell = line.cells[line.values.index(None)]
            problem = f"{quoted(cell)} is not a number" if cell else "an entry is empty"
            if re.fullmatch(BRACKETED_REAL, cell):
                problem = f"the brackets of {quoted(cell)} may stand for a minus sign"
            raise InputError(f"Line {line.number}: {problem}.")
    return np.array([line.values for line in data], complex)


def _require_amplitudes(names: Sequence[str]) -> None:
    for name in names if len(names) <= 2 else ():
        if _NOT_AMPLITUDES.search(name) and (len(names) == 2 or len(name.split()) == 1):
            raise InputError(
                f"The column {quoted(name)} cannot be used: give complex amplitudes, their real "
                "and imaginary parts, or their magnitudes and phases."
            )


def _in_label_order(entries: Array, labels: Sequence[str], names: Sequence[str]) -> Entries:
    """Put entries labelled `HV` or `01` in their places. Those not listed are zero."""
    rows, columns = (labelled_basis(x) if len(x) == len(entries) else None for x in (labels, names))
    if (rows := rows or columns) is None:
        refuse_mistyped(labels)
        order = row_order(labels) if len(labels) == len(entries) and entries.ndim == 1 else None
        return Entries(entries[np.argsort(order)] if order else entries)
    if not np.isfinite(entries).all():
        raise InputError("The numbers hold NaN or an infinite number.")
    (left, dims), (right, _) = rows, columns or rows
    if left.shape != right.shape or not np.allclose(left @ dagger(left), right @ dagger(right)):
        raise InputError("The rows and the columns have different labels.")
    return Entries(left @ entries if entries.ndim == 1 else left @ entries @ dagger(right), dims)
