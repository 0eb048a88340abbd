"""Outcomes of qubits that are classed by their number of ones. Nothing here grows as 2^N."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from witness_engine.numerics.linalg import Array, Dims
from witness_engine.statistics.covering import covering_turn
from witness_engine.statistics.readout import raised_until_read

# The bounds that go qubit by qubit take tables of N³ numbers.
MOST_TABLED_QUBITS = 32


@dataclass(frozen=True)
class NumbersOfOnes:
    """The `OutcomeClasses` of a symmetric witness. Its bounds hold on states of any symmetry."""

    qubits: int

    @property
    def dims(self) -> Dims:
        return (2,) * self.qubits

    def with_local_noise(self, probabilities: Array, noise: float) -> Array:
        return probabilities @ flip_matrix(self.qubits, noise / 2)

    def party_ranges(self, weights: Array) -> Array:
        return self.qubits * np.abs(np.diff(weights, axis=1)).max(axis=1)

    def covering_turns(self, weights: Array, forecast: Array, distance: float) -> Array:
        """The table's axes are the ones among the qubits already turned, and among the rest."""
        if self.qubits > MOST_TABLED_QUBITS:
            return weights + distance * self.party_ranges(weights)[:, None]
        by_string = forecast / [math.comb(self.qubits, ones) for ones in range(self.qubits + 1)]
        table = weights[:, None, :]
        for turned in range(self.qubits):
            ones = np.add.outer(np.arange(turned + 1), np.arange(self.qubits - turned))
            pairs = np.stack([table[:, :, :-1], table[:, :, 1:]], axis=-1)
            raised = covering_turn(pairs, by_string[:, ones[..., None] + [0, 1]], distance)
            table = np.concatenate([raised[..., 0], raised[:, -1:, :, 1]], axis=1)
            table[:, 1:] = np.maximum(table[:, 1:], raised[..., 1])
        return table[:, :, 0]

    def covering_readout(self, weights: Array, errors: Array) -> Array:
        """Every qubit is allowed the largest of the errors."""
        # Rows that differ only in their scale, as the parities of a scan do, are raised once.
        least, spread = weights.min(axis=1, keepdims=True), np.ptp(weights, axis=1, keepdims=True)
        rows = np.hstack([errors.max(axis=1), (weights - least) / np.where(spread, spread, 1)])
        distinct, which = np.unique(rows, axis=0, return_inverse=True)
        limits, units = distinct[:, :2], distinct[:, 2:]
        raised = raised_until_read(units, lambda raised: self._lowest_read(raised, limits))
        return least + spread * raised[which.ravel()]

    def undoing_readout(self, weights: Array, errors: Array) -> Array:
        """Every qubit is taken to have the mean of the errors."""
        pairs, which = np.unique(errors.mean(axis=1), axis=0, return_inverse=True)
        undone = np.empty_like(weights)
        for index, pair in enumerate(pairs):
            rows = which.ravel() == index
            undone[rows] = np.linalg.solve(flip_matrix(self.qubits, *pair), weights[rows].T).T
        return undone

    def _lowest_read(self, weights: Array, limits: Array) -> Array:
        """For each true number of ones, try every number of zeros and of ones at their limit."""
        ones = np.arange(self.qubits + 1)
        above, below = np.minimum(ones + 1, self.qubits), np.maximum(ones - 1, 0)
        up, down = limits[:, :1], limits[:, 1:]
        by_zeros = [weights]
        for _ in range(self.qubits):
            by_zeros.append((1 - up) * by_zeros[-1] + up * by_zeros[-1][:, above])
        means, lowest = np.array(by_zeros), weights
        enough_zeros = (ones[:, None] <= self.qubits - ones)[:, None, :]
        for at_limit in range(self.qubits + 1):
            possible = enough_zeros & (ones >= at_limit)
            lowest = np.minimum(lowest, np.where(possible, means, np.inf).min(axis=0))
            means = (1 - down) * means + down * means[..., below]
        return lowest


@lru_cache(maxsize=32)
def flip_matrix(qubits: int, chance: float, of_ones: float | None = None) -> Array:
    """Row: the ones before each qubit is flipped with this chance. Column: the ones after.

    `of_ones` is the chance for a qubit that is 1, where that differs.
    """
    of_ones = chance if of_ones is None else of_ones
    from_ones, from_zeros = [np.ones(1)], [np.ones(1)]
    for _ in range(qubits):
        from_ones.append(np.convolve(from_ones[-1], [of_ones, 1 - of_ones]))
        from_zeros.append(np.convolve(from_zeros[-1], [1 - chance, chance]))
    return np.array([np.convolve(from_ones[n], from_zeros[qubits - n]) for n in range(qubits + 1)])
