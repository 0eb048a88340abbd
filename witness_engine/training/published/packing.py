"""A Hermitian matrix X as the real matrix Re X + Im X, which halves the work and keeps Tr(XY)."""

import math
from typing import Any

import numpy as np

from witness_engine.numerics.linalg import Array, Dims


def packed(hermitian: Any) -> Any:
    return hermitian.real + hermitian.imag


def unpacked(square: Any, transposed: Any) -> Any:
    """The Hermitian matrix, from the packed one and its transpose. It works on tensors too."""
    return (0.5 + 0.5j) * square + (0.5 - 0.5j) * transposed


def hermitian_of(squares: Any) -> Any:
    """The Hermitian matrices, from an array of packed ones."""
    return unpacked(squares, squares.swapaxes(-1, -2))


def rows_first(count: int, sizes: Dims) -> Array:
    """For `count` tensor products in a row, where each matrix entry lies in the outer products."""
    size = math.prod(sizes)
    places = np.arange(count * size**2).reshape(-1, *np.repeat(sizes, 2))
    order = (0, *range(1, places.ndim, 2), *range(2, places.ndim, 2))
    return places.transpose(order).reshape(count, size, size)
