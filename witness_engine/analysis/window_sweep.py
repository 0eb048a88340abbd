"""The window sweep: widening the window adds white noise, which measures the tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial

import numpy as np

from witness_engine.analysis.reconstruction.record import Estimate
from witness_engine.analysis.verdict import estimate_values
from witness_engine.counts.window import Window
from witness_engine.numerics.linalg import Array
from witness_engine.reading.dataset import Dataset
from witness_engine.witness.record import Witness

_POINTS = 20
_RESAMPLES = 100
_MOST_NOISE = 0.85
_LEAST_SPAN = 0.01  # of the noise fraction: a line through less says nothing


@dataclass(frozen=True, eq=False, kw_only=True)
class WindowSweep:
    """The value against the noise fraction. The points share counts, so they are correlated.

    `resampled` gives the noise fractions and the values again, for counts drawn anew around these.
    """

    widths_ps: Array
    noise_fractions: Array
    values: Array
    std_errors: Array
    slope: float
    intercept: float
    predicted_tolerance: float
    resampled: Callable[[], tuple[Array, Array]] | None = field(default=None, repr=False)

    @cached_property
    def crossing(self) -> Estimate | None:
        """The `measured_tolerance` with its standard error."""
        return joint_crossing([self])

    @property
    def measured_tolerance(self) -> float | None:
        """Where the fitted line rises through zero, if it does between no noise and all noise."""
        return -self.intercept / self.slope if 0 < -self.intercept < self.slope else None

    @property
    def is_extrapolated(self) -> bool:
        """Whether the crossing lies outside the noise fractions that the windows reached."""
        crossing, fractions = self.measured_tolerance, self.noise_fractions
        return crossing is not None and not fractions.min() <= crossing <= fractions.max()


def sweep_window(witness: Witness, experiment: Dataset) -> WindowSweep | None:
    """Widen the window up to the next peak. None if that adds next to no noise, or for tables."""
    histograms = experiment.histograms
    if histograms is None or (least := experiment.counts.noise_fraction) is None:
        return None
    profile, start = histograms.profile, histograms.window
    candidates = np.geomspace(start.width_ps, max(profile.widest_clear(start), start.width_ps), 200)
    windows = [Window(start.center_ps, float(width)) for width in candidates]
    fractions = np.array([profile.noise_fraction(window) for window in windows], float)
    most = min(fractions.max(), max(_MOST_NOISE, (1 + least) / 2))
    wanted = np.linspace(fractions.min(), most, _POINTS)
    chosen = np.unique(np.abs(fractions - wanted[:, None]).argmin(axis=1))
    if len(chosen) < 3 or np.ptp(fractions[chosen]) < _LEAST_SPAN:
        return None
    rows = [histograms.within(windows[index]) for index in chosen]
    values, std_errors = estimate_values(witness, experiment.counts, rows)
    slope, intercept = np.polyfit(fractions[chosen], values, 1)
    return WindowSweep(
        widths_ps=candidates[chosen],
        noise_fractions=fractions[chosen],
        values=values,
        std_errors=std_errors,
        slope=float(slope),
        intercept=float(intercept),
        predicted_tolerance=witness.noise_tolerance,
        resampled=cache(partial(_resampled, witness, experiment, [windows[i] for i in chosen])),
    )


def joint_line(sweeps: Sequence[WindowSweep]) -> tuple[float, float]:
    """The slope and the intercept of one line through all the points."""
    points = np.hstack([(sweep.noise_fractions, sweep.values) for sweep in sweeps])
    slope, intercept = np.polyfit(points[0], points[1], 1)
    return float(slope), float(intercept)


def joint_crossing(sweeps: Sequence[WindowSweep]) -> Estimate | None:
    """Where that line rises through zero, if it does between no noise and all noise."""
    slope, intercept = joint_line(sweeps) if sweeps else (0, 0)
    if not 0 < -intercept < slope:
        return None
    drawn = [sweep.resampled() for sweep in sweeps if sweep.resampled]
    if len(drawn) < len(sweeps):
        return Estimate(-intercept / slope, None)
    fractions, values = np.concatenate(drawn, axis=2)
    lines = np.array([np.polyfit(x, y, 1) for x, y in zip(fractions, values, strict=True)])
    return Estimate(-intercept / slope, float(np.std(-lines[:, 1] / lines[:, 0], ddof=1)))


def _resampled(
    witness: Witness, experiment: Dataset, windows: Sequence[Window]
) -> tuple[Array, Array]:
    """Each count is drawn once, and serves every window that holds it and the background too."""
    histograms = experiment.histograms
    assert histograms is not None
    profile = histograms.profile
    inside = np.zeros((len(windows), len(profile.counts)), bool)
    for row, window in zip(inside, windows, strict=True):
        row[profile.bins(window)] = True
    # Bins that lie in the same windows, and are alike in being quiet, need only their sum.
    _, first, kinds = np.unique(
        2 * inside.sum(axis=0) + profile.quiet, return_index=True, return_inverse=True
    )
    sums = np.array([np.bincount(kinds, curve) for curve in histograms.counts])
    rng = np.random.default_rng(int(sums.sum()))
    drawn = rng.poisson(sums, (_RESAMPLES, *sums.shape))
    within, quiet = inside[:, first].T.astype(float), profile.quiet[first]
    rows = (drawn @ within).swapaxes(1, 2)
    values = estimate_values(witness, experiment.counts, rows.reshape(-1, len(sums)))[0]
    floor = (drawn[..., quiet].sum(axis=(1, 2)) + 1) / (sums[:, quiet].sum() + 1)
    share = (sums.sum(axis=0) @ within) / np.maximum(rows.sum(axis=2), 1)
    fractions = np.array([profile.noise_fraction(window) for window in windows], float)
    return fractions * floor[:, None] * share, values.reshape(_RESAMPLES, -1)
