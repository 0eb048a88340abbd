"""A projector on qubits as settings along tilted axes, which symmetric states need few of."""

import math
from collections.abc import Iterator

import numpy as np

from witness_engine.numerics.linalg import Array, kron, outcome_probabilities
from witness_engine.training.baselines.frames import basis_along
from witness_engine.witness.record import Setting

_EXACT = 1e-11
_Z_AXIS = np.array([0.0, 0.0, 1.0])


def tilted_decompositions(ket: Array, qubits: int) -> Iterator[list[Setting]]:
    """The sets of directions that span |ket⟩⟨ket|, each with its weights."""
    projector = np.outer(ket, ket.conj())
    shared = (_meridians(qubits), _spread(qubits))
    for directions in (_equator(ket, qubits), *(np.stack([d] * qubits, 1) for d in shared)):
        settings = _least_squares(projector, directions)
        if np.abs(sum(setting.operator for setting in settings) - projector).max() < _EXACT:
            yield settings


def _equator(ket: Array, qubits: int) -> Array:
    """Z and N directions round the equator: enough for a|x⟩ + b|not x⟩, such as GHZ."""
    index = int(np.abs(ket).round(12).argmax())
    flips = 1 - 2 * np.array(np.unravel_index(index, (2,) * qubits))
    phase = np.angle(ket[-1 - index] / ket[index])
    azimuths = np.outer((phase + np.pi * np.arange(qubits)) / qubits, flips)
    return np.concatenate([np.tile(_Z_AXIS, (1, qubits, 1)), _bloch(np.pi / 2, azimuths)])


def _meridians(qubits: int) -> Array:
    """Z and N − 1 directions in each of two planes through it: enough for W states."""
    polar = np.pi * np.arange(1, qubits) / qubits
    return np.vstack([_Z_AXIS, _bloch(polar, 0.0), _bloch(polar, np.pi / 2)])


def _spread(qubits: int) -> Array:
    """(N + 1)(N + 2)/2 directions far from one another: enough for any symmetric state."""
    steps = np.arange(400)
    grid = _bloch(np.arccos(1 - steps / len(steps)), steps * np.pi * (3 - 5**0.5))
    # A pivoted Cholesky factorisation takes the direction that those before it span least.
    unspanned = (grid @ grid.T) ** qubits
    chosen = []
    for _ in range(math.comb(qubits + 2, 2)):
        best = unspanned.diagonal().round(12).argmax()
        unspanned = unspanned - np.outer(unspanned[best], unspanned[best]) / unspanned[best, best]
        chosen.append(best)
    return grid[chosen]


def _bloch(polar: Array | float, azimuth: Array | float) -> Array:
    parts = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def _least_squares(operator: Array, directions: Array) -> list[Setting]:
    """The nearest operator that the settings measure. Each set of qubits is a fit of its own."""
    bases = [tuple(map(basis_along, row)) for row in directions]
    parities = kron([np.array([[1, 1], [1, -1]])] * directions.shape[1])
    moments = np.array([parities @ outcome_probabilities(operator, row) for row in bases])
    cosines = np.einsum("mqx,nqx->qmn", directions, directions)
    overlaps = kron(np.stack([np.ones_like(c), c], axis=-1)[..., None, :] for c in cosines)
    inverses = np.linalg.pinv(np.moveaxis(overlaps[:, :, 0], -1, 0), 1e-10, hermitian=True)
    weights = np.einsum("smn,ns->ms", inverses, moments) @ parities / len(operator)
    return [Setting(row, row_weights) for row, row_weights in zip(bases, weights, strict=True)]
