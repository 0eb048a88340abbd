"""What histograms hold away from their peak: accidentals, which must scatter as counts do."""

import math

import numpy as np

from witness_engine.counts.window import Profile, Window
from witness_engine.numerics.linalg import Array

# Counts scatter with a variance of 1 in these units, and a floor that was clipped with far more.
_WIDEST = 1.4
_FEWEST_PAIRS = 50


def away_from_peak(profile: Profile, window: Window) -> Array:
    """The bins outside the window, and outside a margin for the peak's tails."""
    peak = profile.found[0].width_ps
    return np.abs(profile.times_ps - window.center_ps) > (max(window.width_ps, peak) + peak) / 2


def floor_is_poisson(floors: Array) -> bool | None:
    """A row a curve. None if there are too few counts to tell.

    Every curve splits its counts between two neighbouring bins as their sum does, whatever side
    peaks or uneven bins there are. The brightest pairs are passed over, as their slopes are steep.
    """
    pairs = floors[:, : floors.shape[1] // 2 * 2].reshape(len(floors), -1, 2)
    summed = pairs.sum(axis=0)
    if len(floors) < 2 or not (usable := summed.min(axis=1, initial=np.inf) > 0).any():
        return None
    usable &= summed.sum(axis=1) <= np.quantile(summed.sum(axis=1), 0.75)
    share = summed[usable, 0] / summed[usable].sum(axis=1)
    first, both = pairs[:, usable, 0], pairs[:, usable].sum(axis=2)
    terms = (first - both * share) ** 2 / np.maximum(both * share * (1 - share), 1e-12)
    if (freedom := np.count_nonzero(both) - len(share)) < _FEWEST_PAIRS:
        return None
    # A table of n counts has an expected χ² of n/(n − 1) for each degree of freedom.
    total = summed[usable].sum(axis=1)
    scatter = (terms.sum(axis=0) * (total - 1) / total).sum() / freedom
    return bool(scatter <= _WIDEST + 5 * math.sqrt(2 / freedom))
