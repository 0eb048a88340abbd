"""Partitions of the parties, and the sets of states that a witness can rule out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from witness_engine.errors import InputError, quoted

Block = tuple[int, ...]
Partition = tuple[Block, ...]
# `biseparable`, `fully-separable`, `schmidt:R` or `depth:K`, or else one partition.
RulesOut = str | Partition

_NUMBERED = re.compile(r"(schmidt|depth)(?:-?number|-?rank)?[-\s]*[:=]?\s*(.*)")


def parse_rules_out(value: object, parties: int) -> RulesOut:
    """Read `biseparable`, `fully-separable`, `schmidt:R`, `depth:K` or a partition.

    A partition is `0/1,2` or `[[0], [1, 2]]`. A file has `{"schmidt_number": R}` or `{"depth": K}`.
    A rank or a depth that says the same as one of the first two gets that name.
    """
    if isinstance(value, Mapping):
        if list(value) not in (["schmidt_number"], ["depth"]):
            raise InputError(f"rules_out must have schmidt_number or depth, not {quoted(value)}.")
        ((kind, number),) = value.items()
        return _numbered(kind, repr(number).removesuffix(".0"), parties)
    if not isinstance(value, str):
        return parse_partition(value, parties, field="rules_out")
    if named := _NUMBERED.fullmatch(re.sub(r"[\s_]+(?=[a-z])", "-", value.strip().lower())):
        return _numbered(named[1], named[2], parties)
    text = re.sub(r"[\s_]+", "-", value.strip().lower())
    if text in ("biseparable", "fully-separable"):
        return text
    blocks = [block.split(",") for block in re.split(r"[/|]", "".join(value.split()))]
    if not all(re.fullmatch(r"[0-9]{1,3}", party) for block in blocks for party in block):
        raise InputError(
            "rules_out must be 'biseparable', 'fully-separable', schmidt:R, depth:K or a partition "
            f"such as 0/1,2, not {quoted(value)}."
        )
    numbered = [[int(party) for party in block] for block in blocks]
    return parse_partition(numbered, parties, field="rules_out")


def _numbered(kind: str, digits: str, parties: int) -> str:
    name = "depth" if kind == "depth" else "Schmidt number"
    if not re.fullmatch(r"[0-9]{1,4}", digits) or not (number := int(digits)):
        raise InputError(
            f"The {name} to rule out must be a whole number of 1 or more, not {quoted(digits)}."
        )
    if kind != "depth":
        if parties != 2:
            raise InputError(
                f"A Schmidt number is for two parties, but there are {parties}. Rule out a depth."
            )
        return f"schmidt:{number}" if number > 1 else "biseparable"
    if number >= parties:
        raise InputError(
            f"No state of {parties} parties has a depth above {parties}, so the depth to rule out "
            f"can be at most {parties - 1}, not {number}."
        )
    if number == parties - 1:
        return "biseparable"
    return f"depth:{number}" if number > 1 else "fully-separable"


def number_of(rules_out: RulesOut, kind: str) -> int | None:
    """The R of `schmidt:R` or the K of `depth:K`, if the claim is of that kind."""
    name, _, number = str(rules_out).partition(":")
    return int(number) if name == kind else None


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
    """The partitions on whose product states the witness must not be negative.

    A Schmidt number asks for more than the product states of its one cut.
    """
    if not isinstance(rules_out, str):
        return [_ordered(rules_out)]
    if rules_out == "fully-separable":
        return [tuple((party,) for party in range(parties))]
    if depth := number_of(rules_out, "depth"):
        # Where two blocks could merge, the merged partition covers this one.
        found = _groupings(tuple(range(parties)), depth)
        return [blocks for blocks in found if sum(sorted(map(len, blocks))[:2]) > depth]
    return bipartitions(parties)


def _groupings(parties: Block, most: int) -> Iterator[Partition]:
    """Every partition into blocks of up to `most` parties."""
    if not parties:
        yield ()
    for size in range(min(most, len(parties))):
        for others in combinations(parties[1:], size):
            rest = tuple(party for party in parties[1:] if party not in others)
            yield from (((parties[0], *others), *blocks) for blocks in _groupings(rest, most))


def refines(fine: Partition, coarse: Partition) -> bool:
    """Whether each block of `fine` lies within one of `coarse`."""
    return all(any(set(block) <= set(other) for other in coarse) for block in fine)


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
    if rank := number_of(rules_out, "schmidt"):
        return f"a Schmidt number of at least {rank + 1}"
    if depth := number_of(rules_out, "depth"):
        return f"an entanglement depth of at least {depth + 1}"
    if parties == 2:
        return "entanglement"
    if rules_out == "biseparable":
        return "genuine multipartite entanglement"
    if isinstance(rules_out, str):
        return "entanglement between some of the parties"
    return f"entanglement across {partition_label(rules_out)}"


def _ordered(blocks: Sequence[Sequence[int]]) -> Partition:
    return tuple(sorted(tuple(sorted(block)) for block in blocks))
