"""The textbook witness of a pair from mutually unbiased bases."""

from dataclasses import replace

import numpy as np

from witness_engine.certification.pair_terms import PairTerms
from witness_engine.errors import InputError, NoWitnessError, quoted
from witness_engine.numerics.unbiased import unbiased_count
from witness_engine.states import StateLike, state
from witness_engine.training.pairs.starts import schmidt_bases, textbook_point
from witness_engine.witness.claims import claim_for, schmidt_ceiling
from witness_engine.witness.record import Setting, Witness


def unbiased_witness(
    target: StateLike, settings: int | None = None, *, rules_out: object = "biseparable"
) -> Witness:
    """1 + (m − 1)·r/d less the chance of equal outcomes in each of m unbiased bases.

    It rules out Schmidt numbers up to r. The bases lie in the d levels that the target's Schmidt
    decomposition uses. Without `settings`, all the unbiased bases that have a name are taken.

    Source: for r = 1, Spengler, Huber, Brierley, Adaktylos and Hiesmayr, "Entanglement detection
    via mutually unbiased bases", arXiv:1202.5058.

    >>> round(unbiased_witness("max-entangled:7", 2, rules_out="schmidt:5").noise_tolerance, 4)
    0.1667
    """
    target = state(target)
    if target.parties != 2 or target.vector is None:
        raise InputError("The witness of unbiased bases needs a pure target of two parties.")
    claim, levels = claim_for(target, rules_out), schmidt_ceiling(target)
    if levels == 1:
        raise NoWitnessError("The target is a product across 0/1, so no witness detects it.")
    most = unbiased_count(levels)
    settings = most if settings is None else settings
    if not isinstance(settings, int | np.integer) or not 2 <= settings <= most:
        raise InputError(
            f"With {levels} levels, 2 to {most} unbiased bases can be used, not {quoted(settings)}."
        )
    terms = PairTerms(target.dims, claim.rank)
    frame = schmidt_bases(target.vector, target.dims)
    point = textbook_point(terms, frame, settings, [range(levels)])
    weights = point.weights.reshape(settings, -1)
    unshifted = Witness(
        target=target,
        settings=tuple(map(Setting, zip(*point.bases, strict=True), weights)),
        offset=0.0,
        rules_out=claim.rules_out,
        certificate=(terms.entry(point.factors),),
        name=f"{target.name} unbiased".strip(),
        method="unbiased",
    )
    witness = replace(unshifted, offset=-unshifted.proved_floor)
    if witness.noise_tolerance < 1e-9:
        raise NoWitnessError(
            f"The target's Schmidt coefficients are too unequal for {settings} unbiased bases to "
            f"show {claim.shows}. A trained witness may."
        )
    return witness.rescaled()
