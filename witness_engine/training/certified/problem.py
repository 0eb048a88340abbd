"""What is searched for, and a batch of points of the search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import cycle, islice

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, partial_transpose
from witness_engine.numerics.partitions import (
    Block,
    Partition,
    RulesOut,
    covered_partitions,
    transposable_sides,
)
from witness_engine.states import State
from witness_engine.training.certified.frames import Frame
from witness_engine.training.certified.symmetry import Symmetry

Sides = tuple[tuple[Block, ...], ...]


@dataclass(frozen=True, eq=False)
class Problem:
    """Witnesses that keep `symmetry`, so that one cut of each orbit stands for all of it.

    `target` and all bases are written in `frame`. Without `turning` only the weights are sought.
    """

    target: State
    frame: Frame
    rules_out: RulesOut
    symmetry: Symmetry
    turning: bool = True

    @cached_property
    def partitions(self) -> list[Partition]:
        covered = covered_partitions(self.rules_out, self.target.parties)
        return sorted({self.symmetry.representative(partition)[0] for partition in covered})

    @cached_property
    def sides(self) -> Sides:
        """For each partition, the transposes of its certificate's terms.

        Those of a partition with fewer blocks are repeated, so that all fit one array.
        """
        rows = [transposable_sides(partition) for partition in self.partitions]
        return tuple(tuple(islice(cycle(row), max(map(len, rows)))) for row in rows)

    @cached_property
    def root(self) -> Array:
        """A thin matrix V with V V† = ρ."""
        values, vectors = np.linalg.eigh(self.target.matrix)
        kept = values > 1e-12
        return vectors[:, kept] * np.sqrt(values[kept])

    def step_cost(self, settings: int) -> float:
        """Roughly the milliseconds that one step of one start takes. It sizes the search."""
        size = self.target.dimension
        matrices = sum(1 + len(sides) for sides in self.sides) + 1.5 * settings
        return 25e-6 * matrices * size**2 * (1 + size / 100)

    def transposed_sum(self, terms: Array) -> Array:
        """For each partition, the sum of its terms' partial transposes."""
        places, _ = _transposed_places(self.target.dims, self.sides)
        transposed = terms.reshape(len(terms), -1).take(places, axis=1, mode="wrap")
        return transposed[:, :, 0] if places.shape[1] == 1 else transposed.sum(axis=2)

    def transposes_of(self, matrices: Array) -> Array:
        """Each partition's matrix under each of its transposes: the adjoint of `transposed_sum`."""
        _, places = _transposed_places(self.target.dims, self.sides)
        return matrices.reshape(len(matrices), -1).take(places, axis=1, mode="wrap")


@dataclass(frozen=True, eq=False)
class StartBatch:
    """Points of the search. The first axis of every array counts them.

    With W0 = Σ U diag(weights) U†, each partition asks for W0 + s·I = B B† + Σ (A A†)^T.
    """

    bases: Array  # settings × parties × d × d; a smaller party fills the top left corner
    weights: Array  # settings × D
    positive: Array  # B: partitions × D × rank
    factors: Array  # A: partitions × terms × D × rank
    multipliers: Array  # partitions × D × D, one for each of those equations
    estimate: Array  # the tolerance that the point is heading for; not proved

    def __len__(self) -> int:
        return len(self.estimate)

    def __getitem__(self, rows: slice | Array) -> "StartBatch":
        return StartBatch(*(array[rows] for array in vars(self).values()))

    @staticmethod
    def join(batches: Sequence["StartBatch"]) -> "StartBatch":
        by_field = zip(*(vars(batch).values() for batch in batches), strict=True)
        return StartBatch(*map(np.concatenate, by_field))


def party_bases(bases: Array, dims: Dims) -> list[Array]:
    """Each party's own corner of the padded bases."""
    return [bases[..., party, :size, :size] for party, size in enumerate(dims)]


@lru_cache(maxsize=8)
def _transposed_places(dims: Dims, sides: Sides) -> tuple[Array, Array]:
    """Indices with which one gather does all the transposes: from terms, and from partitions."""
    size = math.prod(dims)
    entries = np.arange(size * size).reshape(size, size)
    within = np.array([[partial_transpose(entries, dims, side) for side in row] for row in sides])
    term = np.arange(len(sides) * len(sides[0])).reshape(len(sides), -1, 1, 1)
    return within + term * size**2, within + term // len(sides[0]) * size**2


Batch = StartBatch  # its name in version 0.1
