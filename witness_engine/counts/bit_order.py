"""Which end of an outcome is party 0, where a file does not say."""

from dataclasses import replace

from witness_engine.counts.tallies import Counts, Tally
from witness_engine.errors import AmbiguousInputError

BIT_ORDERS = ("qiskit", "left", "qiskit-words")
LEFT_IS_TAKEN = (
    "The file does not say which end of an outcome is party 0, so the left is taken. The other "
    "end would only reverse the order of the parties."
)


def bit_order_question() -> AmbiguousInputError:
    return AmbiguousInputError(
        "The file does not say which end of an outcome is party 0. Qiskit writes it on the right.",
        option="bit_order",
        choices=BIT_ORDERS,
    )


def mirrored(counts: Counts) -> Counts:
    """The counts with each outcome reversed. Their Pauli words must read the same both ways."""
    sparse = (s if s.by_ones else replace(s, outcomes=s.outcomes[:, ::-1]) for s in counts.sparse)
    return replace(counts, tallies=tuple(map(_mirrored, counts.tallies)), sparse=tuple(sparse))


def _mirrored(tally: Tally) -> Tally:
    return replace(
        tally, kets=tally.kets and tally.kets[::-1], outcome=tally.outcome and tally.outcome[::-1]
    )
