"""Partitions of the parties, and the sets of states that a witness can rule out."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Literal

from witness_engine.errors import InputError, quoted

Block = tuple[int, ...]
Partition = tuple[Block, ...]
RulesOut = Literal["biseparable", "fully-separable"] | Partition


def parse_rules_out(value: object, parties: int) -> RulesOut:
    """Read `biseparable`, `fully-separable`, or a partition as `0/1,2` or `[[0], [1, 2]]`."""
    if not isinstance(value, str):
        return parse_partition(value, parties, field="rules_out")
    text = re.sub(r"[\s_]+", "-", value.strip().lower())
    if text == "biseparable":
        return "biseparable"
    if text == "fully-separable":
        return "fully-separable"
    blocks = [block.split(",") for block in re.split(r"[/|]", "".join(value.split()))]
    if not all(re.fullmatch(r"[0-9]{1,3}", party) for block in blocks for party in block):
        raise InputError(
            "rules_out must be 'biseparable', 'fully-separable' or a partition such as 0/1,2, "
            f"not {quoted(value)}."
        )
    numbered = [[int(party) for party in block] for block in blocks]
    return parse_partition(numbered, parties, field="rules_out")


def parse_partition(value: object, parties: int, *, field: str) -> Partition:
    """Check a list of lists of parties, and put it in order."""
    if (
        isinstance(value, list | tuple)
        and len(value) >= 2
        and all(isinstance(block, list | tuple) and block for block in value)
        and all(type(party) is int for block in value for party in block)
        and sorted(party for block in value for party in block) == list(range(parties))
    ):
        return _ordered(value)
    raise InputError(
        f"{field} must split the parties 0 to {parties - 1} into two or more blocks, with each "
        f"party in one block, but it is {quoted(value)}."
    )


def bipartitions(parties: int) -> list[Partition]:
    """Every cut of the parties into two blocks."""
    return [
        _ordered([side, [party for party in range(parties) if party not in side]])
        for side in transposable_sides(tuple((party,) for party in range(parties)))
    ]


def covered_partitions(rules_out: RulesOut, parties: int) -> list[Partition]:
    """The partitions on whose product states the witness must not be negative."""
    if rules_out == "biseparable":
        return bipartitions(parties)
    if rules_out == "fully-separable":
        return [tuple((party,) for party in range(parties))]
    return [_ordered(rules_out)]


def transposable_sides(partition: Partition) -> list[Block]:
    """One side of each cut that leaves every block whole."""
    return [
        tuple(sorted(party for block in blocks for party in block))
        for count in range(1, len(partition))
        for blocks in combinations(partition[1:], count)
    ]


def partition_label(partition: Partition) -> str:
    return "/".join(",".join(map(str, block)) for block in partition)


def describe_claim(rules_out: RulesOut, parties: int) -> str:
    """What a negative value shows, in words."""
    if parties == 2:
        return "entanglement"
    if rules_out == "biseparable":
        return "genuine multipartite entanglement"
    if rules_out == "fully-separable":
        return "entanglement between some of the parties"
    return f"entanglement across {partition_label(rules_out)}"


def _ordered(blocks: Sequence[Sequence[int]]) -> Partition:
    return tuple(sorted(tuple(sorted(block)) for block in blocks))
