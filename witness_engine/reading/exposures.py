"""The recording times of a whole run. Unequal ones, if ignored, could pass for correlations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from witness_engine.counts.tallies import Tally
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.reading.durations import is_duration, is_repeats, seconds_in_name, words
from witness_engine.reading.lab_files import Curve, Exposure, FileContents, ReadOptions
from witness_engine.reading.remarks import FILE_NAME
from witness_engine.reading.roles import NO_COLUMN

_Timed = TypeVar("_Timed", Curve, Tally)
_SAME = 1.005  # the largest ratio of two times that are called equal
_OVERHEAD = 1.05  # the time spent on a recording follows its stated time this closely


def timed_by_name(contents: FileContents, name: str, options: ReadOptions) -> FileContents:
    """A time in the name of a file or a sheet holds for whatever states none of its own."""
    if (seconds := seconds_in_name(name)) is None:
        return contents
    preferred = (options.seconds_choice or "").lower() == FILE_NAME

    def exposure(own: Exposure) -> Exposure:
        if own.source and not preferred:
            return replace(own, unexplained={**own.unexplained, FILE_NAME: seconds})
        return replace(own, seconds=seconds, source=FILE_NAME)

    def timed(item: _Timed) -> _Timed:
        return item if item.seconds and not preferred else replace(item, seconds=seconds)

    return replace(
        contents,
        curves=tuple(replace(timed(c), exposure=exposure(c.exposure)) for c in contents.curves),
        tallies=tuple(map(timed, contents.tallies)),
        exposures=tuple(map(exposure, contents.exposures)),
    )


def differs(values: ArrayLike, known: ArrayLike | None = None) -> bool:
    """Whether these could be unequal exposures, which the known times do not account for."""
    given = np.asarray(values, float)
    if not given.size or not given.min() > 0:
        return False
    ratios = given if known is None else given / np.asarray(known, float)
    slack = _SAME if known is None else _OVERHEAD
    return bool(given.max() > _SAME * given.min() and ratios.max() > slack * ratios.min())


def time_question(names: Sequence[str], source: str, what: str) -> AmbiguousInputError:
    return AmbiguousInputError(
        f"{quoted(names[0])} differs between the {what}. It may say how long or how often each "
        "was recorded, or may have nothing to do with that.",
        option="seconds_column",
        choices=tuple(dict.fromkeys([*names, source or NO_COLUMN])),
    )


def ask_about_differences(exposures: Sequence[Exposure], options: ReadOptions) -> None:
    """Ask about a header line that differs between the files and is not understood."""
    if options.seconds_choice is not None:
        return
    by_name = defaultdict(list)
    for exposure in exposures:
        for name, value in exposure.unexplained.items():
            by_name[name].append((value, exposure.seconds))
    unclear = []
    for name, pairs in by_name.items():
        values, known = zip(*pairs, strict=True)
        timelike = is_repeats(name) or is_duration(name) or "time" in words(name)
        if differs(values, known if all(known) else None) or (
            timelike and len(pairs) < len(exposures)
        ):
            unclear.append(name)
    if unclear:
        raise time_question(unclear, exposures[0].source, "recordings")


def evenly_stated(tallies: Sequence[Tally]) -> list[Tally]:
    """Refuses efficiencies that differ, and that are stated for some projectors only."""
    stated = {tally.efficiency for tally in tallies}
    if len(stated) > 2 and None in stated:
        label = next(tally.label for tally in tallies if tally.efficiency is None)
        raise InputError(f"{label} has no efficiency. State one for every projector, or for none.")
    if len(stated - {None}) == 1:
        return [replace(tally, efficiency=None) for tally in tallies]
    return list(tallies)


def times_note(tallies: Sequence[Tally], sources: Sequence[str]) -> tuple[str, ...]:
    """Which times were assumed. Outcomes of the same shots need none."""
    times = [tally.seconds for tally in tallies if tally.seconds is not None]
    if not times:
        note = "No recording times are stated, so every projector is taken to have had the same."
        return (note,) * any(tally.group is None for tally in tallies)
    if not (named := [quoted(source) for source in dict.fromkeys(sources) if source]):
        named = ["the files"]
    origin = " and ".join(named[:3]).replace(quoted(FILE_NAME), "the names")
    least, most = min(times), max(times)
    if least == most:
        return (f"The recording time is {least:g} s throughout, from {origin}.",)
    return (f"The recording times, from {origin}, run from {least:g} to {most:g} s.",)
