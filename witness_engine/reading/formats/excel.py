"""Excel workbooks. Each sheet is read as the text table that it would be saved as."""

import io
import re
import warnings
from dataclasses import replace
from functools import partial

from witness_engine.errors import InputError
from witness_engine.io.tabular import MAX_LINES, TextTable, read_table
from witness_engine.reading.lab_files import FileContents, ReadOptions
from witness_engine.reading.remarks import says_simulated
from witness_engine.reading.sheets import read_sheets
from witness_engine.reading.tables.blocks import block_of
from witness_engine.reading.tables.text import read_grid

MAX_CELLS = 2 * MAX_LINES


def read_workbook(content: bytes, options: ReadOptions) -> FileContents:
    sheets = sheet_texts(content)

    def read(title: str) -> FileContents:
        return read_grid(sheet_table(sheets[title], options), options, title)

    def whole_numbers(title: str) -> int:
        return sum(map(str.isdigit, re.split("[\t\n]", sheets[title])))

    reading = read_sheets({title: partial(read, title) for title in sheets}, options, whole_numbers)
    marked = says_simulated((1, f"{title}\n{text}") for title, text in sheets.items())
    return replace(reading, simulated=marked)


def sheet_texts(content: bytes) -> dict[str, str]:
    """The sheets that hold anything, with tabs between their cells."""
    texts = {title: "\n".join(lines) for title, lines in _sheets(content).items()}
    return {title: text for title, text in texts.items() if text.strip()}


def sheet_table(text: str, options: ReadOptions) -> TextTable:
    content = text.encode(errors="replace")
    table = read_table(content, separator="\t", decimal_mark=options.decimal_mark)
    return block_of(table, options.cells)


def _sheets(content: bytes) -> dict[str, list[str]]:
    """The lines of each sheet. A formula gives the value that Excel last saved, and never runs."""
    import openpyxl

    sheets: dict[str, list[str]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the stated size is often wrong
                lines = sheets[sheet.title] = []
                for row in sheet.iter_rows(values_only=True):
                    cells += len(row) + 1
                    if cells > MAX_CELLS:
                        raise InputError(f"The workbook passes the limit of {MAX_CELLS:,} cells.")
                    lines.append("\t".join(map(cell_text, row)))
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError("The workbook is damaged, or is not .xlsx. Save it again.") from None
    return sheets


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return re.sub(r'[\s"]', " ", value)
    if isinstance(value, float) and not value.is_integer():
        text = repr(float(value))
        return text + "0" * (text[-4:-3] == ".")  # 1.234 could pass for a thousand
    return "" if value is None else str(value)
