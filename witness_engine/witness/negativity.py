"""How a proved witness bounds the negativity. docs/claims.md derives it."""

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.numerics.partitions import partition_label
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.forms.blocks import SplitFactor
from witness_engine.witness.record import Witness


def negativity_slope(witness: Witness) -> float | None:
    """The most by which ⟨W⟩ falls below zero for each unit of negativity: max ‖Q‖ over the cuts.

    None unless the witness is proved as P + Q^T across each of the cuts of its claim.
    """
    claim = witness.tested_claim
    about_cuts = claim.rules_out == "biseparable" or len(claim.partitions[0]) == 2
    if claim.needs_format_2 or not about_cuts or witness.proved_floor < -witness.slack:
        return None
    entries = witness.certificate or ()
    if any(isinstance(e, Entry) and not all(isinstance(t, Term) for t in e.terms) for e in entries):
        return None
    return max(float(np.linalg.norm(_factor(entry), 2)) ** 2 for entry in entries) or None


def negativity_name(witness: Witness) -> str:
    """The measure that the witness bounds."""
    if len(witness.dims) == 2:
        return "negativity"
    if isinstance(witness.rules_out, str):
        return "genuine negativity"
    return f"negativity across {partition_label(witness.partitions[0])}"


def _factor(entry: Entry | SplitFactor) -> Array:
    """F with Q = F F†, where the first block is transposed."""
    if isinstance(entry, SplitFactor):
        factors = [entry.factor]
    else:
        first, parties = entry.partition[0][0], sum(map(len, entry.partition))
        factors = [
            term.factor if first in term.transpose else term.factor.conj()
            for term in entry.terms
            if isinstance(term, Term) and 0 < len(set(term.transpose)) < parties
        ]
    factors = [factor for factor in factors if factor.size]
    return np.hstack(factors) if factors else np.zeros((1, 1))
