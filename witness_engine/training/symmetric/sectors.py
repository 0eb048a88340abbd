"""The block of one split, cut into the sectors that a symmetry about Z keeps apart.

If W is unchanged by a turn of 2π/order, it keeps i + j modulo the order, where i and j are the
ones in the two groups. Its certificate then keeps i − j. Sectors are padded to one size.
"""

from functools import cache, lru_cache

import numpy as np

from witness_engine.numerics.linalg import Array, dagger
from witness_engine.training.symmetric.spins import coupling, occupied

# On the diagonal of the padding, so that it is never among the lowest eigenvalues.
FAR_ABOVE = 1e5


class Sectors:
    """W − (A A†)^T for one split, in the basis of total spin."""

    def __init__(self, qubits: int, split: int, order: int) -> None:
        self.rest = qubits - split
        first, second = np.indices((split + 1, self.rest + 1)).reshape(2, -1)
        rows, real = _grouped((first + second) % order)
        self._factor_rows, self.factor_mask = _grouped((first - second) % order)
        pairs = real[:, :, None] & real[:, None, :]
        matrix, singlets = coupling(split, self.rest)
        self._coupling = matrix[rows[:, :, None], rows[:, None, :]] * pairs
        self._padding = FAR_ABOVE * ~real[:, :, None] * np.eye(rows.shape[1])

        ones, spin = (first + second)[rows], singlets[rows]
        within = pairs & (spin[:, :, None] == spin[:, None, :])
        in_stack = ((spin * (qubits + 1) + ones) * (qubits + 1))[:, :, None] + ones[:, None, :]
        self._in_sectors, self._in_stack = np.flatnonzero(within), in_stack[within]
        self._from_square = self._transposing(rows, self._factor_rows, self.factor_mask)
        self._to_square = self._transposing(self._factor_rows, rows, real)

    def remainder(self, stack: Array, factor: Array) -> Array:
        """The first axis of each array counts the points."""
        count = len(stack)
        transposed = (factor @ dagger(factor)).reshape(count, -1).take(self._from_square, axis=1)
        sectors = self._padding - self._coupling.mT @ transposed @ self._coupling
        sectors.reshape(count, -1)[:, self._in_sectors] += stack.reshape(count, -1)[
            :, self._in_stack
        ]
        return sectors

    def pull_back(self, by_sectors: Array, factor: Array, by_stack: Array) -> Array:
        """Add the gradient for the stack to `by_stack`, and return the one for the factor."""
        count = len(factor)
        by_stack.reshape(count, -1)[:, self._in_stack] += by_sectors.reshape(count, -1)[
            :, self._in_sectors
        ]
        uncoupled = self._coupling @ by_sectors @ self._coupling.mT
        by_square = uncoupled.reshape(count, -1).take(self._to_square, axis=1)
        return (by_square @ factor) * (-2 * self.factor_mask[:, :, None])

    def whole_factor(self, factor: Array) -> Array:
        """The sectors' factors side by side, with a row for each pair of Dicke states."""
        whole = np.zeros((self.factor_mask.sum(), *factor.shape[::2]), factor.dtype)
        sector, place = np.nonzero(self.factor_mask)
        whole[self._factor_rows[sector, place], sector] = factor[sector, place]
        return whole.reshape(len(whole), -1)

    def _transposing(self, rows: Array, source_rows: Array, source_real: Array) -> Array:
        """Where in the other grouping each entry of the partial transpose is found."""
        places = np.zeros(source_real.sum(), int)
        places[source_rows[source_real]] = np.flatnonzero(source_real)
        first, second = np.divmod(rows, self.rest + 1)
        crossed = places[first[:, None, :] * (self.rest + 1) + second[:, :, None]]
        size = source_rows.shape[1]
        return crossed * size + crossed.mT % size


@lru_cache(maxsize=96)
def sectors(qubits: int, split: int, order: int) -> Sectors:
    return Sectors(qubits, split, order)


@cache
def spin_padding(qubits: int) -> Array:
    return FAR_ABOVE * ~occupied(qubits)[1:, :, None] * np.eye(qubits + 1)


def _grouped(labels: Array) -> tuple[Array, Array]:
    """The indices that share each label, padded to one length, and which are not padding."""
    _, sizes = np.unique(labels, return_counts=True)
    real = np.arange(sizes.max()) < sizes[:, None]
    rows = np.zeros(real.shape, int)
    rows[real] = np.argsort(labels, kind="stable")
    return rows, real
