"""Every reader, in one table. A file is recognised by its content, not its name."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from witness_engine.errors import AmbiguousInputError, InputError, refusing
from witness_engine.io.file_kinds import is_witness_file, refuse_picture
from witness_engine.io.tabular import TextTable, decode_text, read_table
from witness_engine.notes import left_out
from witness_engine.reading.formats import excel, kwiat, picoquant
from witness_engine.reading.lab_files import FileContents, LabFile, ReadOptions, naming
from witness_engine.reading.nested.contents import Nested
from witness_engine.reading.nested.count_sets import CountSet
from witness_engine.reading.nested.files import nested_arrays, nested_text
from witness_engine.reading.parts import Part
from witness_engine.reading.refusals import TIME_TAGS, are_binary_tags
from witness_engine.reading.remarks import says_simulated
from witness_engine.reading.sheets import under_name
from witness_engine.reading.sources import MAX_FILE_BYTES, is_workbook, is_zip, open_zip
from witness_engine.reading.tables.bit_strings import long_part, read_bit_strings
from witness_engine.reading.tables.blocks import block_of, count_sets_in_sheet
from witness_engine.reading.tables.protocols import protocol_part
from witness_engine.reading.tables.sweeps import may_be_a_sweep, read_sweep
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


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    options: ReadOptions

    @cached_property
    def text(self) -> str:
        return decode_text(self.content)

    def marked(self, contents: FileContents) -> FileContents:
        return replace(contents, simulated=says_simulated([(1, self.text)]))


class OpenedFile(NamedTuple):
    """What a reader offers for a file of its own kind. `Nested` has the same methods."""

    read: Callable[[], FileContents]
    parts: Callable[[], list[Part]] = list
    read_sweep: Callable[[], FileContents | None] = lambda: None
    count_sets: Callable[[], list[CountSet]] = list

    def read_by_circuit(self) -> FileContents:
        return self.read_sweep() or self.read()


def read_file(file: LabFile, options: ReadOptions | None = None) -> FileContents:
    """The histograms or counts in one file. Every error names the file."""
    options = options or ReadOptions()
    with refusing(has_parts=bool(options.cells)), naming(file.name):
        opened = _opened(file, options)
    with refusing(has_parts=opened.parts is not list), naming(file.name):
        return _of_file(file, options, opened.read())


def read_by_circuit(file: LabFile, options: ReadOptions, *, alone: bool = True) -> FileContents:
    """The same with the circuits kept apart, so that the caller can give them `options.settings`.

    A file that is not `alone` cannot number its own, and an array has none until they are named.
    """
    if alone:
        try:
            with refusing(has_parts=bool(options.cells)), naming(file.name):
                opened = _opened(file, replace(options, settings=()))
            with refusing(has_parts=opened.parts is not list), naming(file.name):
                return _of_file(file, options, opened.read_by_circuit())
        except AmbiguousInputError as question:
            if question.option != "settings" or not options.settings:
                raise
    return replace(read_file(file, options), is_named_by_user=True)


def file_parts(file: LabFile, options: ReadOptions | None = None) -> list[Part]:
    """The file's sheets, paths or arrays as tables, for giving their columns roles by hand.

    There are none in a format that leaves nothing to choose.
    """
    with naming(file.name):
        return _opened(file, options or ReadOptions()).parts()


def file_count_sets(file: LabFile, options: ReadOptions | None = None) -> list[CountSet]:
    """Every set of numbers in the file that could be given a setting through `parts`."""
    with naming(file.name):
        return _opened(file, replace(options or ReadOptions(), cells=None)).count_sets()


def _opened(file: LabFile, options: ReadOptions) -> OpenedFile | Nested:
    refuse_picture(file.content)
    if is_witness_file(file.content):
        raise InputError(_WITNESS)
    source = Source(file.name, file.content, options)
    opened = next(opened for reader in READERS.values() if (opened := reader(source)))
    if options.parts and isinstance(opened, OpenedFile):
        sets, nested = opened.count_sets, Nested({}, options, file.name)
        return OpenedFile(lambda: nested.read_chosen(sets()), opened.parts, count_sets=sets)
    return opened


def _of_file(file: LabFile, options: ReadOptions, contents: FileContents) -> FileContents:
    if options.cells:
        note = left_out(f"the cells outside {options.cells}.", "as chosen", "info")
        contents = replace(contents, notes=(*contents.notes, note))
    return replace(under_name(contents, file.name, options), name=file.name)


def _picoquant(source: Source) -> OpenedFile | None:
    read = partial(picoquant.read_phu, source.content, source.options)
    return OpenedFile(read) if source.content.startswith(picoquant.PHU_MAGIC) else None


def _workbook(source: Source) -> OpenedFile | None:
    if not is_zip(source.content):
        return None
    with open_zip(source.content, MAX_FILE_BYTES) as archive:
        if not is_workbook(archive):
            raise InputError("The file is a zip inside a zip. Unpack the outer one first.")

    def parts() -> list[Part]:
        found = []
        for title, text in excel.sheet_texts(source.content).items():
            with suppress(InputError):
                found.append(table_part(excel.sheet_table(text, source.options), title))
        return [part for part in found if part]

    def sweep() -> FileContents | None:
        if len(found := parts()) != 1 or not (reading := read_sweep(found[0], source.options)):
            return None
        cells = (cell for column in found[0].columns for cell in column[:1])
        return replace(reading, simulated=says_simulated(enumerate(cells)))

    def sets() -> list[CountSet]:
        texts = excel.sheet_texts(source.content).items()
        tables = ((excel.sheet_table(text, source.options), title) for title, text in texts)
        return [each for table, title in tables for each in count_sets_in_sheet(table, title)]

    read = partial(excel.read_workbook, source.content, source.options)
    return OpenedFile(read, parts, sweep, sets)


def _other_binary(source: Source) -> None:
    for magic, advice in _OTHER_FORMATS.items():
        if source.content.startswith(magic):
            raise InputError(advice)
    if b"\0" in source.content[:1000] and are_binary_tags(source.content):
        raise InputError(TIME_TAGS)


def _kwiat(source: Source) -> OpenedFile | None:
    if not kwiat.is_kwiat(source.text):
        return None
    return OpenedFile(lambda: source.marked(kwiat.read_kwiat(source.text, source.options)))


def _text(source: Source) -> OpenedFile:
    name, options = source.name, source.options
    long = None if options.cells else long_part(source.text, options, name)

    def cells() -> TextTable:
        return block_of(read_table(source.text, decimal_mark=options.decimal_mark), options.cells)

    def read() -> FileContents:
        if long and (seen := read_bit_strings(long, options)):
            return seen
        table = cells()
        if not options.columns and kwiat.is_kwiat_table(table):
            return kwiat.read_kwiat_table(table, options)
        return read_grid(table, options, name)

    def parts() -> list[Part]:
        if long:
            return [long]
        table = cells()
        part = protocol_part(table.lines, name, options.decimal_mark) or table_part(table, name)
        return [part] if part else []

    def sweep() -> FileContents | None:
        found = parts() if may_be_a_sweep(source.text) else []
        reading = read_sweep(found[0], options) if found else None
        return reading and source.marked(reading)

    return OpenedFile(
        lambda: source.marked(read()), parts, sweep, lambda: count_sets_in_sheet(cells())
    )


# The first that knows the file reads it. A reader returns None for a file of another kind.
READERS: dict[str, Callable[[Source], OpenedFile | Nested | None]] = {
    "PicoQuant": _picoquant,
    "NumPy, MATLAB and HDF5": lambda file: nested_arrays(file.content, file.options, file.name),
    "Excel": _workbook,
    "refused": _other_binary,
    "Kwiat": _kwiat,
    "JSON and printouts": lambda file: nested_text(file.text, file.options, file.name),
    "text": _text,
}
