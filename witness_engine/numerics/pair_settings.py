"""Sums over all the settings of a pair at once, with no matrix for any one setting.

With party 0's two indices as the row and party 1's as the column, a product operator has rank one.
A sum over settings is then one matrix product, which is d times cheaper than their unitaries.
"""

from collections.abc import Sequence

import numpy as np

from witness_engine.numerics.linalg import Array, outcome_probabilities

_PLAIN_UP_TO = 128


def setting_probabilities(matrix: Array, bases: Sequence[Array]) -> Array:
    """`outcome_probabilities` of one setting, by the cheaper road for a large pair."""
    if len(matrix) <= _PLAIN_UP_TO or len(bases) != 2:
        return outcome_probabilities(matrix, bases)
    return PairSettings([basis[None] for basis in bases]).probabilities(matrix).ravel()


class PairSettings:
    """`bases` has a stack for each party. Tables have the shape (settings, levels, levels)."""

    def __init__(self, bases: Sequence[Array]) -> None:
        self.bases = bases
        self._dims = [basis.shape[-1] for basis in bases]
        self._projectors = [
            (kets[..., None] * kets[..., None, :].conj()).reshape(*kets.shape[:2], -1)
            for kets in (basis.swapaxes(1, 2) for basis in bases)
        ]

    def operator(self, weights: Array) -> Array:
        """Σ U diag(weights) U†."""
        (first, second), (left, right) = self._dims, self._projectors
        summed = left.reshape(-1, first**2).T @ (weights @ right).reshape(-1, second**2)
        return (
            summed.reshape(first, first, second, second).swapaxes(1, 2).reshape(first * second, -1)
        )

    def probabilities(self, matrix: Array) -> Array:
        """The table of a Hermitian matrix's diagonal in each setting."""
        return (self._projectors[0] @ self._left_by(matrix, 1).swapaxes(1, 2)).real

    def gradient(self, matrix: Array, weights: Array) -> list[Array]:
        """Of Σ weights · probabilities(matrix), with respect to each party's bases."""
        gradients = []
        for party, table in enumerate([weights, weights.swapaxes(1, 2)]):
            size = self._dims[party]
            felt = (table @ self._left_by(matrix, 1 - party)).reshape(-1, size, size, size)
            gradients.append(2 * np.einsum("mkab,mak->mbk", felt, self.bases[party]))
        return gradients

    def _left_by(self, matrix: Array, party: int) -> Array:
        """What each outcome of this party leaves on the other, transposed and flat."""
        order = (2, 0, 3, 1) if party == 0 else (3, 1, 2, 0)
        projectors = self._projectors[party]
        realigned = matrix.reshape(self._dims * 2).transpose(order).reshape(projectors.shape[2], -1)
        flat = projectors.reshape(-1, len(realigned)) @ realigned
        return flat.reshape(*projectors.shape[:2], -1)
