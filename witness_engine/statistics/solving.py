"""Roots and minima in one variable. SciPy takes longer to load than all of these take to run."""

from collections.abc import Callable

import numpy as np

from witness_engine.numerics.linalg import Array

# Under local noise a margin need not be concave, so its first root is sought from below.
_NOISE_STEPS = (0.04, 0.15, 0.35, 0.65, 1.0)
_GRID = np.linspace(-1, 1, 7)
_ZOOMS = 4


def largest_noise(margin: Callable[[float], float]) -> float:
    """The noise up to which `margin` stays negative, or 0 if it never is."""
    return first_root(margin, _NOISE_STEPS, 1e-8)[0]


def first_root(
    margin: Callable[[float], float], steps: tuple[float, ...], accuracy: float
) -> tuple[float, float]:
    """Two points within `accuracy`, between which `margin` stops being negative.

    It is tried at 0 and then at `steps`. Both points are 0 if it is not negative there, and both
    are the last step if it is negative throughout.
    """
    low, at_low = 0.0, margin(0.0)
    if not at_low < 0:
        return low, low
    for high in steps:
        if not (at_high := margin(high)) < 0:
            break
        low, at_low = high, at_high
    moved = 0
    while high - low > accuracy:  # false position, in the Illinois form
        share = at_low / (at_low - at_high)
        edge = min(accuracy / 2 / (high - low), 0.5)
        middle = low + (high - low) * (min(max(share, edge), 1 - edge) if share > 0 else 0.5)
        if (value := margin(middle)) < 0:
            low, at_low, at_high, moved = middle, value, at_high / (1 + (moved < 0)), -1
        else:
            high, at_high, at_low, moved = middle, value, at_low / (1 + (moved > 0)), 1
    return low, high


def find_minimum(cost: Callable[[Array], Array], low: Array | float, high: Array | float) -> Array:
    """Near where `cost` is least between two positive limits, for many problems at once.

    `cost` takes and returns arrays with one more axis in front, which counts the trial points.
    """
    centre, reach = np.log(low * high) / 2, np.log(high / low) / 2
    for _ in range(_ZOOMS):
        trials = centre + np.multiply.outer(_GRID, reach)
        centre = centre + _GRID[cost(np.exp(trials)).argmin(axis=0)] * reach
        reach = reach / 3
    return np.exp(centre)
