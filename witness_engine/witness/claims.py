"""What a witness claims: the states on which it is never negative."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Dims, reduced_state
from witness_engine.numerics.partitions import (
    Partition,
    RulesOut,
    covered_partitions,
    describe_claim,
    number_of,
    parse_rules_out,
    refines,
)
from witness_engine.states.target import State


@dataclass(frozen=True)
class Claim:
    rules_out: RulesOut
    parties: int

    @property
    def partitions(self) -> list[Partition]:
        """Those that a certificate must cover."""
        return covered_partitions(self.rules_out, self.parties)

    @property
    def rank(self) -> int:
        """The highest Schmidt rank, across those partitions, of the pure states ruled out."""
        return number_of(self.rules_out, "schmidt") or 1

    @property
    def depth(self) -> int:
        """The highest depth of which every state is ruled out."""
        if self.rules_out == "biseparable":
            return self.parties - 1
        return number_of(self.rules_out, "depth") or 1

    @property
    def largest_group(self) -> int | None:
        """The K for which it rules out the products of groups of up to K parties, and no more."""
        return self.depth if isinstance(self.rules_out, str) and self.parties > 2 else None

    @property
    def is_schmidt_or_depth(self) -> bool:
        return self.rank > 1 or bool(number_of(self.rules_out, "depth"))

    @property
    def shows(self) -> str:
        """What a negative value shows, in words."""
        return describe_claim(self.rules_out, self.parties)

    @property
    def identity(self) -> object:
        """What enters a witness's id. It is equal for claims that rule out the same states."""
        return self.partitions if self.rank == 1 else self.rules_out

    def implies(self, other: "Claim") -> bool:
        """Whether every state that the other claim rules out is ruled out by this one."""
        if self.rules_out == "biseparable":  # with many parties, the cuts are too many to list
            return other.rank == 1
        own = self.partitions
        covered = (any(refines(fine, coarse) for coarse in own) for fine in other.partitions)
        return self.rank >= other.rank and all(covered)

    def require_published(self, method: str, advice: str) -> None:
        """Refuse the claims that the paper's methods were not made for."""
        if self.is_schmidt_or_depth:
            raise InputError(
                f"{method} does not support a Schmidt number or a depth, so it cannot be used "
                f"for {self.shows}. {advice}"
            )

    def to_json(self) -> Any:
        if not isinstance(self.rules_out, str):
            return [list(block) for block in self.rules_out]
        if self.rank > 1:
            return {"schmidt_number": self.rank}
        return {"depth": self.depth} if number_of(self.rules_out, "depth") else self.rules_out


def claim_for(target: State, rules_out: object) -> Claim:
    """The claim that `rules_out` names. Refuses a Schmidt number that the target cannot exceed."""
    claim = Claim(parse_rules_out(rules_out, target.parties), target.parties)
    if claim.rank > 1 and claim.rank >= (most := schmidt_ceiling(target)):
        raise InputError(
            f"The target's Schmidt number is {'at most ' * (target.vector is None)}{most}, so no "
            f"witness can show {claim.shows}."
            + (f" The most that can be ruled out is {most - 1}." if most > 1 else "")
        )
    return claim


def schmidt_ceiling(target: State) -> int:
    """The lower rank of a pair's two reduced states: a pure state's Schmidt rank."""
    reduced = (reduced_state(target.matrix, target.dims, [party]) for party in (0, 1))
    return min(int((np.linalg.eigvalsh(matrix) > 1e-12).sum()) for matrix in reduced)


def rungs(dims: Dims) -> list[Claim]:
    """The claims about all the parties alike, from the weakest up. Each implies those before it."""
    kind, top = ("schmidt", min(dims)) if len(dims) == 2 else ("depth", len(dims))
    return [Claim(parse_rules_out(f"{kind}:{n}", len(dims)), len(dims)) for n in range(1, top)]
