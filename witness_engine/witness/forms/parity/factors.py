"""The parity proof as partial transposes, for the forms whose certificates are made of them.

Transposing one side of a pair of strings that differ across the cut couples 00…0 to 11…1. So
each such pair can take over some of that coupling, up to its own margin.
"""

import math
from collections.abc import Iterable

import numpy as np

from witness_engine.numerics.partitions import Partition, transposable_sides
from witness_engine.statistics.parity import ParityShape, margins
from witness_engine.witness.certificate import Certificate, Entry, Term
from witness_engine.witness.forms.symmetric.blocks import SplitCertificate, SplitFactor


def split_certificate(shape: ParityShape) -> SplitCertificate:
    factors = []
    for split in range(1, shape.qubits // 2 + 1):
        factor = np.zeros((split + 1, shape.qubits - split + 1), complex)
        factor[-1, 0], factor[0, -1] = _amplitudes(shape, split, 1)
        factors.append(SplitFactor(split, factor.reshape(-1, 1)))
    return tuple(factors)


def dense_certificate(shape: ParityShape, partitions: Iterable[Partition]) -> Certificate:
    entries = []
    for partition in partitions:
        sides, terms = transposable_sides(partition), []
        for side in sides:
            string = sum(1 << shape.qubits - 1 - qubit for qubit in side)
            factor = np.zeros((2**shape.qubits, 1), complex)
            factor[[string, ~string], 0] = _amplitudes(shape, len(side), len(sides))
            terms.append(Term(side, factor))
        entries.append(Entry(partition, tuple(terms)))
    return tuple(entries)


def _amplitudes(shape: ParityShape, ones: int, sharing: int) -> tuple[complex, complex]:
    """Of the string with ones on the transposed side, and of its complement."""
    diagonal, couplings = (shape.diagonals()[0] - shape.floor).clip(0), shape.couplings()
    taken = -margins(diagonal, np.abs(couplings))[0] / sharing
    if taken <= 0 or not diagonal[ones] * diagonal[-1 - ones]:
        return 0, 0
    ratio = math.sqrt(diagonal[ones] / diagonal[-1 - ones])
    return math.sqrt(taken * ratio), math.sqrt(taken / ratio) * np.exp(-1j * np.angle(couplings[0]))
