"""How long each row of a table was recorded. Unequal times, if ignored, pass for correlations."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array
from witness_engine.reading import durations as time
from witness_engine.reading.exposures import differs, time_question
from witness_engine.reading.lab_files import MAX_NUMBER, Exposure, ReadOptions
from witness_engine.reading.parts import Part
from witness_engine.reading.remarks import (
    FILE_NAME,
    Stated,
    by_name,
    chosen_times,
    is_understood,
    stated_numbers,
)
from witness_engine.reading.roles import NO_COLUMN, Roles, count_columns
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.row_labels import filled_down


def row_seconds(
    part: Part, roles: Roles, labels: Sequence[str], options: ReadOptions
) -> tuple[Array | None, Exposure]:
    """Each row's seconds where they are stated, and where they come from."""
    wanted = options.seconds_choice
    free = [c for c in range(len(part.columns)) if c not in roles.values() and any(part.columns[c])]
    plain = [column for column in free if time.is_duration(part.headings[column])]
    # A column `time (s)` that never changes is no clock.
    plain += [
        c for c in free if len(set(part.columns[c])) == 1 and time.is_plain_time(part.headings[c])
    ]
    stated = stated_numbers(part.remarks)
    if (column := roles.get("seconds")) is not None:
        seconds, source = _column_seconds(part, column), part.names[column]
        if time.is_repeats(source):
            each = _column_seconds(part, plain[0]) if plain else _by_line(part, stated, None)[0]
            seconds = seconds * (1 if each is None else each)
    elif plain and wanted is None:
        seconds, source = _column_seconds(part, plain[0]), part.names[plain[0]]
    else:
        seconds, source = _by_line(part, stated, wanted)  # type: ignore[assignment]
    if wanted is not None:
        return seconds, Exposure(source=source)
    others = {
        part.names[column]: values
        for column in free
        if part.names[column] != source
        and (values := _possible_times(part, column, roles)) is not None
    }
    others |= _unexplained_lines(part, [found for found in stated if found.name != source])
    unclear = [name for name, values in others.items() if _differs(values, seconds, labels)]
    if unclear := unclear or _about_some_projectors(part, labels):
        raise time_question(unclear, source * (source not in unclear), "projectors")
    exposure = Exposure(source=source, unexplained={k: float(v[0]) for k, v in others.items()})
    return seconds, replace(exposure, seconds=None if seconds is None else float(seconds[0]))


def _column_seconds(part: Part, column: int) -> Array:
    """The unit stands in the cell, as in `30 s`, or else in the heading."""
    cells = part.columns[column]
    if not any(cells[1:]):
        cells = filled_down(cells)  # written once for the whole table
    values = _seconds_or_zero(part, cells, part.headings[column])
    for row in np.flatnonzero(~((values >= 1 / MAX_NUMBER) & (values <= MAX_NUMBER)))[:1]:
        raise InputError(f"{part.place(row)} has {quoted(cells[row])} for a recording time.")
    return values


def _seconds_or_zero(part: Part, cells: Sequence[str], heading: str) -> Array:
    unit = time.unit_in(heading) or 1.0

    def seconds(cell: str) -> float:
        number = part.number(cell)
        return time.seconds_in(cell[:80], unit) or 0.0 if number is None else number * unit

    known = {cell: seconds(cell) for cell in set(cells)}
    return np.array(list(map(known.__getitem__, cells)))


def _by_line(part: Part, stated: Sequence[Stated], wanted: str | None) -> tuple[Array | None, str]:
    """A time in a remark holds for the rows under it, as far as the next such remark."""
    if not (times := chosen_times(stated, wanted)):
        return None, ""
    if (values := _held_by_rows(part, times)) is not None:
        return values, times[0].name
    if (wanted or "").lower() in (NO_COLUMN, FILE_NAME):
        return None, ""
    place = f"Line {times[-1].line}: " * bool(part.lines)
    raise InputError(
        f"{place}Several recording times are stated, and it is not clear which "
        "rows had which. Give them in a column named seconds."
    )


def _held_by_rows(part: Part, stated: Sequence[Stated]) -> Array | None:
    """None unless every row has one of these above it, and every one has rows under it."""
    values = np.array([found.value for found in stated])
    if not np.ptp(values) and (
        part.lines is None or not part.lines[0] < stated[0].line < part.lines[-1]
    ):
        return np.full(part.size, values[0])
    lines = [found.line for found in stated]
    above = np.array([bisect(lines, line) - 1 for line in part.lines or [0] * part.size])
    return values[above] if above.min() >= 0 and set(values[above]) == set(values) else None


def _unexplained_lines(part: Part, stated: Sequence[Stated]) -> dict[str, Array]:
    held = {name: _held_by_rows(part, same) for name, same in by_name(stated).items()}
    return {name: values for name, values in held.items() if values is not None}


def _about_some_projectors(part: Part, labels: Sequence[str]) -> list[str]:
    """The name of a time in a remark such as `DD and RL were counted for 2 min`."""
    known = set(labels)
    stated = [(found, remark[1]) for remark in part.remarks for found in stated_numbers([remark])]
    for found, text in stated:
        timed = time.has_unit(re.sub(r":(?!\d\d)", " ", text)) or found.is_duration
        if (
            (timed or time.is_repeats(found.name))
            and known & set(re.findall(r"\w+", text))
            and not re.search(r"[|+⟩>]", text)
        ):  # a ket names the state, not a row
            raise InputError(
                f"{quoted(text, 60)} seems to give some projectors a recording time of their "
                "own. Give the times in a column named seconds."
            )
    inside = [(f, t) for f, t in stated if part.lines and part.lines[0] < f.line < part.lines[-1]]
    timed_inside = [found for found, text in inside if time.has_unit(text.replace(":", " "))]
    return [found.name for found in timed_inside if not found.is_duration][:1]


def _possible_times(part: Part, column: int, roles: Roles) -> Array | None:
    """The column's numbers, if nothing rules out that they are durations or numbers of repeats."""
    heading, cells = part.headings[column], part.columns[column]
    timelike = head.is_time(heading) and (time.unit_in(heading) or 1) >= time.SHORTEST_RECORDING
    timelike = timelike or time.is_duration(heading) or time.is_repeats(heading)
    if time.is_other_quantity(heading) if timelike else _is_understood(heading):
        return None
    values = _seconds_or_zero(part, filled_down(cells), heading)
    if not all(cells) and len(known := set(values[values > 0])) == 1 and not cells[0]:
        # A remark such as `2 min` stands beside the rows that were counted for longer.
        marked = time.has_unit(next(filter(None, cells)))
        return np.where(list(map(bool, cells)), known.pop(), 1e-3) if marked or timelike else None
    if not (values > 0).all():
        return None
    rises = len(values) > 2 and bool((np.diff(values) > 0).all())
    if timelike or time.has_unit(cells[0]):
        return None if rises and ":" in cells[0] else values
    if not np.ptp(values):
        return values if heading else None
    if rises or values.max() < 1.2 * values.min():
        return None
    counted = list(count_columns(roles).values())
    if len(set(values)) <= max(2, len(values) / 2):
        return values  # numbers that were set, not counted
    # Singles are never below the coincidences, and C5 beside C4 is another pair of detectors.
    stems = {re.sub(r"\d", "", part.headings[other]).lower() for other in counted}
    is_sibling = re.sub(r"\d", "", heading).lower() in stems
    return None if is_sibling or not (values < part.numbers(counted[0])).any() else values


def _is_understood(heading: str) -> bool:
    counted = not head.is_raw(heading) or head.is_coincidences(heading) or heading.lower() == "raw"
    return bool(heading) and (counted or is_understood(heading))


def _differs(values: Array, seconds: Array | None, labels: Sequence[str]) -> bool:
    """A column that only numbers the repeats has the same mean for every projector."""
    rows = np.unique(labels, return_inverse=True)[1]
    times = np.bincount(rows)
    known = None if seconds is None else np.bincount(rows, seconds) / times
    return differs(np.bincount(rows, values) / times, known)
