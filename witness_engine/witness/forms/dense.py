"""The general form: a weight for every joint outcome, and a proof on the whole matrix."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, outcome_labels
from witness_engine.numerics.pair_settings import setting_probabilities
from witness_engine.states.target import ROUNDING
from witness_engine.statistics.outcomes import JointOutcomes
from witness_engine.witness.certificate import Certificate, Entry, Reduction, Term, proved_floor
from witness_engine.witness.fields import matrix_to_dict
from witness_engine.witness.seesaw import ProductState, lowest_product_state

if TYPE_CHECKING:
    from witness_engine.witness.record import Witness


@dataclass(frozen=True)
class Dense:
    def outcomes(self, dims: Dims) -> list[str]:
        return outcome_labels(dims)

    def classes(self, dims: Dims) -> JointOutcomes:
        return JointOutcomes(dims)

    def probabilities(self, witness: "Witness") -> tuple[Array, Array]:
        target = witness.target
        rows = [setting_probabilities(target.matrix, setting.bases) for setting in witness.settings]
        return np.array(rows), np.full(target.dimension, 1 / target.dimension)

    def operator(self, witness: "Witness") -> Array:
        identity = np.eye(witness.target.dimension, dtype=complex)
        return sum((setting.operator for setting in witness.settings), witness.offset * identity)

    def magnitude(self, witness: "Witness") -> float:
        return float(np.abs(witness.operator).max())

    def slack(self, witness: "Witness") -> float:
        return ROUNDING * max(witness.scale, 1e-6 * self.magnitude(witness))

    def proved_floor(self, witness: "Witness") -> float:
        entries, rank = witness.certificate or (), witness.tested_claim.rank
        return proved_floor(witness.operator, witness.dims, witness.partitions, entries, rank)

    def lowest_found(self, witness: "Witness") -> ProductState:
        rank = witness.tested_claim.rank
        return lowest_product_state(witness.operator, witness.dims, witness.partitions, rank=rank)

    def scaled_certificate(self, witness: "Witness", divisor: float) -> Certificate:
        return tuple(
            replace(e, terms=tuple(replace(t, factor=t.factor / divisor**0.5) for t in e.terms))
            for e in witness.certificate or ()
        )

    def identity(self, witness: "Witness") -> tuple[object, Array]:
        return witness.tested_claim.identity, _saved_target(witness)

    def to_dict(self, witness: "Witness") -> dict[str, Any]:
        terms = (term for entry in witness.certificate or () for term in entry.terms)
        reduced = any(isinstance(term, Reduction) for term in terms)
        return {
            **({"format": 2} if reduced or witness.tested_claim.needs_format_2 else {}),
            "dims": list(witness.dims),
            "settings": [
                {"bases": list(map(matrix_to_dict, s.bases)), "weights": s.weights.tolist()}
                for s in witness.settings
            ],
            "target": matrix_to_dict(_saved_target(witness)),
            "certificate": witness.certificate and list(map(_entry_to_dict, witness.certificate)),
        }


def _saved_target(witness: "Witness") -> Array:
    """The matrix, or where format 2 allows it the ket, which is D times shorter.

    The ket is rounded so that the matrix made from it gives the same ket, and so the same id.
    """
    target = witness.target
    if not witness.tested_claim.needs_format_2 or abs(target.purity - 1) > 1e-11:
        return target.matrix
    chances = target.matrix.diagonal().real
    pivot = np.argmax(chances > chances.max() / np.e)
    return (target.matrix[:, pivot] / np.sqrt(chances[pivot])).round(14)


def _entry_to_dict(entry: Entry) -> dict[str, Any]:
    return {
        "partition": [list(block) for block in entry.partition],
        "terms": list(map(_term_to_dict, entry.terms)),
    }


def _term_to_dict(term: Term | Reduction) -> dict[str, Any]:
    kind = {"transpose": list(term.transpose)} if isinstance(term, Term) else {"trace": term.trace}
    return {**kind, "factor": matrix_to_dict(term.factor)}


DENSE = Dense()
