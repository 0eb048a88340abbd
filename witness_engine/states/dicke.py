"""Linear algebra on the n + 1 Dicke states of n qubits, ordered by their number of ones."""

import math
from functools import cache

import numpy as np

from witness_engine.numerics.linalg import Array, kron


@cache
def multiplicities(qubits: int) -> Array:
    """How many bit strings have each number of ones."""
    counts = np.array([math.comb(qubits, ones) for ones in range(qubits + 1)], float)
    counts.flags.writeable = False
    return counts


def ones_of_each_string(qubits: int) -> Array:
    """The number of ones in each of the 2^n bit strings, in order."""
    return np.array([string.bit_count() for string in range(2**qubits)])


def embedding(qubits: int) -> Array:
    """The 2^n × (n + 1) matrix whose columns are the Dicke states."""
    members = ones_of_each_string(qubits)[:, None] == np.arange(qubits + 1)
    return members / np.sqrt(multiplicities(qubits))


@cache
def splitting(first: int, second: int) -> Array:
    """The Dicke states of two groups together, as columns over pairs of each group's own.

    The first group's number of ones varies slowest.
    """
    ones = np.add.outer(range(first + 1), range(second + 1)).ravel()
    ways = np.outer(multiplicities(first), multiplicities(second)).ravel()
    matrix = np.zeros((len(ones), first + second + 1))
    matrix[np.arange(len(ones)), ones] = np.sqrt(ways / multiplicities(first + second)[ones])
    matrix.flags.writeable = False
    return matrix


def powers(unitary: Array, qubits: int) -> list[Array]:
    """One 2×2 unitary on every qubit, acting on the Dicke states of 0, 1, … `qubits` qubits.

    Each step only compresses a unitary, so rounding grows with the qubits and no faster.
    """
    found = [np.ones((1, 1), unitary.dtype)]
    for count in range(qubits):
        split = splitting(count, 1)
        found.append(split.T @ kron([found[-1], unitary]) @ split)
    return found


def product_amplitudes(ket: Array, qubits: int) -> Array:
    """The Dicke amplitudes of one qubit's ket, taken `qubits` times."""
    ones = np.arange(qubits + 1)
    return np.sqrt(multiplicities(qubits)) * ket[0] ** (qubits - ones) * ket[1] ** ones
