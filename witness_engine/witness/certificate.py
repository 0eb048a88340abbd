"""The proof that a witness carries, and its check.

A partial transpose that splits no block maps a product state to another product state. And for a
pair of Schmidt number up to r, ρ_A ⊗ I − ρ/r has no negative eigenvalue. So each term below is
non-negative on the states ruled out, and so is W if W − Σ terms has no negative eigenvalue.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import (
    Array,
    Dims,
    dagger,
    kron,
    partial_transpose,
    reduced_state,
)
from witness_engine.numerics.partitions import Block, Partition


@dataclass(frozen=True, eq=False)
class Term:
    """The operator (F F†)^T, transposed on the parties in `transpose`."""

    transpose: Block
    factor: Array

    def operator(self, dims: Dims, rank: int) -> Array:
        return partial_transpose(self.factor @ dagger(self.factor), dims, set(self.transpose))

    def holds_for(self, partition: Partition, rank: int) -> bool:
        side = set(self.transpose)
        return rank == 1 and all(side >= set(b) or side.isdisjoint(b) for b in partition)


@dataclass(frozen=True, eq=False)
class Reduction:
    """The operator Tr_j(F F†) ⊗ I_j − F F†/r of a pair, where j is `trace`.

    With `levels`, a d × k matrix V, it is formed on k levels of party j and carried to the d by V.
    It still holds, since V† on one party cannot raise a state's Schmidt number.
    """

    trace: int
    factor: Array
    levels: Array | None = None

    def operator(self, dims: Dims, rank: int) -> Array:
        square = self.factor @ dagger(self.factor)
        if self.levels is None:
            return reduction(square, dims, self.trace, rank)
        maps = [self.levels if j == self.trace else np.eye(size) for j, size in enumerate(dims)]
        fewer, carrying = tuple(each.shape[1] for each in maps), kron(maps)
        return carrying @ reduction(square, fewer, self.trace, rank) @ dagger(carrying)

    def holds_for(self, partition: Partition, rank: int) -> bool:
        return partition == ((0,), (1,)) and self.trace in (0, 1)


@dataclass(frozen=True, eq=False)
class Entry:
    """The part of a certificate that covers the states of one partition."""

    partition: Partition
    terms: tuple[Term | Reduction, ...]


Certificate = tuple[Entry, ...]


def reduction(matrix: Array, dims: Dims, trace: int, rank: int) -> Array:
    """Tr_j(M) ⊗ I_j − M/rank, where j is `trace`. The map is its own adjoint."""
    kept, identity = reduced_state(matrix, dims, [1 - trace]), np.eye(dims[trace])
    return kron([kept, identity] if trace else [identity, kept]) - matrix / rank


def proved_floor(
    operator: Array,
    dims: Dims,
    partitions: Iterable[Partition],
    certificate: Certificate,
    rank: int = 1,
) -> float:
    """A lower bound on the operator over the states of all the partitions.

    They are the product states, or those of a Schmidt number up to `rank`. The bound is −inf when
    the certificate leaves a partition out, or has a term that does not hold for its states.
    """
    entries = {entry.partition: entry for entry in reversed(certificate)}
    return min(
        _entry_floor(operator, dims, entries[cut], rank) if cut in entries else -math.inf
        for cut in partitions
    )


def describe_terms(certificate: object, where: str, rank: int = 1) -> str:
    """Why such terms prove a claim, for a physicist. `where` names the cuts."""
    if certificate is None:
        return (
            "This witness has no certificate. A certificate writes W as a sum of terms that are "
            "never negative on the states ruled out, which proves it for all of them at once."
        )
    if rank > 1:
        return (
            "The certificate writes W as a sum of terms, plus a rest. Each term is a positive "
            f"matrix Q traced over one party, less Q/{rank}. By the reduction criterion, no such "
            f"term is negative on a state of Schmidt number {rank} or less. So on all those "
            "states, ⟨W⟩ is at least the lowest eigenvalue of the rest."
        )
    return (
        f"For {where}, the certificate writes W as partial transposes of positive matrices, plus a "
        "rest. A state that is separable across the cut stays a state when one side is transposed, "
        "so no such term is negative on it. Its ⟨W⟩ is therefore at least the lowest eigenvalue of "
        "the rest, and so is that of any mixture of such states."
    )


def _entry_floor(operator: Array, dims: Dims, entry: Entry, rank: int) -> float:
    rest = operator
    for term in entry.terms:
        if not term.holds_for(entry.partition, rank):
            return -math.inf
        rest = rest - term.operator(dims, rank)
    return float(np.linalg.eigvalsh(rest)[0]) if np.isfinite(rest).all() else -math.inf
