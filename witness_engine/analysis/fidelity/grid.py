"""Sums over settings that pair each of a few bases with each of a few others, as in tomography."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.numerics.pair_settings import PairSettings

_MOST_CELLS_A_SETTING = 8


class GridSettings:
    """As `PairSettings`, from each side's `distinct` bases and each setting's `places` in them."""

    def __init__(self, distinct: Sequence[Array], places: Sequence[Array]) -> None:
        self._dims = first, second = [bases.shape[-1] for bases in distinct]
        self._grid = (len(distinct[0]), first, len(distinct[1]), second)
        self._cells: Any = (places[0], slice(None), places[1])
        # Its real plus its imaginary part determines a projector, and real sums are cheaper.
        projectors = (np.einsum("mak,mbk->mkab", bases, bases.conj()) for bases in distinct)
        self._left, self._right = ((p.real + p.imag).reshape(-1, p[0, 0].size) for p in projectors)

    def operator(self, weights: Array) -> Array:
        first, second = self._dims
        grid = np.zeros(self._grid)
        np.add.at(grid, self._cells, weights)  # a setting may be there twice
        summed = self._left.T @ grid.reshape(len(self._left), -1) @ self._right
        tensor = _hermitian(summed.reshape(first, first, second, second))
        return tensor.swapaxes(1, 2).reshape(first * second, -1)

    def probabilities(self, matrix: Array) -> Array:
        realigned = _hermitian(matrix.reshape(self._dims * 2).transpose(2, 0, 3, 1)).real.copy()
        grid = self._left @ (realigned.reshape(self._dims[0] ** 2, -1) @ self._right.T)
        return grid.reshape(self._grid)[self._cells]


def summing_settings(bases: Sequence[Array]) -> GridSettings | PairSettings:
    """The cheaper of the two, for a stack of bases on each side."""
    distinct, places = zip(*map(_distinct, bases), strict=True)
    if len(distinct[0]) * len(distinct[1]) > _MOST_CELLS_A_SETTING * len(bases[0]):
        return PairSettings(bases)
    return GridSettings(distinct, places)


def _hermitian(tensor: Array) -> Array:
    """On each side's two axes, the map that takes Re P + Im P back to P. It is its transpose."""
    for axis in (0, 2):
        tensor = ((1 + 1j) * tensor + (1 - 1j) * tensor.swapaxes(axis, axis + 1)) / 2
    return tensor


def _distinct(bases: Array) -> tuple[Array, Array]:
    seen: dict[bytes, int] = {}
    firsts = [seen.setdefault(basis.tobytes(), at) for at, basis in enumerate(bases)]
    kept, places = np.unique(firsts, return_inverse=True)
    return bases[kept], places
