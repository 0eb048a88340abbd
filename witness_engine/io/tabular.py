"""Text tables as people save them: any encoding, line end, separator and decimal mark.

Messages say "the file". The caller knows its name.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.io.file_kinds import refuse_picture
from witness_engine.numerics.linalg import Array

MAX_LINES = 2_000_000
DECIMAL_MARKS = {"point": ".", "comma": ","}

_SAMPLED_LINES = 64
# A spreadsheet's #N/A or #DIV/0! stands for a lost value, and must not pass for a comment.
COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[A-Z/0]+[!?]))")
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED_BY_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {  # full-width ASCII
    0x2212: ord("-"),
    0x3000: ord(" "),
    0xFEFF: None,
    0x200B: None,
}
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_NUMERIC_CELL = re.compile(r"[-+(\[\d][-+\d.,eEijIJ()\[\]*\s]*")
_MARKED_DIGITS = re.compile(r"(?<!\d)\d+(?:[.,]\d+)+[eE]?")
_COMMA_REAL = r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?"
_COMMA_NUMBERS = re.compile(rf"[^,]*|\(?{_COMMA_REAL}(?:(?=[-+]){_COMMA_REAL})?[ij]?\)?")
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}([{other} \u00a0\u202f'’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


class Row(NamedTuple):
    """The trimmed cells of one line, without empty ones at its end. Lines count from 1."""

    line: int
    cells: tuple[str, ...]

    @property
    def is_comment(self) -> bool:
        return bool(COMMENT.match(self.cells[0]))


@dataclass(frozen=True, eq=False)
class TextTable:
    """Lines that are split on demand. A `separator` of None means runs of spaces or tabs."""

    lines: list[str]
    separator: str | None
    decimal_mark: str = "."

    def rows(self, first: int = 1, last: int | None = None, *, step: int = 1) -> Iterator[Row]:
        """The rows that hold anything, from line `first` to line `last`. Comments are rows too."""
        for line in range(first, (len(self.lines) if last is None else last) + step, step):
            if cells := self.split(self.lines[line - 1]):
                yield Row(line, cells)

    def split(self, line: str) -> tuple[str, ...]:
        if self.separator is None:
            cells = [in_quotes or word for in_quotes, word in _WORD.findall(line)]
        elif '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                raise InputError("The file has a quotation mark that is never closed.") from None
        else:
            cells = line.split(self.separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return tuple(cells)

    def with_point(self, cell: str) -> str:
        """The cell with a decimal point and no thousands marks. It may hold a complex number."""
        if grouped := _GROUPED[self.decimal_mark].fullmatch(cell):
            cell = cell.replace(grouped[1], "")
        return cell.replace(self.decimal_mark, ".")

    def number(self, cell: str) -> float | None:
        """The finite real number in a cell, or None."""
        if len(cell) < 16 and cell.isascii() and cell.isdigit():
            return float(cell)
        plain = self.with_point(cell)
        if not _NUMBER.fullmatch(plain):
            return None
        value = float(plain)
        return value if abs(value) < np.inf else None

    def plain_numbers(self, first: int, last: int) -> Array | None:
        """These lines as a matrix, at NumPy's speed. None if any of them needs a closer look."""
        lines = self.lines[first - 1 : last]
        if self.decimal_mark == ",":
            text = "\n".join(lines)
            if self.separator == "," or "." in text:
                return None
            lines = text.replace(",", ".").split("\n")
        if self.separator and lines[0].endswith(self.separator):
            lines = [line.rstrip(self.separator) for line in lines]
        try:
            matrix = np.loadtxt(lines, delimiter=self.separator, comments=None, ndmin=2)
        except ValueError:
            return None
        return matrix if np.isfinite(matrix).all() else None


def cell_at(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def decode_text(content: bytes) -> str:
    """The text of a file, with `\\n` line ends. Refuses an empty or a binary file."""
    refuse_picture(content)
    wide = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), "")
    start = tuple(byte == 0 for byte in content[:4])
    wide = wide or _UNMARKED_BY_ZERO_BYTES.get(start, "")
    try:
        text = content.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"The file is cut off, or is not {wide.upper()} text.") from None
        # Digits and separators are the same in every legacy code page. Only names can differ.
        text = content.decode("cp1252", "replace")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    text = text.removesuffix("\x1a")  # the end-of-file mark of old instruments
    if "```" in text:  # a code fence, copied from a chat or a README
        text = re.sub(r"(?m)^[ \t]*```.*", "", text)
    if "\0" in text:
        raise InputError("The file is not text, or is damaged: it holds zero bytes.")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text


def read_table(
    content: bytes | str, *, separator: str | None = None, decimal_mark: str | None = None
) -> TextTable:
    """Split a file, or the text that `decode_text` gave. `decimal_mark` is `point` or `comma`."""
    text = decode_text(content) if isinstance(content, bytes) else content
    if text.count("\n") > MAX_LINES:
        raise InputError(f"The file has more than {MAX_LINES:,} lines, which is the limit.")
    lines = _with_whole_cells(text.split("\n"))
    if declared := re.fullmatch(r'"?sep=([^"])"?', lines[0].strip(" "), re.IGNORECASE):
        table = TextTable(["", *lines[1:]], declared[1])
    else:
        table = TextTable(lines, separator or _find_separator(lines))
    if decimal_mark is None:
        return replace(table, decimal_mark=_find_decimal_mark(table))
    if decimal_mark not in DECIMAL_MARKS:
        raise InputError(f"The decimal mark is point or comma, not {quoted(decimal_mark)}.")
    return replace(table, decimal_mark=DECIMAL_MARKS[decimal_mark])


def _with_whole_cells(lines: list[str]) -> list[str]:
    """A heading in quotation marks may run over a few lines. Empty lines keep the numbering."""
    for at, line in enumerate(lines[:_SAMPLED_LINES]):
        if line.count('"') % 2 and lines[at] is line and re.search(r'(^|[,;\t])"[^"]*$', line):
            below = enumerate(lines[at + 1 : at + 4], at + 1)
            last = next((n for n, other in below if other.count('"') % 2), at)
            if re.match(r'[^"]*"([,;\t]|$)', lines[last]) and not COMMENT.match(line):
                lines[at : last + 1] = [" ".join(lines[at : last + 1])] + [""] * (last - at)
    return lines


def _find_separator(lines: list[str]) -> str | None:
    """The separator that most lines with numbers hold, so that titles have little say."""
    filled = lines if len(lines) > 20 * _SAMPLED_LINES else [x for x in lines if x.strip(" \t,;")]
    sample = [
        _QUOTED.sub("0", line[:10_000])
        for line in filled[:: -max(1, len(filled) // _SAMPLED_LINES)]
        if re.search(r"\d", line) and not COMMENT.match(line)
    ] or filled[:1]

    def divides(separator: str, line: str) -> bool:
        if separator == "\t":  # after a comma or a semicolon, a tab is only padding
            return "\t" in re.sub(r"[,;]\t+", "", line)
        if separator == "," and len(words := line.split()) > 1:
            return not all(map(_COMMA_NUMBERS.fullmatch, words))
        return separator in line

    # A separator between cells beats one that only ends the line.
    for trimmed in ([line.strip(" \t,;") for line in sample], sample):
        for separator in "\t;,":
            found = [divides(separator, line) for line in trimmed]
            if 2 * sum(found) + sum(found[:1]) > len(found):  # the last line breaks a tie
                return separator
    return None


def _find_decimal_mark(table: TextTable) -> str:
    """The mark that the numbers prove. `1,234` alone proves nothing."""
    if table.separator == ",":
        marked = [line for line in table.lines if '"' in line]
    else:
        marked = [line for line in table.lines if "." in line or "," in line]
    votes: Counter[str] = Counter()
    unclear: dict[tuple[str, int], str] = {}
    for line in marked:
        if COMMENT.match(line):
            continue
        for column, cell in enumerate(table.split(line)):
            for digits in _MARKED_DIGITS.findall(cell) if _NUMERIC_CELL.fullmatch(cell) else ():
                marks = _possible_marks(digits)
                if len(marks) == 1:
                    votes[marks] += 1
                elif marks:
                    unclear.setdefault((digits[-4], column), cell)
        if votes.total() >= _SAMPLED_LINES:
            break
    if votes:
        return votes.most_common(1)[0][0]
    if not unclear or table.separator == ",":
        return "."
    # `324` beside `34.749` hints at thousands: fixed decimals would give `324.000`.
    bare = {c for row in table.rows() for c, x in enumerate(row.cells) if x.lstrip("-").isdigit()}
    for (mark, column), cell in unclear.items():
        if mark == "," or column in bare:
            raise AmbiguousInputError(
                f"The mark in {quoted(cell)} may be a decimal mark or may group thousands.",
                option="decimal_mark",
                choices=tuple(DECIMAL_MARKS),
            )
    return "."


def _possible_marks(digits: str) -> str:
    """The decimal marks under which these digits are one number."""
    return "".join(
        mark
        for mark in ".,"
        if _GROUPED[mark].fullmatch(digits) or re.fullmatch(rf"\d+[{mark}]\d+[eE]?", digits)
    )
