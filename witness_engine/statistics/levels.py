"""Outcomes of one weight count as one. A parity of 256 qubits then has two, and not 257."""

import numpy as np

from witness_engine.numerics.linalg import Array

_WORTH_MERGING = 32


def merge_equal(weights: Array, chances: Array) -> tuple[Array, Array, Array] | None:
    """Each row's distinct weights, their chances, and the column that each outcome went to.

    A short row repeats a weight, at no chance. None if little is gained.
    """
    if weights.shape[1] <= _WORTH_MERGING:
        return None
    low, high = weights.min(axis=1, keepdims=True), weights.max(axis=1, keepdims=True)
    if ((is_high := weights == high) | (weights == low)).all():  # the same, with no sorting
        summed = np.column_stack([np.vecdot(chances, ~is_high), np.vecdot(chances, is_high)])
        return np.hstack([low, high]), summed, is_high.view(np.uint8)
    order = np.argsort(weights, axis=1)
    rising = np.take_along_axis(weights, order, axis=1)
    ranks = np.cumsum(np.diff(rising, axis=1, prepend=rising[:, :1]) > 0, axis=1)
    if (width := int(ranks.max()) + 1) > weights.shape[1] / 2:
        return None
    columns, rows = np.empty_like(ranks), np.arange(len(weights))[:, None]
    columns[rows, order] = ranks
    levels = np.repeat(rising[:, -1:], width, axis=1)
    levels[rows, columns] = weights
    summed = np.bincount((rows * width + columns).ravel(), chances.ravel(), levels.size)
    return levels, summed.reshape(levels.shape), columns
