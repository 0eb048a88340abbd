"""A file of several sheets, paths or arrays: the chosen one, or those that hold the run."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from witness_engine.counts.projectors import label_in_name
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import Note, left_out, question
from witness_engine.reading.exposures import timed_by_name
from witness_engine.reading.lab_files import (
    FileContents,
    ReadOptions,
    confirmed_by_all,
    first_few,
    naming,
)
from witness_engine.reading.remarks import signs_in_names
from witness_engine.reading.values import NoDataError

ALL_SHEETS = "all"

_SCRATCH = re.compile(
    r"(?i)scratch|notes?\b|calc|te?mp\b|\bold\b|draft|theor|model|plot|copy|\(\d\)"
)


def sheet_named(names: Sequence[str], wanted: str) -> str:
    for spelled in (str, lambda name: name.casefold().strip(" /")):
        if found := [name for name in names if spelled(name) == spelled(wanted)]:
            return found[0]
    listed = first_few(map(quoted, names), 30)
    raise InputError(f"There is no sheet or path named {quoted(wanted)}. The file has {listed}.")


def under_name(contents: FileContents, name: str, options: ReadOptions) -> FileContents:
    """With what the name of its file or sheet says: a recording time, or that it is not raw."""
    signs = (*contents.not_raw, *signs_in_names([name]))
    return replace(timed_by_name(contents, name, options), not_raw=signs)


def read_sheets(
    readers: Mapping[str, Callable[[], FileContents]],
    options: ReadOptions,
    whole_numbers: Callable[[str], int],
    noun: str = "Sheet",
) -> FileContents:
    """`readers` reads each sheet by its name. One that cannot be read is left out with a note.

    It is asked about if it has enough `whole_numbers` to be the real data.
    """
    wants_all = (options.sheet or "").lower() == ALL_SHEETS and options.sheet not in readers
    names = list(readers)
    if options.sheet and not wants_all:
        names = [sheet_named(names, options.sheet)]
    readings: dict[str, FileContents] = {}
    errors: dict[str, InputError] = {}
    for name in names:
        try:
            with naming(f"{noun} {quoted(name)}"):
                readings[name] = under_name(readers[name](), name, options)
        except InputError as error:
            errors[name] = error
    damaged = {name: e for name, e in errors.items() if not isinstance(e, NoDataError)}
    stems = set(map(_stem, readings))
    for name in sorted(damaged, key=lambda name: bool(_SCRATCH.search(name))):
        # A sheet that is named like the data, or whose times are in doubt, is no scratch sheet.
        in_doubt = getattr(damaged[name], "option", "") == "seconds_column"
        is_data = label_in_name(name) or in_doubt or _stem(name) in stems - {"sheet"}
        if not readings or (is_data and not _SCRATCH.search(name)):
            raise damaged[name]
    if not readings:
        raise InputError(f"No {noun.lower()} holds a histogram or a table of counts.")
    kept = readings if wants_all else _of_the_run(readings, list(damaged))
    notes = list(map(left_out, damaged.values()))[:5]
    if others := [quoted(name) for name in readings if name not in kept]:
        notes.append(left_out(f"{first_few(others, 8)}.", "as working and not raw counts"))
    if unread := [quoted(name) for name in readers if name not in (*readings, *damaged)]:
        why = "having no counts" if len(names) > 1 else "as chosen"
        notes.append(left_out(f"{first_few(unread, 8)}.", why, "info"))
    size = min(len(reading.tallies) for reading in kept.values())
    for name in damaged if size and not wants_all else ():
        if whole_numbers(name) >= size and not _SCRATCH.search(name):
            notes.append(could_be_the_data(name, next(iter(kept))))
    return _joined(kept, notes)


def could_be_the_data(name: str, taken: str) -> Note:
    return question(
        f"The counts are those of {quoted(taken, 80)}, but {quoted(name, 80)} could be the real "
        "data. Choose the one to read, or give each set of counts its setting.",
        "sheet",
    )


def _of_the_run(
    readings: dict[str, FileContents], unread: Sequence[str]
) -> dict[str, FileContents]:
    """Tables that overlap are repeats only if their names say so, as `run 1` and `run 2` do."""
    tests: list[Callable[[str, FileContents], object]] = [
        lambda name, _: not _SCRATCH.search(name),
        lambda _, reading: reading.curves or not reading.not_raw,
        lambda _, reading: all(tally.count % 1 == 0 for tally in reading.tallies),
    ]
    for is_data in tests:
        readings = {name: r for name, r in readings.items() if is_data(name, r)} or readings
    held = [{label for label, _ in reading.listed()} for reading in readings.values()]
    disjoint = sum(map(len, held)) == len(set().union(*held))
    stems = set(map(_stem, readings))
    repeats = all(each == held[0] for each in held) and len(stems) == 1
    repeats &= bool(re.search(r"run|rep|trial|meas|mess|sheet|tabelle", min(stems)))
    if (disjoint or repeats) and len(set(map(bool, held))) == 1:
        return readings
    raise AmbiguousInputError(
        "The file holds several sets of counts. Choose one, or all if they are repeats.",
        option="sheet",
        choices=(*readings, *unread, ALL_SHEETS),
    )


def _stem(name: str) -> str:
    return re.sub(r"[\d\s_]", "", name.lower())


def _joined(readings: Mapping[str, FileContents], notes: Sequence[str]) -> FileContents:
    each = readings.values()
    return FileContents(
        curves=tuple(
            replace(curve, title=f"{name}/{curve.title}")
            for name, reading in readings.items()
            for curve in reading.curves
        ),
        tallies=tuple(
            replace(tally, group=f"{name}, {tally.group}") if tally.group else tally
            for name, reading in readings.items()
            for tally in reading.tallies
        ),
        sparse=tuple(seen for reading in each for seen in reading.sparse),
        exposures=tuple(exposure for reading in each for exposure in reading.exposures),
        lists_shots=all(reading.lists_shots for reading in each),
        bit_order_is_open=any(reading.bit_order_is_open for reading in each),
        device_sign=min(reading.device_sign for reading in each),
        simulated=any(reading.simulated for reading in each),
        notes=(*(note for reading in each for note in reading.notes), *notes),
        not_raw=tuple(sign for reading in each for sign in reading.not_raw),
        confirmed=confirmed_by_all(each),
        roles=next(iter(each)).roles,
        parts=tuple(readings),
    )
