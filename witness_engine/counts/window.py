"""The coincidence window and the background, both found from the sum of all histograms.

A single histogram will not do: where its projector is dark, its tallest peak is a side peak.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from witness_engine.errors import InputError
from witness_engine.notes import warning
from witness_engine.numerics.linalg import Array

_SIGMAS = 5
_TAIL = 0.01  # of the peak's height
_MIN_QUIET_BINS = 16


@dataclass(frozen=True)
class Window:
    """A bin counts when its time is within half of `width_ps` of `center_ps`."""

    center_ps: float
    width_ps: float


@dataclass(frozen=True, eq=False)
class Profile:
    """The summed histogram. Which outcome a count belongs to plays no part in it."""

    times_ps: Array
    counts: Array

    @property
    def bin_width_ps(self) -> float:
        return float(self.times_ps[-1] - self.times_ps[0]) / (len(self.times_ps) - 1)

    def bins(self, window: Window) -> slice:
        reach = window.width_ps / 2 + 1e-6 * self.bin_width_ps  # a bin on the edge is inside
        low, high = np.searchsorted(self.times_ps, window.center_ps + np.array([-reach, reach]))
        if low == high:
            raise InputError(
                f"The window of {window.width_ps:g} ps at {window.center_ps:g} ps holds no bin. "
                f"The bins are {self.bin_width_ps:g} ps wide, and run from {self.times_ps[0]:g} "
                f"to {self.times_ps[-1]:g} ps."
            )
        return slice(int(low), int(high))

    def noise_fraction(self, window: Window) -> float | None:
        """nB/ΣA: the share of the window's counts that the flat background accounts for."""
        bins = self.bins(window)
        recorded = range(max(bins.start, self.recorded.start), min(bins.stop, self.recorded.stop))
        total = self.counts[bins].sum()
        return min(float(len(recorded) * self.background / total), 1.0) if total else None

    @cached_property
    def recorded(self) -> slice:
        """The bins without the zeros that some instruments pad a curve with."""
        filled = np.flatnonzero(self.counts)
        everything = slice(0, len(self.counts))
        if not filled.size:
            return everything
        inner = self.counts[filled[0] : filled[-1] + 1]
        quiet = inner[_is_quiet(inner)]
        # A lone peak on no background also has zeros at both ends, but it has no floor.
        has_floor = len(quiet) >= max(4 * _MIN_QUIET_BINS, len(inner) / 2)
        padded = has_floor and quiet.mean() * (len(self.counts) - len(inner)) > _SIGMAS**2
        return slice(int(filled[0]), int(filled[-1]) + 1) if padded else everything

    @cached_property
    def background(self) -> float:
        """The counts per bin away from every peak, side peaks included."""
        counts = self.counts[self.recorded]
        quiet = self.counts[self.quiet]
        if not quiet.size:
            return float(np.median(counts))
        # The mean is the sharper estimate of a flat floor, the median the safer of an uneven one.
        uneven = quiet.var() > quiet.mean() * (1 + _SIGMAS * math.sqrt(2 / len(quiet)))
        return float(np.median(counts) if uneven and np.median(counts) >= 5 else quiet.mean())

    @cached_property
    def quiet(self) -> Array:
        """Which bins lie away from every peak."""
        quiet = np.zeros(len(self.counts), bool)
        quiet[self.recorded] = _is_quiet(self.counts[self.recorded])
        return quiet

    @cached_property
    def found(self) -> tuple[Window, tuple[str, ...]]:
        """A window that takes in the strongest peak down to its tails, and what to know of it."""
        times = self.times_ps[self.recorded]
        excess = self.counts[self.recorded] - self.background
        (height, scale), (depth, dip_scale) = (
            _strongest(sign * excess, self.background) for sign in (1, -1)
        )
        notes: tuple[str, ...] = ()
        if max(height, depth) < _SIGMAS:
            whole = Window(float(times[0] + times[-1]) / 2, len(times) * self.bin_width_ps)
            note = warning("the summed histogram shows no peak, so the window takes in all of it.")
            return whole, (note,)
        if depth > height:
            excess, scale = -excess, dip_scale
            notes = (warning("the sum has a dip in place of a peak. The window is on it."),)
        around = int(_boxcar(excess, scale).argmax())
        smooth = _boxcar(excess, scale // 2 | 1)
        start = max(around - scale, 0)
        peak = start + int(smooth[start : around + scale + 1].argmax())
        # Once a bin holds more background than signal, adding it only raises the value.
        floor = np.clip(self.background, _TAIL * smooth[peak], smooth[peak] / 4)
        low = np.flatnonzero(smooth <= floor)
        left, right = low[low < peak].max(initial=-1), low[low > peak].min(initial=len(times))
        reach = int(max(peak - left, right - peak))
        window = Window(round(float(times[peak]), 6), round((2 * reach - 1) * self.bin_width_ps, 6))
        top = smooth[peak]
        smooth[max(peak - 2 * reach, 0) : peak + 2 * reach + 1] = 0
        if smooth.max() > top / 2 and height > 2 * _SIGMAS:
            doubt = warning(
                f"the window is on the tallest peak, at {window.center_ps:g} ps. There is "
                f"another at {times[smooth.argmax()]:g} ps: check which is the true delay."
            )
            notes += (doubt,)
        return window, notes

    def widest_clear(self, window: Window) -> float:
        """The widest window on this centre that takes in no other peak and no padding."""
        times, counts = self.times_ps[self.recorded], self.counts[self.recorded]
        distance = np.abs(times - window.center_ps)
        # A run of loud bins that reaches into the window is the peak's own tail.
        loud = _is_loud(counts, self.background)
        runs = np.cumsum(~loud)
        others = loud & ~np.isin(runs, runs[loud & (distance <= window.width_ps / 2)])
        signal = counts[distance <= window.width_ps / 2].sum()
        excess = np.bincount(runs, np.where(others, counts - self.background, 0))
        others &= excess[runs] > _TAIL * signal
        reach = distance[others].min() - self.bin_width_ps if others.any() else distance.max()
        return 2 * float(min(reach, distance.max()))


def _boxcar(values: Array, width: int) -> Array:
    """The mean over an odd number of bins, taking zero beyond the ends."""
    sums = np.cumsum(np.pad(values, (width // 2 + 1, width // 2)))
    return (sums[width:] - sums[:-width]) / width


def _strongest(excess: Array, background: float) -> tuple[float, int]:
    """The standard errors of the clearest bump, and the width at which it is clearest."""
    widths = [2**power - 1 for power in range(1, max(len(excess) // 3, 2).bit_length())]
    sums = {width: float(_boxcar(excess, width).max()) * width for width in widths}
    sigmas = max(total / math.sqrt(background * width + 1) for width, total in sums.items())
    return sigmas, max(sums, key=lambda width: sums[width] / math.sqrt(width + 1))


def _is_loud(counts: Array, level: float) -> Array:
    """The bins in or beside a bump that chance does not explain, however low and wide it is."""
    loud = np.zeros(len(counts), bool)
    for width in (1, 5, 25):
        if width == 1 or 10 * width <= len(counts):
            expected = level * width
            high = _boxcar(counts, width) * width > expected + _SIGMAS * math.sqrt(expected) + 4
            loud |= _boxcar(high.astype(float), 3) > 0
    return loud


def _is_quiet(counts: Array) -> Array:
    # The median of sparse counts is 0, so it is taken over blocks that hold a few each.
    block = int(np.clip(4 * len(counts) / (np.count_nonzero(counts) + 1), 1, len(counts) // 8 + 1))
    level = float(np.median(counts[: len(counts) // block * block].reshape(-1, block).mean(axis=1)))
    quiet = ~_is_loud(counts, level)
    return ~_is_loud(counts, float(counts[quiet].mean())) if quiet.any() else quiet
