"""Keeping a user's text as text in a spreadsheet, a file name or LaTeX."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable

MAX_FILE_NAME_BYTES = 100

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
# Where the decimal mark is a comma, a spreadsheet also starts a new cell at a semicolon.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


_LATEX = {
    **{symbol: "\\" + symbol for symbol in "#$%&_{}"},
    **{letter: f"$\\{_greek_name(letter)}$" for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"},
    **{symbol: f"${symbol}$" for symbol in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",  # after \\ or \item, a bare bracket would open an option
    "]": "{]}",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
    "−": "$-$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "⊗": r"$\otimes$",
    "√": r"$\surd$",
    "°": r"$^\circ$",
    "–": "--",
    "—": "---",
}


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no cell can run as a formula. Numbers are left as they are."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return output.getvalue()


def file_name(text: str, *, fallback: str = "witness") -> str:
    """A name that holds no path and is allowed on Windows, macOS and Linux."""
    name = re.sub(r"[^\w.+]+", "-", unicodedata.normalize("NFKC", text)).strip("-.+")
    name = name.encode()[:MAX_FILE_NAME_BYTES].decode(errors="ignore").rstrip("-.")
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name or fallback


def latex(text: str) -> str:
    """One line of LaTeX text that prints `text`. A letter that pdfLaTeX lacks becomes `?`."""
    line = " ".join(unicodedata.normalize("NFKC", text).split())
    return "".join(_LATEX.get(c) or (c if _printable_in_latex(c) else "?") for c in line)


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _FORMULA_START.sub(r"\1'", cell.replace("\r\n", "\n").replace("\r", "\n"))


def _printable_in_latex(character: str) -> bool:
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if accents:
        return letter.isascii() and character <= "ž" and "\N{COMBINING OGONEK}" not in accents
    return (character.isascii() and character.isprintable()) or character in "ßæÆøØłŁœŒ"


def as_table(rows: list[dict[str, str]]) -> str:
    """Aligned columns for a terminal."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, *([row.get(name, "") for name in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
