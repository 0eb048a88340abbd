"""The separable states that the two methods train on. Each set can name its lowest member."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, kron
from witness_engine.training.published.packing import hermitian_of, packed, rows_first
from witness_engine.training.published.stopping import MAX_TRAINING_STEPS


class Eigenstates:
    """Every product of eigenstates of the parties' SU(d) generators: 6^N states for qubits."""

    def __init__(self, dims: Dims) -> None:
        kets = [_generator_eigenstates(size) for size in dims]
        self._projectors = [rows[:, :, None] * rows[:, None, :].conj() for rows in kets]
        self._places = rows_first(1, dims).ravel().argsort()

    def lowest(self, operators: Array) -> Array:
        starts = len(operators)
        values = hermitian_of(operators).reshape(starts, -1).T[self._places]
        for stack in self._projectors:
            rows = stack.reshape(len(stack), -1).conj()
            values = values.reshape(rows.shape[1], -1).T @ rows.T
        lowest = values.real.reshape(starts, -1).argmin(axis=1)
        choices = np.unravel_index(lowest, [len(stack) for stack in self._projectors])
        return packed(kron(stack[k] for stack, k in zip(self._projectors, choices, strict=True)))


class AdversarialStates:
    """Every state that each start's adversary has made. A query lets them take one more step."""

    def __init__(
        self, dimension: int, adversary_step: Callable[[Array], Array], starts: int
    ) -> None:
        self._adversary_step = adversary_step
        self._packed = np.empty((starts, MAX_TRAINING_STEPS, dimension**2), np.float32)
        self._count = 0

    def lowest(self, operators: Array) -> Array:
        starts = len(operators)
        self._packed[:, self._count] = self._adversary_step(operators).reshape(starts, -1)
        self._count += 1
        columns = operators.reshape(starts, -1, 1).astype(np.float32)
        chosen = (self._packed[:, : self._count] @ columns).argmin(axis=1).ravel()
        return self._packed[np.arange(starts), chosen].reshape(operators.shape).astype(float)


def _generator_eigenstates(size: int) -> Array:
    """The levels, and each pair of levels with the four relative phases ±1 and ±i."""
    levels = np.eye(size, dtype=complex)
    pairs = [
        (low + phase * high) / np.sqrt(2)
        for low, high in combinations(levels, 2)
        for phase in (1, -1, 1j, -1j)
    ]
    return np.array([*levels, *pairs])
