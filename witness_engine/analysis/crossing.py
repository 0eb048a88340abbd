"""Where a measured value rises through zero, with its standard error."""

import math

import numpy as np

from witness_engine.analysis.reconstruction.record import Estimate
from witness_engine.numerics.linalg import Array

# A slope must be this many standard errors, or its own noise would move the crossing unseen.
_CLEAR_SLOPE = 8


def crossing_of(positions: Array, values: Array, errors: Array) -> Estimate | None:
    """For independent points in rising order. None if they never rise through zero.

    It is on the line through the two points around the first rise. Where those are too noisy to
    give a slope, it is on a parabola that is fitted to their neighbours too.
    """
    rises = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0) & (np.diff(positions) > 0))
    if not len(rises):
        return None
    errors = np.maximum(errors, 1e-6 * np.ptp(values))
    low, high = rises[0], rises[0] + 2
    while True:
        near = slice(max(low, 0), high)
        centre = positions[near].mean()
        (level, slope), spread = _fitted(positions[near] - centre, values[near], errors[near], 1)
        if slope > _CLEAR_SLOPE * math.sqrt(spread[1, 1]) or (low <= 0 and high >= len(values)):
            break
        low, high = low - 1, high + 1
    if slope <= 0:
        return None
    root, offsets = -level / slope, positions[near] - centre
    if len(set(offsets)) > 3:  # so many points span enough for a bend to matter
        (level, rise, bend), spread = _fitted(offsets, values[near], errors[near], 2)
        if (square := rise**2 - 4 * level * bend) > 0 and rise > 0:
            root = -2 * level / (rise + math.sqrt(square))
            powers = root ** np.arange(3)
            return Estimate(float(centre + root), math.sqrt(powers @ spread @ powers / square))
    _, spread = _fitted(offsets, values[near], errors[near], 1)
    variance = float(np.array([1, root]) @ spread @ [1, root])
    wider = slice(max(low - 1, 0), high + 1)
    if len(set(positions[wider])) > 2:  # a curve that bends is not on the line
        (*_, bend), doubt = _fitted(positions[wider] - centre, values[wider], errors[wider], 2)
        on_line = _fitted(offsets, offsets**2, errors[near], 1)[0] @ [1, root]
        variance += max(bend**2 - doubt[2, 2], 0) * (root**2 - on_line) ** 2
    return Estimate(float(centre + root), math.sqrt(variance) / float(slope))


def _fitted(positions: Array, values: Array, errors: Array, degree: int) -> tuple[Array, Array]:
    """A polynomial's coefficients from the constant up, and their covariance."""
    units = np.abs(positions).max() ** np.arange(degree + 1)
    powers = np.vander(positions, degree + 1, increasing=True) / units
    solving = np.linalg.pinv(powers / errors[:, None]) / units[:, None]
    return solving @ (values / errors), solving @ solving.T
