"""The allowances to first order, as convex functions of the weights. Training prices them alike."""

import math

import cvxpy as cp
import numpy as np

from witness_engine.numerics.linalg import Array, Dims
from witness_engine.statistics.allowances import Allowances


def cost_of_settings(
    weights: cp.Variable, chances: Array, dims: Dims, allowances: Allowances, together: Array
) -> cp.Expression:
    """For complete settings, whose outcomes follow each other in `weights` and `chances`."""
    settings, size = len(together), math.prod(dims)
    paired = together & (max(dims) == 2)
    angles = np.where(paired, 0, allowances.misalignment_angles(dims, together))
    angles = angles + allowances.drift_angle
    costs: list[cp.Expression] = [cp.Constant(0)]
    if angles.any():
        # A turn leaks into an outcome, however rare it was. The solver finds each setting's mean.
        roots = np.sqrt(chances.reshape(settings, size) + np.square(angles)[:, None] / 4)
        table = cp.reshape(weights, (settings, size), "C") - cp.Variable((settings, 1))
        costs.append(2 * angles @ cp.norm(cp.multiply(roots, table), axis=1))
    turns = np.repeat(paired, size) * allowances.ket_distance
    positions, errors = np.arange(weights.size), allowances.readout_errors
    for place in range(len(dims)) if turns.any() or errors is not None else ():
        flipped = positions ^ 1 << place
        # Each pair of outcomes pays once, from the one whose weight is the higher.
        prices = 2 * turns * np.sqrt((chances + turns**2) * (chances[flipped] + turns**2))
        if errors is not None:
            prices += chances * errors[-1 - place][positions >> place & 1]
        costs.append(prices @ cp.pos(weights - weights[flipped]))
    return cp.sum(costs)


def prices_of_projectors(chances: Array, dims: Dims, allowances: Allowances) -> Array:
    """For single projectors, what each unit of a weight's size costs."""
    distance = allowances.projector_distance(dims)
    spreads = np.sqrt(np.maximum(chances * (1 - chances), 0))
    return np.minimum(2 * distance * spreads + distance**2, distance) + allowances.drift * chances
