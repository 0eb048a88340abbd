"""The permutations of the parties that leave a target alone, found from its matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, permute_parties
from witness_engine.numerics.partitions import Partition
from witness_engine.states import State

Permutation = tuple[int, ...]

# The proof rests on the witness's symmetry alone, so the target's need not be exact.
_NEARLY = 0.02


@dataclass(frozen=True)
class Symmetry:
    """The group that swaps of interchangeable parties generate. `classes` lists those parties."""

    dims: Dims
    classes: tuple[tuple[int, ...], ...]

    @classmethod
    def none(cls, dims: Dims) -> "Symmetry":
        return cls(dims, tuple((party,) for party in range(len(dims))))

    @classmethod
    def of(cls, target: State) -> "Symmetry":
        leaders = list(range(target.parties))
        for first, second in combinations(range(target.parties), 2):
            if leaders[second] == second and _interchangeable(target, first, second):
                leaders[second] = first
        return cls(target.dims, (tuple(range(target.parties)),)).refined(leaders)

    def refined(self, labels: Sequence[Hashable]) -> "Symmetry":
        """The subgroup that swaps only parties with the same label."""
        groups: dict[Hashable, list[int]] = {}
        for party, key in enumerate(zip(self.leaders, labels, strict=True)):
            groups.setdefault(key, []).append(party)
        return Symmetry(self.dims, tuple(map(tuple, groups.values())))

    def broken(self) -> list["Symmetry"]:
        """The subgroups that set one party of the largest class apart, or half of it."""
        largest = max(self.classes, key=len)
        parties = range(len(self.dims))
        subgroups = (
            self.refined([party in largest[:count] for party in parties])
            for count in sorted({1, len(largest) // 2} - {0})
        )
        return [subgroup for subgroup in subgroups if not subgroup.trivial]

    @property
    def trivial(self) -> bool:
        return len(self.classes) == len(self.dims)

    @cached_property
    def leaders(self) -> list[int]:
        """For each party, the first party of its class."""
        return [next(c[0] for c in self.classes if party in c) for party in range(len(self.dims))]

    @cached_property
    def party_average(self) -> Array:
        """The matrix that averages over each class of parties."""
        return _averaging(np.array(self.leaders))

    @cached_property
    def outcome_average(self) -> Array:
        """The matrix that averages over the outcomes that the group maps to each other."""
        digits = np.indices(self.dims).reshape(len(self.dims), -1)
        for members in map(list, self.classes):
            digits[members] = np.sort(digits[members], axis=0)
        return _averaging(np.asarray(np.ravel_multi_index(tuple(digits), self.dims)))

    def representative(self, cut: Partition) -> tuple[Partition, Permutation]:
        """The first cut of this one's orbit, and where each of this cut's parties is in it."""
        if self.trivial:
            return cut, tuple(range(len(self.dims)))
        images = []
        for side in cut:
            image = [0] * len(self.dims)
            for members in self.classes:
                for place, party in zip(
                    members, sorted(members, key=side.__contains__), strict=True
                ):
                    image[party] = place
            moved = sorted(tuple(sorted(image[party] for party in block)) for block in cut)
            images.append((tuple(moved), tuple(image)))
        return min(images)


def _interchangeable(target: State, first: int, second: int) -> bool:
    order = list(range(target.parties))
    order[first], order[second] = second, first
    if target.dims[first] != target.dims[second]:
        return False
    swapped = permute_parties(target.matrix, target.dims, order)
    return bool(np.linalg.norm(swapped - target.matrix) < _NEARLY)


def _averaging(labels: Array) -> Array:
    same = labels[:, None] == labels
    return same / same.sum(axis=1)
