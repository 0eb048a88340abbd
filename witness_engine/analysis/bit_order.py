"""Counts whose file does not say which end of an outcome is party 0: when that matters."""

import math

from witness_engine.analysis.evidence import gather
from witness_engine.counts.bit_order import bit_order_question, mirrored
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError
from witness_engine.witness.record import Witness


def require_same_mirrored(witness: Witness, counts: Counts, value: float) -> None:
    """Ask for the bit order if the other one gives this witness another value."""
    if not counts.bit_order_is_open or witness.form.by_ones:
        return
    try:
        evidence = gather(witness, mirrored(counts))
    except InputError:
        return  # only one order fits the parties' levels
    other, _ = evidence.expansion.estimator.estimate(evidence.numbers)
    if not math.isclose(value, other, abs_tol=1e-9):
        raise bit_order_question()


def require_order_for(rules_out: object, counts: Counts) -> None:
    """A fit finds the same in the mirrored state, unless its claim names the parties."""
    if counts.bit_order_is_open and not isinstance(rules_out, str):
        raise bit_order_question()
