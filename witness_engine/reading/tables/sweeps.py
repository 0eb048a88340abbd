"""A table with a column of delays, as a sweep exports it: each setting at a delay is a circuit."""

import re
from dataclasses import replace

from witness_engine.reading.audit.columns import rows_where
from witness_engine.reading.durations import words
from witness_engine.reading.lab_files import FileContents, NamedCircuit, ReadOptions
from witness_engine.reading.parts import Part
from witness_engine.reading.tables.bit_strings import read_bit_strings
from witness_engine.reading.tables.count_tables import read_part
from witness_engine.reading.tables.outcomes import setting_named

_DELAY_HEADING = re.compile(r"(?i)delay\W*_?[uµμ]s")
_OWN_SOURCES = {"simulated", "hardware"}


def may_be_a_sweep(text: str) -> bool:
    return bool(_DELAY_HEADING.search(text[:20_000]))


def read_sweep(part: Part, options: ReadOptions) -> FileContents | None:
    """None unless the table has delays in µs, settings, and outcomes or numbers of ones."""
    named = {" ".join(words(heading)): column for column, heading in enumerate(part.headings)}
    kind = "ones" if "ones" in named else "outcome"
    if options.pool or options.is_mapped or not {"delay us", "setting", kind} <= named.keys():
        return None
    part = rows_where(part, options)
    blank = [""] * part.size
    witnesses, axes, sources = (
        part.columns[named[k]] if k in named else blank for k in ("witness", "axes", "source")
    )
    delays = part.required_numbers(named["delay us"]).tolist()
    names = {
        cell: setting_named(part, cell) or cell for cell in set(part.columns[named["setting"]])
    }
    settings = (names[cell].removeprefix("s") for cell in part.columns[named["setting"]])
    rows = list(zip(settings, delays, witnesses, axes, strict=True))
    numbers = {circuit: str(number) for number, circuit in enumerate(dict.fromkeys(rows))}
    taken = {named.get(key) for key in ("delay us", "setting", "witness", "axes", "source")}
    kept = [column for column in range(len(part.columns)) if column not in taken]
    numbered = replace(
        part,
        headings=["setting", *(part.headings[column] for column in kept)],
        columns=[list(map(numbers.__getitem__, rows)), *(part.columns[column] for column in kept)],
        lists_shots=set(sources) <= _OWN_SOURCES,
    )
    options = replace(options, where=())
    reading = read_bit_strings(numbered, options) or read_part(numbered, options)
    bits = 0 if kind == "ones" else len(next(reading.listed())[0].partition("_")[2])
    circuits = (NamedCircuit(each[0], bits, *each[1:]) for each in numbers)
    return replace(reading, circuits=tuple(circuits))
