"""What is searched for, and one point of the search."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.statistics.goal import Goal
from witness_engine.training.symmetric.sectors import Sectors, sectors, spin_padding

BySplit = dict[int, Array]


@dataclass(frozen=True, eq=False)
class SymmetricProblem:
    """Witnesses that are averaged over a group which leaves the target alone.

    The group holds the turns about Z by 2π/`order`, and if `real` the mirror in the XZ plane. One
    axis then stands for all its images. `amplitudes` and the axes are written in `frame`.
    """

    amplitudes: Array
    frame: Array
    goal: Goal
    order: int
    real: bool

    @property
    def qubits(self) -> int:
        return len(self.amplitudes) - 1

    @property
    def splits(self) -> range:
        return range(1, self.qubits // 2 + 1)

    def sectors(self, split: int) -> Sectors:
        return sectors(self.qubits, split, self.order)

    def remainders(self, stack: Array, factors: BySplit) -> BySplit:
        """The blocks that must have no negative eigenvalue, by split. The lower spins are at 0."""
        splits = {a: self.sectors(a).remainder(stack, factor) for a, factor in factors.items()}
        return {0: stack[:, 1:] + spin_padding(self.qubits), **splits}


@dataclass(frozen=True, eq=False)
class SymmetricPoint:
    """A row of `angles` and of `weights` for each axis, and a factor for each split so far.

    `free` marks the polar angles and azimuths that may move: the others keep images together.
    `multipliers` are the blocks of a state that the witness cannot tell from the noisy target.
    `estimate` is the tolerance that the point is heading for. It is not proved, and below zero it
    says how far off a usable witness is.
    """

    problem: SymmetricProblem
    angles: Array
    free: Array
    weights: Array
    factors: BySplit = field(default_factory=dict)
    multipliers: BySplit = field(default_factory=dict)
    estimate: float = -math.inf

    @property
    def kind(self) -> Hashable:
        """Points of one kind have arrays of one shape, and can take their steps together."""
        shapes = len(self.angles), len(self.factors), len(self.multipliers)
        return self.problem.order, self.problem.real, shapes

    @property
    def whole(self) -> bool:
        return len(self.factors) == len(self.problem.splits)

    @property
    def step_cost(self) -> float:
        """About the milliseconds a step takes beyond NumPy's overhead. It sizes the search."""
        qubits, order = self.problem.qubits, self.problem.order
        rows = np.array([(split + 1) * (qubits - split + 1) for split in self.factors])
        splits = 0.01 + 1.2e-4 * rows**2 / order * (1 + rows / order / 500)
        spins = 1e-5 * (len(self.angles) + 2) * qubits**3
        return 0.02 + float(splits.sum() + spins) * (1 if self.problem.real else 2.3)
