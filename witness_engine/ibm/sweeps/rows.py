"""One circuit's counts: in full for a few qubits, and as the outcomes seen for more."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.states.target import MAX_PARTIES

MAX_DENSE_QUBITS = MAX_PARTIES


@dataclass(frozen=True, kw_only=True)
class SparseRow:
    """An outcome is its bit string as a number, with party 0 as the highest bit."""

    parties: int
    outcomes: tuple[int, ...]
    counts: tuple[int, ...]


@dataclass(frozen=True)
class OnesRow:
    """Uploaded shots of which only the number of ones is known: a count for each number."""

    by_ones: tuple[int, ...]


Row = list[int] | SparseRow | OnesRow


def row_of(counts: Mapping[str, int], parties: int) -> Row:
    """From counts by bit string, with party 0 leftmost."""
    seen: Counter[int] = Counter()
    for label, count in counts.items():
        seen[int(label, 2)] += int(count)
    if parties <= MAX_DENSE_QUBITS:
        return [seen[outcome] for outcome in range(2**parties)]
    outcomes = tuple(sorted(+seen))
    return SparseRow(parties=parties, outcomes=outcomes, counts=tuple(seen[o] for o in outcomes))


def shots_in(row: Row) -> int:
    return sum(row.by_ones if isinstance(row, OnesRow) else _listed(row).counts)


def labelled(row: Row) -> Iterator[tuple[str, int]]:
    """Each listed bit string, or number of ones, with its count."""
    if isinstance(row, OnesRow):
        yield from ((str(ones), count) for ones, count in enumerate(row.by_ones))
        return
    listed = _listed(row)
    for outcome, count in zip(listed.outcomes, listed.counts, strict=True):
        yield f"{outcome:0{listed.parties}b}", count


def outcome_heading(rows: Iterable[Row]) -> str:
    """The heading of the labels in a table of these rows."""
    return "ones" if any(isinstance(row, OnesRow) for row in rows) else "outcome"


def seen_bits(row: Row) -> tuple[Array, Array]:
    """The outcomes that occurred, as `SeenOutcomes` takes them, and their counts."""
    if isinstance(row, OnesRow):
        return np.arange(len(row.by_ones)), np.array(row.by_ones)
    listed = _listed(row)
    width = -(-listed.parties // 8)
    packed = b"".join(outcome.to_bytes(width, "big") for outcome in listed.outcomes)
    bits = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(-1, width), axis=1)
    counts = np.array(listed.counts, int)
    return bits[counts != 0, -listed.parties :], counts[counts != 0]


def _listed(row: list[int] | SparseRow) -> SparseRow:
    if isinstance(row, SparseRow):
        return row
    parties = len(row).bit_length() - 1
    return SparseRow(parties=parties, outcomes=tuple(range(len(row))), counts=tuple(row))
