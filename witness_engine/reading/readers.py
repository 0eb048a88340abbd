"""Readers for the files that labs save. A file is recognised by its content, not its name."""

from contextlib import suppress
from dataclasses import replace

from witness_engine.errors import InputError
from witness_engine.io.file_kinds import is_witness_file, refuse_picture
from witness_engine.io.tabular import decode_text, read_table
from witness_engine.reading.exposures import timed_by_name
from witness_engine.reading.formats import excel, kwiat, picoquant
from witness_engine.reading.lab_files import (
    FileContents,
    LabFile,
    ReadOptions,
    naming,
)
from witness_engine.reading.nested.contents import Nested
from witness_engine.reading.nested.files import nested_arrays, nested_text
from witness_engine.reading.parts import Part
from witness_engine.reading.refusals import TIME_TAGS, are_binary_tags
from witness_engine.reading.remarks import says_simulated
from witness_engine.reading.sources import MAX_FILE_BYTES, is_workbook, is_zip, open_zip
from witness_engine.reading.tables.bit_strings import long_part, read_bit_strings
from witness_engine.reading.tables.protocols import protocol_part
from witness_engine.reading.tables.text import read_grid
from witness_engine.reading.tables.text_parts import table_part

_PICKLE = "The file is a Python pickle, which is never loaded. Save the counts as JSON."
_WITNESS = "The file is a witness, not data. Give it as the witness, and the counts as the data."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "The file is an old Excel workbook. Save it as .xlsx or CSV.",
    b"PQTTTR": TIME_TAGS,
    b"\x80\x04\x95": _PICKLE,
    b"\x80\x05\x95": _PICKLE,
}


def read_file(file: LabFile, options: ReadOptions | None = None) -> FileContents:
    """The histograms or counts in one file. Every error names the file."""
    with naming(file.name):
        options = options or ReadOptions()
        reading = timed_by_name(_read(file, options), file.name, options)
        return replace(reading, name=file.name)


def file_parts(file: LabFile, options: ReadOptions | None = None) -> list[Part]:
    """The file's sheets, paths or arrays as tables, for giving their columns roles by hand.

    There are none in a format that leaves nothing to choose.
    """
    with naming(file.name):
        return _parts(file, options or ReadOptions())


def nested_file(file: LabFile, options: ReadOptions) -> Nested | None:
    """None unless the file is JSON, a printout or a file of arrays."""
    refuse_picture(file.content)
    if is_witness_file(file.content):
        raise InputError(_WITNESS)
    if nested := nested_arrays(file.content, options, file.name):
        return nested
    try:
        text = decode_text(file.content)
    except InputError:
        return None  # another kind of file, or one whose own reader says what is wrong
    return None if kwiat.is_kwiat(text) else nested_text(text, options, file.name)


def _parts(file: LabFile, options: ReadOptions) -> list[Part]:
    name, content = file.name, file.content
    if nested := nested_file(file, options):
        return nested.parts()
    if is_zip(content):
        with open_zip(content, MAX_FILE_BYTES) as archive:
            texts = excel.sheet_texts(content) if is_workbook(archive) else {}
        found = []
        for title, text in texts.items():
            with suppress(InputError):
                found.append(table_part(excel.sheet_table(text, options), title))
        return [part for part in found if part]
    if content.startswith((picoquant.PHU_MAGIC, *_OTHER_FORMATS)):
        return []
    if kwiat.is_kwiat(text := decode_text(content)):
        return []
    if long := long_part(text, options, name):
        return [long]
    table = read_table(text, decimal_mark=options.decimal_mark)
    part = protocol_part(table.lines, name, options.decimal_mark) or table_part(table, name)
    return [part] if part else []


def _read(file: LabFile, options: ReadOptions) -> FileContents:
    name, content = file.name, file.content
    if content.startswith(picoquant.PHU_MAGIC):
        return picoquant.read_phu(content, options)
    if nested := nested_file(file, options):
        return nested.read()
    if is_zip(content):
        with open_zip(content, MAX_FILE_BYTES) as archive:
            if is_workbook(archive):
                return excel.read_workbook(content, options)
        raise InputError("The file is a zip inside a zip. Unpack the outer one first.")
    for magic, advice in _OTHER_FORMATS.items():
        if content.startswith(magic):
            raise InputError(advice)
    if b"\0" in content[:1000] and are_binary_tags(content):
        raise InputError(TIME_TAGS)
    text = decode_text(content)
    if kwiat.is_kwiat(text):
        reading = kwiat.read_kwiat(text, options)
    elif (long := long_part(text, options, name)) and (seen := read_bit_strings(long, options)):
        reading = seen
    else:
        table = read_table(text, decimal_mark=options.decimal_mark)
        bare = not options.columns and kwiat.is_kwiat_table(table)
        reading = (
            kwiat.read_kwiat_table(table, options) if bare else read_grid(table, options, name)
        )
    return replace(reading, simulated=says_simulated([(1, text)]))
