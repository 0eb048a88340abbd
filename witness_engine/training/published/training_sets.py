"""The separable states that the two methods train on. Each set can name its lowest member."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from witness_engine.linalg import Array, Dims, kron
from witness_engine.training.local_operators import product_traces
from witness_engine.training.published.packing import packed, unpacked
from witness_engine.training.published.stopping import MAX_TRAINING_STEPS


class Eigenstates:
    """Every product of eigenstates of the parties' SU(d) generators: 6^N states for qubits."""

    def __init__(self, dims: Dims) -> None:
        kets = [_generator_eigenstates(size) for size in dims]
        self._projectors = [rows[:, :, None] * rows[:, None, :].conj() for rows in kets]

    def lowest(self, operator: Array) -> Array:
        values = product_traces(operator, self._projectors)
        choice = np.unravel_index(values.argmin(), values.shape)
        return kron(stack[index] for stack, index in zip(self._projectors, choice, strict=True))


class AdversarialStates:
    """Every state that the adversary has made. Each query lets it take one more step."""

    def __init__(self, dimension: int, adversary_step: Callable[[Array], Array]) -> None:
        self._adversary_step = adversary_step
        self._packed = np.empty((MAX_TRAINING_STEPS, dimension, dimension))
        self._count = 0

    def lowest(self, operator: Array) -> Array:
        self._packed[self._count] = packed(self._adversary_step(operator))
        self._count += 1
        values = np.tensordot(self._packed[: self._count], packed(operator))
        square = self._packed[values.argmin()]
        return unpacked(square, square.T)


def _generator_eigenstates(size: int) -> Array:
    """The levels, and each pair of levels with the four relative phases ±1 and ±i."""
    levels = np.eye(size, dtype=complex)
    pairs = [
        (low + phase * high) / np.sqrt(2)
        for low, high in combinations(levels, 2)
        for phase in (1, -1, 1j, -1j)
    ]
    return np.array([*levels, *pairs])
