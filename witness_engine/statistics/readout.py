"""Weights that allow for misread qubits, with a weight for every bit string."""

from collections.abc import Callable

import numpy as np

from witness_engine.numerics.linalg import Array

_READOUT_ROUNDS = 6
_MOST_CORNERS = 2**21  # over all settings and outcomes: 128 settings of seven qubits


def covering_readout(weights: Array, errors: Array) -> Array:
    """Weights whose mean after any readout up to `errors` is at least the true mean of `weights`.

    `errors` has the shape (settings, qubits, 2).
    """
    lowest = _lowest_read if weights.size * weights.shape[1] <= _MOST_CORNERS else _lowest_in_turn
    return raised_until_read(weights, lambda raised: lowest(raised, errors))


def raised_until_read(weights: Array, lowest_read: Callable[[Array], Array]) -> Array:
    """Weights that `lowest_read` takes to at least `weights`, for every true outcome."""
    raised = weights
    for _ in range(_READOUT_ROUNDS):
        raised = raised + (weights - lowest_read(raised))
    # The rounds only make the bound tight. This step makes it hold.
    return raised + (weights - lowest_read(raised)).max(axis=1, keepdims=True)


def undoing_readout(weights: Array, errors: Array) -> Array:
    """Weights whose mean is the true one if the readout errors are exactly `errors`."""
    return _apply_by_qubit(weights, np.linalg.inv(_confusions(errors)))


def _lowest_read(weights: Array, errors: Array) -> Array:
    """For each true outcome, the lowest mean weight that is read.

    The mean is linear in each qubit's error, so it is lowest with each at zero or at its limit.
    """
    confusions = _confusions(errors)
    extremes = np.concatenate([np.broadcast_to(np.eye(2), confusions.shape), confusions], axis=-2)
    qubits = errors.shape[1]
    means = _apply_by_qubit(weights, extremes).reshape(len(weights), *(2, 2) * qubits)
    for qubit in range(qubits):
        means = means.min(axis=qubit + 1)
    return means.reshape(weights.shape)


def _lowest_in_turn(weights: Array, errors: Array) -> Array:
    """At most `_lowest_read`, and far cheaper: a qubit's error may depend on the others' bits."""
    lowest = weights.T.astype(float, order="C")
    for qubit, (of_zero, of_one) in enumerate(errors.transpose(1, 2, 0)):
        zero, one = lowest.reshape(2**qubit, 2, -1, len(weights)).swapaxes(0, 1)
        gaps = one - zero
        zero += of_zero * np.minimum(gaps, 0)
        one -= of_one * np.maximum(gaps, 0)
    return lowest.T


def _confusions(errors: Array) -> Array:
    """Row: the true bit. Column: the bit read."""
    return np.eye(2) + errors[..., None] * np.array([[-1, 1], [1, -1]])


def _apply_by_qubit(weights: Array, matrices: Array) -> Array:
    """Each row of weights times the Kronecker product of its own matrices."""
    for matrix in matrices.swapaxes(0, 1):
        weights = weights.reshape(len(weights), 2, -1).swapaxes(1, 2) @ matrix.swapaxes(1, 2)
    return weights.reshape(len(weights), -1)
