"""The window sweep: widening the window adds white noise, which measures the tolerance."""

from dataclasses import dataclass

import numpy as np

from witness_engine.analysis.verdict import estimate_values
from witness_engine.counts.window import Window
from witness_engine.numerics.linalg import Array
from witness_engine.reading.dataset import Dataset
from witness_engine.witness.record import Witness

_POINTS = 20
_MOST_NOISE = 0.85
_LEAST_SPAN = 0.01  # of the noise fraction: a line through less says nothing


@dataclass(frozen=True, eq=False, kw_only=True)
class WindowSweep:
    """The value against the noise fraction. The points share counts, so they are correlated."""

    widths_ps: Array
    noise_fractions: Array
    values: Array
    std_errors: Array
    slope: float
    intercept: float
    predicted_tolerance: float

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
    )
