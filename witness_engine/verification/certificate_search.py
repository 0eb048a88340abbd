"""The search for a certificate of a given operator.

For each partition it raises λ_min(W − Σ Q^T) over Q ≥ 0, by the alternating direction method of
multipliers on the dual problem: the lowest value of W on a state with positive partial transposes.
The Q are the multipliers. Nothing here is trusted, since `proved_floor` rechecks the result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from witness_engine.linalg import Array, Dims, dagger, partial_transpose
from witness_engine.partitions import Partition, partition_label, transposable_sides
from witness_engine.progress import SILENT, Monitor, Progress
from witness_engine.verification.certificate import Certificate, Entry, Term, proved_floor

_CHECK_EVERY = 10
_MEMORY = 15
_WORK = 2e9  # rounds × matrices × D³, over all partitions
_FEWEST_ROUNDS, _MOST_ROUNDS = 100, 10_000
_SHORTFALL_PRECISION = 1e-3


def seek_certificate(
    operator: Array,
    dims: Dims,
    partitions: Sequence[Partition],
    *,
    goal: float,
    known: Certificate = (),
    monitor: Monitor = SILENT,
) -> Certificate:
    """A certificate whose floor reaches `goal`, or else the best one that was found.

    An entry of `known` is kept where the search does no better.
    """
    matrices = sum(2 ** (len(partition) - 1) for partition in partitions)
    rounds = int(np.clip(_WORK / (matrices * len(operator) ** 3), _FEWEST_ROUNDS, _MOST_ROUNDS))
    entries = []
    for index, partition in enumerate(partitions):
        stage = f"Seeking a certificate for {partition_label(partition)}"
        monitor.report(Progress(index / len(partitions), stage))

        def floor(entry: Entry) -> float:
            return proved_floor(operator, dims, [entry.partition], (entry,))

        given = [entry for entry in known if entry.partition == partition][:1]
        best = max([Entry(partition, ()), *given], key=floor)
        if floor(best) < goal:
            found = _search(_Problem.of(operator, dims, partition), goal, rounds, monitor)
            best = max(best, found, key=floor)
        entries.append(best)
        goal = min(goal, floor(best))  # only the lowest floor counts
    return tuple(entries)


@dataclass(frozen=True, eq=False)
class _Problem:
    """The operator in units of `unit`. Stacks hold a matrix for no transpose, then one a side."""

    operator: Array
    unit: float
    partition: Partition
    positions: Array

    @classmethod
    def of(cls, operator: Array, dims: Dims, partition: Partition) -> "_Problem":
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

    def nearest_state(self, stack: Array) -> Array:
        """The matrix of trace 1 that balances a low value against closeness to the stack."""
        matrix = self.untransposed(stack).mean(axis=0) - self.operator / len(stack)
        return matrix + (1 - np.trace(matrix).real) / len(matrix) * np.eye(len(matrix))

    def floor(self, multipliers: Array) -> float:
        rest = self.operator - self.untransposed(multipliers)[1:].sum(axis=0)
        return self.unit * float(np.linalg.eigvalsh(rest)[0])

    def ceiling(self, matrix: Array) -> float:
        """No floor can pass the value on `matrix`, once noise has made its transposes positive."""
        lift = max(-np.linalg.eigvalsh(self.transposes(matrix)).min(), 0)
        value = np.vdot(matrix, self.operator) + lift * np.trace(self.operator)
        return self.unit * float(value.real / (1 + lift * len(matrix)))


def _search(problem: _Problem, goal: float, rounds: int, monitor: Monitor) -> Entry:
    size = len(problem.operator)
    point = problem.transposes(np.eye(size, dtype=problem.operator.dtype) / size)
    accelerated = _Anderson()
    best_floor, best_factors = -math.inf, np.zeros_like(point)
    for count in range(rounds):
        values, vectors = np.linalg.eigh(point)
        factors = vectors * np.sqrt(np.maximum(-values, 0))[:, None, :]
        multipliers = factors @ dagger(factors)
        matrix = problem.nearest_state(point + 2 * multipliers)
        if count % _CHECK_EVERY == 0:
            floor = problem.floor(multipliers)
            if floor > best_floor:
                best_floor, best_factors = floor, factors
            if best_floor >= goal or monitor.cancelled():
                break
            ceiling = problem.ceiling(matrix)
            if ceiling - best_floor < _SHORTFALL_PRECISION * (goal - ceiling):
                break
        point = accelerated.after(point, problem.transposes(matrix) - multipliers)
    terms = (
        Term(side, math.sqrt(problem.unit) * factor[:, factor.any(axis=0)].astype(complex))
        for side, factor in zip(
            transposable_sides(problem.partition), best_factors[1:], strict=True
        )
        if factor.any()
    )
    return Entry(problem.partition, tuple(terms))


class _Anderson:
    """Anderson acceleration of a fixed-point iteration. It starts afresh after a bad step."""

    def __init__(self) -> None:
        self.images: list[Array] = []
        self.residuals: list[Array] = []

    def after(self, point: Array, image: Array) -> Array:
        """The next point, given that the plain iteration maps `point` to `image`."""
        residual = (image - point).ravel().view(float)
        if len(self.images) > 1 and np.linalg.norm(residual) > 2 * np.linalg.norm(
            self.residuals[-1]
        ):
            last = self.images[-1]
            self.images, self.residuals = [], []
            return last
        self.images = [*self.images[-_MEMORY:], image]
        self.residuals = [*self.residuals[-_MEMORY:], residual]
        changes = np.diff(self.residuals, axis=0)
        gram = changes @ changes.T
        if not gram.any():
            return image
        mix = np.linalg.solve(gram + 1e-10 * np.trace(gram) * np.eye(len(gram)), changes @ residual)
        return image - np.tensordot(mix, np.diff(self.images, axis=0), 1)
