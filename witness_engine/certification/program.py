"""The semidefinite program of one partition, and the bounds that any attempt at it gives.

Its dual is the lowest value of W on a state whose partial transposes are all positive.
"""

import math
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, dagger, partial_transpose
from witness_engine.numerics.partitions import Partition, transposable_sides
from witness_engine.witness.certificate import Entry, Term


@dataclass(frozen=True, eq=False)
class Attempt:
    """A stack of factors of the Q, and a matrix of trace 1 that is close to a state of the dual."""

    factors: Array
    state: Array


@dataclass(frozen=True, eq=False)
class Program:
    """The operator in units of `unit`. Stacks hold a matrix for no transpose, then one a side."""

    operator: Array
    unit: float
    partition: Partition
    positions: Array

    @classmethod
    def of(cls, operator: Array, dims: Dims, partition: Partition) -> "Program":
        size = len(operator)
        flat = np.arange(size**2).reshape(size, size)
        sides = [(), *transposable_sides(partition)]
        positions = np.array([partial_transpose(flat, dims, side) for side in sides])
        spread = np.linalg.norm(operator - np.trace(operator) / size * np.eye(size))
        unit = float(spread * math.sqrt(size) / len(sides)) or 1.0
        return cls(
            (operator if operator.imag.any() else operator.real) / unit, unit, partition, positions
        )

    def transposes(self, matrix: Array) -> Array:
        return matrix.ravel()[self.positions]

    def untransposed(self, stack: Array) -> Array:
        starts = stack[0].size * np.arange(len(stack))
        return stack.ravel()[self.positions + starts[:, None, None]]

    def floor(self, attempt: Attempt) -> float:
        parts = self.untransposed(attempt.factors @ dagger(attempt.factors))
        return self.unit * float(np.linalg.eigvalsh(self.operator - parts[1:].sum(axis=0))[0])

    def ceiling(self, attempt: Attempt) -> float:
        """No floor can pass the value on the state, once noise has made its transposes positive."""
        lift = max(-np.linalg.eigvalsh(self.transposes(attempt.state)).min(), 0)
        value = np.vdot(attempt.state, self.operator) + lift * np.trace(self.operator)
        return self.unit * float(value.real / (1 + lift * len(self.operator)))

    def entry(self, attempt: Attempt) -> Entry:
        sides = transposable_sides(self.partition)
        terms = (
            Term(side, math.sqrt(self.unit) * factor[:, factor.any(axis=0)].astype(complex))
            for side, factor in zip(sides, attempt.factors[1:], strict=True)
            if factor.any()
        )
        return Entry(self.partition, tuple(terms))
