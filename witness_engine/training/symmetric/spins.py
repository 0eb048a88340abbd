"""Symmetric operators as one small block for each total spin.

A stack has a block for 0, 1, … N/2 singlets. Rows count the ones of all N qubits, so the block
with k singlets fills rows k to N − k, and the rest of it is padding.
"""

from functools import cache

import numpy as np

from witness_engine.numerics.linalg import Array


@cache
def occupied(qubits: int) -> Array:
    """For each block, the rows that are not padding."""
    singlets, ones = np.ogrid[: qubits // 2 + 1, : qubits + 1]
    return (singlets <= ones) & (ones <= qubits - singlets)


@cache
def generators(qubits: int) -> Array:
    """The stack G for which exp(θG) tilts every qubit by θ from Z towards X."""
    stack = np.zeros((qubits // 2 + 1, qubits + 1, qubits + 1))
    for singlets, block in enumerate(stack):
        span = slice(singlets, qubits - singlets + 1)
        block[span, span] = raising(qubits - 2 * singlets)
    return (stack - stack.mT) / 2


def raising(qubits: int) -> Array:
    """Σ |1⟩⟨0| on the Dicke states."""
    ones = np.arange(qubits)
    return np.diag(np.sqrt((qubits - ones) * (ones + 1)), -1)


def tilts(qubits: int, polar: Array) -> Array:
    """exp(θG) for each angle. It is zero on the padding."""
    values, vectors, parts = _spectra(qubits)
    turned = vectors * np.exp(-1j * polar[..., None, None, None] * values[:, None, :])
    return turned.view(float) @ parts


@cache
def _spectra(qubits: int) -> tuple[Array, Array, Array]:
    values, vectors = np.linalg.eigh(1j * generators(qubits))
    vectors = np.ascontiguousarray(vectors * occupied(qubits)[:, :, None])
    return values, vectors, vectors.view(float).mT.copy()


def coupling(first: int, second: int) -> tuple[Array, Array]:
    """The Clebsch–Gordan matrix of two symmetric groups, and the singlets of each column.

    Rows are pairs of Dicke states, the first group's slowest. Each column is a state of definite
    total spin, with as many ones as the row of the same index.
    """
    lift = np.kron(raising(first), np.eye(second + 1)) + np.kron(np.eye(first + 1), raising(second))
    ones = np.add.outer(range(first + 1), range(second + 1)).ravel()
    casimir = lift.T @ lift
    matrix, singlets = np.zeros_like(casimir), np.zeros_like(ones)
    for count in range(first + second + 1):
        rows = np.flatnonzero(ones == count)
        vectors = np.linalg.eigh(casimir[np.ix_(rows, rows)])[1]
        matrix[np.ix_(rows, rows)] = vectors * np.sign(vectors[0])  # Condon and Shortley's signs
        singlets[rows] = np.arange(len(rows))[::-1]
    return matrix, singlets
