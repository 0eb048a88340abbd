"""Recording times that show only as the clock's times at the start and the stop."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from witness_engine.notes import Note, question
from witness_engine.numerics.linalg import Array
from witness_engine.reading.durations import seconds_in, unit_in, words
from witness_engine.reading.parts import Part

SPAN = "stop - start"

_ENDS = ({"start", "started", "begin"}, {"stop", "stopped", "end", "ended", "finish", "finished"})
_DAY = 86_400
# Clocks are read to a second, and a recording takes a little longer than its stated time.
_TICK, _OVERHEAD = 1.0, 1.05


def with_spans(part: Part) -> Part:
    """With a column of the seconds from each start to its stop, which can be given its role."""
    ends = [[c for c, h in enumerate(part.headings) if names & set(words(h))] for names in _ENDS]
    if not all(ends) or SPAN in part.headings:
        return part
    start, stop = (_moments(part, columns[-1]) for columns in ends)
    spans = (stop - start) % _DAY
    if not (spans > 0).all():
        return part
    cells = [f"{span:.6f}".replace(".", part.decimal_mark) for span in spans]
    return replace(part, headings=[*part.headings, SPAN], columns=[*part.columns, cells])


def about_spans(part: Part, seconds: Array | None) -> Iterator[Note]:
    """A question if the clock contradicts the times that are taken."""
    if SPAN not in part.headings:
        return
    spans, taken = part.numbers(part.headings.index(SPAN)), 1 if seconds is None else seconds
    beyond = spans - taken
    if np.ptp(beyond) <= 2 * _TICK and beyond.min() >= -_TICK:
        return
    if ((spans - _TICK) / taken).max() > _OVERHEAD * ((spans + _TICK) / taken).min():
        yield question(
            f"By the clock, the recordings took from {spans.min():g} to {spans.max():g} s, and "
            f"that is not allowed for. Take {SPAN!r} as the column of recording times, or none.",
            "seconds-column",
        )


def _moments(part: Part, column: int) -> Array:
    """In seconds from any origin, or NaN."""
    unit = unit_in(part.headings[column]) or 1.0

    def moment(cell: str) -> float | None:
        if (number := part.number(cell)) is not None:
            return number * unit
        with suppress(ValueError, OverflowError):
            return (
                datetime.fromisoformat(cell).replace(tzinfo=None) - datetime.min
            ).total_seconds()
        clock = re.search(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?", cell)
        return clock and seconds_in(clock[0] + ":00" * (not clock[1]))

    return np.array(list(map(moment, part.columns[column])), float)
