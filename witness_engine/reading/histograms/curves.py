"""Columns of numbers as histograms: which are times, in what unit, and which are counts."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError
from witness_engine.numerics.linalg import Array
from witness_engine.reading.durations import seconds_in_name
from witness_engine.reading.lab_files import MAX_NUMBER, PICOSECONDS, Curve, ReadOptions
from witness_engine.reading.remarks import exposures_of, signs_of_processing
from witness_engine.reading.tables import headings as head
from witness_engine.reading.values import NoDataError, checked_counts

MAX_CURVES = 4096
MIN_BINS = 3

_QUANTITY = r"\W{0,4}?(?:[(\[](\w+)[)\]])?[\s:=,;\"]*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[\s,;\"]*(\w*)"
_BIN_WIDTH = re.compile(r"(?i)(?:bin[ _]?(?:width|size)|resolution)(?:_(\w+))?" + _QUANTITY)


def curves_from_columns(
    columns: Array,
    headings: Sequence[str],
    options: ReadOptions,
    preamble: str = "",
    *,
    axis: int | None = None,
) -> tuple[Curve, ...]:
    """`columns` has one row a column of the file. `preamble` is the text around the numbers.

    `axis` is the column of times, where the user has named it.
    """
    if columns.shape[1] < MIN_BINS:
        raise NoDataError(f"The file is cut off, or is no histogram: it has under {MIN_BINS} bins.")
    if len(columns) > MAX_CURVES:
        raise InputError(f"The file holds more than the limit of {MAX_CURVES:,} curves.")
    titles = head.distinct(headings)
    indices = [i for i, h in enumerate(headings) if head.is_index(h) and _counts_up(columns[i])]
    axes = [i for i, heading in enumerate(headings) if head.is_time(heading)]
    axes = (
        [axis] if axis is not None else axes or _unnamed_axes(columns, headings, indices, options)
    )
    counted = [i for i in range(len(columns)) if i not in axes and i not in indices]
    if not counted:
        raise InputError("The file has a column of times, but no counts.")
    remarks = list(enumerate(preamble.split("\n"), 1))
    stated = exposures_of(remarks, [titles[i] for i in counted], options.seconds_choice)
    exposures = dict(zip(counted, stated, strict=True))
    if options.counts_choice is not None:
        counted = [counted[head.find_column([titles[i] for i in counted], options.counts_choice)]]
    times = {axis: _times_ps(columns[axis], headings[axis], options, preamble) for axis in axes}
    if not axes:
        width = options.bin_width_ps or stated_bin_width(preamble)
        times[-1] = bin_times(columns.shape[1], width)
    signs = signs_of_processing((), preamble.split("\n"))
    curves = []
    for i in counted:
        # Where every curve has its own times, they stand to its left.
        own_times = times[max((axis for axis in times if axis < i), default=min(times))]
        exposure = exposures[i]
        if seconds := seconds_in_name(headings[i]):
            exposure = replace(exposure, seconds=seconds, source="the headings")
        curve = make_curve(own_times, columns[i], titles[i], options, exposure.seconds)
        not_raw = signs_of_processing([headings[i]], ()) + signs
        curves.append(replace(curve, exposure=exposure, not_raw=not_raw))
    return tuple(curves)


def make_curve(
    times_ps: Array, values: Array, title: str, options: ReadOptions, seconds: float | None = None
) -> Curve:
    counts = checked_counts(values, title, options, lambda i: f"{times_ps[i]:g} ps in {title!r}")
    order = slice(None, None, 1 if times_ps[-1] > times_ps[0] else -1)
    return Curve(times_ps=times_ps[order], counts=counts[order], title=title, seconds=seconds)


def bin_times(bins: int, width_ps: float | None) -> Array:
    """The times of a curve that has no column of them."""
    if width_ps is None:
        raise AmbiguousInputError(
            "The file gives no times and no bin width.", option="bin_width_ps"
        )
    if not 1 / MAX_NUMBER <= width_ps <= MAX_NUMBER or bins < MIN_BINS:
        raise InputError(f"The file is damaged: it states {bins} bins of {width_ps:g} ps.")
    return np.arange(bins) * width_ps


def is_evenly_spaced(values: Array) -> bool:
    return len(values) >= MIN_BINS and _first_uneven_step(values) is None


def _unnamed_axes(
    columns: Array, headings: Sequence[str], indices: list[int], options: ReadOptions
) -> list[int]:
    """With no heading to go by, times are evenly spaced, or at least always rising."""
    even = [i for i, column in enumerate(columns) if is_evenly_spaced(column)]
    if axes := [i for i in even if i not in indices]:
        return [i for i in axes if np.array_equal(columns[i], columns[axes[0]])]
    if indices:  # 0, 1, 2, … with no heading are times too, unless the bin width is given
        return [i for i in indices[:1] if not headings[i] and options.bin_width_ps is None]
    rising = np.diff(columns[0]) > 0
    return [0] if len(columns) > 1 and rising.mean() > 0.9 else []


def _counts_up(values: Array) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _first_uneven_step(values: Array) -> int | None:
    """Printed times are rounded, so a step may be well off. A lost row doubles it."""
    if not (np.abs(values) <= MAX_NUMBER).all():
        return 0
    steps = np.diff(values)
    usual = np.median(steps)
    uneven = np.flatnonzero(~(np.abs(steps - usual) < 0.4 * abs(usual)))
    return int(uneven[0]) if uneven.size else None


def _times_ps(values: Array, heading: str, options: ReadOptions, preamble: str) -> Array:
    if (at := _first_uneven_step(values)) is not None:
        raise InputError(
            f"The times are not evenly spaced: {values[at]:g} is followed by {values[at + 1]:g}. "
            "A row may be missing or doubled."
        )
    unit = head.time_unit(heading) or _stated_unit(preamble) or options.time_unit
    if unit is None:
        raise AmbiguousInputError(
            f"The file does not say the unit of its times, which run from {values[0]:g} to "
            f"{values[-1]:g}.",
            option="time_unit",
            choices=tuple(PICOSECONDS),
        )
    return values * PICOSECONDS[unit]


def _stated_unit(preamble: str) -> str | None:
    """A line such as `# Unit Time Diff: s`."""
    lines = (line for line in preamble.split("\n") if {"unit", "units"} & set(head.words(line)))
    units = {unit for line in lines if (unit := head.time_unit(line))}
    return units.pop() if len(units) == 1 else None


def stated_bin_width(preamble: str) -> float | None:
    """In picoseconds, from a line such as `Bin width: 328 ps` or `binwidth_ps = 328`."""
    if not (match := _BIN_WIDTH.search(re.sub(r"[ \t]+", " ", preamble))):
        return None
    suffix, bracketed, number, after = match.groups()
    unit = head.time_unit(suffix or bracketed or after)
    return float(number.replace(",", ".")) * PICOSECONDS[unit] if unit else None
