"""Linear algebra on several parties. Party 0 is the leftmost tensor factor.

Leading axes are batch axes in every function that takes a matrix.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Dims = tuple[int, ...]

# Column k is outcome k, and outcome 0 is the +1 eigenvector.
PAULI_BASES: dict[str, Array] = {
    "X": np.array([[1, 1], [1, -1]], complex) / np.sqrt(2),
    "Y": np.array([[1, 1], [1j, -1j]]) / np.sqrt(2),
    "Z": np.eye(2, dtype=complex),
}
PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])  # X, Y and Z


def dagger(matrix: Array) -> Array:
    return matrix.conj().swapaxes(-1, -2)


def kron(matrices: Iterable[Array]) -> Array:
    """The Kronecker product over the last two axes."""

    def pair(left: Array, right: Array) -> Array:
        product = left[..., :, None, :, None] * right[..., None, :, None, :]
        return product.reshape(*product.shape[:-4], left.shape[-2] * right.shape[-2], -1)

    # From the right, the innermost loop of each product is the long one.
    return reduce(lambda right, left: pair(left, right), reversed(list(matrices)))


def partial_transpose(operator: Array, dims: Dims, parties: Iterable[int]) -> Array:
    axes = list(range(2 * len(dims)))
    for party in parties:
        axes[party], axes[len(dims) + party] = len(dims) + party, party
    return _move_axes(operator, dims, axes)


def permute_parties(operator: Array, dims: Dims, order: Sequence[int]) -> Array:
    """The operator whose party k is the given operator's party `order[k]`."""
    return _move_axes(operator, dims, [*order, *(len(dims) + party for party in order)])


def _move_axes(operator: Array, dims: Dims, axes: Sequence[int]) -> Array:
    tensor = operator.reshape(-1, *dims, *dims)
    return tensor.transpose(0, *(axis + 1 for axis in axes)).reshape(operator.shape)


def reduced_state(matrix: Array, dims: Dims, keep: Sequence[int]) -> Array:
    """The partial trace over every party outside `keep`."""
    rest = [party for party in range(len(dims)) if party not in keep]
    kept = int(np.prod([dims[party] for party in keep]))
    traced = matrix.shape[-1] // kept
    ordered = permute_parties(matrix, dims, [*keep, *rest])
    blocks = ordered.reshape(*matrix.shape[:-2], kept, traced, kept, traced)
    return np.einsum("...aibi->...ab", blocks)


def outcome_probabilities(matrix: Array, bases: Iterable[Array]) -> Array:
    """The diagonal of a density matrix in the product of one basis a party.

    >>> bases = [np.eye(2), np.eye(2)]
    >>> outcome_probabilities(state("0.6|01> + 0.8|10>").matrix, bases).round(2).tolist()
    [0.0, 0.36, 0.64, 0.0]
    """
    frame = kron(bases)
    return (frame.conj() * (matrix @ frame)).sum(axis=-2).real


def fourier_basis(dimension: int) -> Array:
    levels = np.arange(dimension)
    return np.exp(2j * np.pi * np.outer(levels, levels) / dimension) / np.sqrt(dimension)


def complex_normal(rng: np.random.Generator, *shape: int) -> Array:
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def random_kets(rng: np.random.Generator, *shape: int) -> Array:
    """Haar-random unit vectors along the last axis."""
    kets = complex_normal(rng, *shape)
    return kets / np.linalg.norm(kets, axis=-1, keepdims=True)


def nearest_unitary(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def random_unitary(rng: np.random.Generator, dimension: int, *batch: int) -> Array:
    """Haar-random unitaries."""
    return nearest_unitary(complex_normal(rng, *batch, dimension, dimension))


def outcome_labels(dims: Dims) -> list[str]:
    """`00`, `01`, … with party 0 on the left. Past ten levels, dashes separate the parties."""
    separator = "-" if max(dims) > 10 else ""
    return [separator.join(map(str, outcome)) for outcome in np.ndindex(dims)]
