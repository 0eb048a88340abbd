"""The general form: a weight for every joint outcome, and a proof on the whole matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, outcome_labels, permute_parties
from witness_engine.numerics.pair_settings import setting_probabilities
from witness_engine.numerics.partitions import Partition, partition_label
from witness_engine.states.target import ROUNDING
from witness_engine.statistics.outcomes import JointOutcomes
from witness_engine.witness.certificate import Certificate, Term, describe_terms, proved_floor
from witness_engine.witness.forms import Form, Sampler
from witness_engine.witness.forms.dense.file import read_dense, saved_target, write_dense
from witness_engine.witness.forms.dense.products import describe_product, draw_products
from witness_engine.witness.seesaw import ProductState, lowest_product_state

if TYPE_CHECKING:
    from witness_engine.witness.record import Witness

_MOST_LISTED_CUTS = 16


@dataclass(frozen=True)
class Dense(Form):
    name = "dense"
    by_outcome = True
    class_title = "Outcome (party 0 on the left)"
    class_k = "outcome $k$"
    how_to_count = "Count every joint outcome of each setting."
    sampled_states = "Haar-random product states, each across a random cut that the witness covers"

    read = staticmethod(read_dense)
    write = staticmethod(write_dense)

    def identity(self, witness: Witness) -> tuple[object, Array]:
        return witness.tested_claim.identity, saved_target(witness)

    def outcomes(self, dims: Dims) -> list[str]:
        return outcome_labels(dims)

    def classes(self, witness: Witness) -> JointOutcomes:
        return JointOutcomes(witness.dims)

    def probabilities(self, witness: Witness) -> tuple[Array, Array]:
        target = witness.target
        rows = [setting_probabilities(target.matrix, setting.bases) for setting in witness.settings]
        return np.array(rows), np.full(target.dimension, 1 / target.dimension)

    def has_matrix(self, witness: Witness) -> bool:
        return True

    def expanded(self, witness: Witness) -> Witness:
        return witness

    def spectrum(self, witness: Witness) -> Array:
        return np.linalg.eigvalsh(witness.operator)

    def operator(self, witness: Witness) -> Array:
        identity = np.eye(witness.target.dimension, dtype=complex)
        return sum((setting.operator for setting in witness.settings), witness.offset * identity)

    def magnitude(self, witness: Witness) -> float:
        return float(np.abs(witness.operator).max())

    def slack(self, witness: Witness) -> float:
        return ROUNDING * max(witness.scale, 1e-6 * self.magnitude(witness))

    def proved_floor(self, witness: Witness) -> float:
        return _floor(witness, witness.partitions)

    def lowest_found(self, witness: Witness, *, thorough: bool = False) -> ProductState:
        starts = 96 if witness.target.dimension <= 32 else 16  # large blocks make each start dear
        effort = {"starts": starts, "sweeps": 600, "seed": 1} if thorough else {}
        return _lowest(witness, witness.partitions, **effort)

    def scaled_certificate(self, witness: Witness, divisor: float) -> Certificate:
        return tuple(
            replace(e, terms=tuple(replace(t, factor=t.factor / divisor**0.5) for t in e.terms))
            for e in witness.certificate or ()
        )

    def transposed_factors(self, witness: Witness) -> list[Array]:
        found = []
        for entry in witness.certificate or ():
            first = entry.partition[0][0]
            factors = [np.zeros((witness.target.dimension, 0))]
            for term in entry.terms:
                if not isinstance(term, Term):
                    return []
                if 0 < len(set(term.transpose)) < len(witness.dims):
                    factors.append(term.factor if first in term.transpose else term.factor.conj())
            found.append(np.hstack(factors))
        return found

    def margins(self, witness: Witness) -> Iterator[tuple[str, float, float]]:
        partitions = witness.partitions
        groups: dict[str, list[Partition]] = {}
        for cut in sorted(partitions, key=lambda cut: sorted((len(block), block) for block in cut)):
            sizes = " against ".join(map(str, sorted(map(len, cut))))
            label = sizes if len(partitions) > _MOST_LISTED_CUTS else partition_label(cut)
            groups.setdefault(label, []).append(cut)
        for label, cuts in groups.items():
            lowest = _lowest(witness, cuts, starts=8, sweeps=100).value
            yield label + f" ({len(cuts)} cuts)" * (len(cuts) > 1), _floor(witness, cuts), lowest

    def samplers(self, witness: Witness) -> list[Sampler]:
        dims, rank = witness.dims, min(witness.tested_claim.rank, *witness.dims)
        orders = {cut: [party for block in cut for party in block] for cut in witness.partitions}
        return [
            partial(draw_products, permute_parties(witness.operator, dims, order), dims, cut, rank)
            for cut, order in orders.items()
        ]

    def describe_proof(self, witness: Witness) -> str:
        return describe_terms(witness.certificate, "each cut", witness.tested_claim.rank)

    def describe_state(self, witness: Witness, found: ProductState) -> list[str]:
        return describe_product(found.ket, witness.dims, found.partition)


def _floor(witness: Witness, cuts: list[Partition]) -> float:
    if witness.certificate is None:
        return -math.inf
    rank = witness.tested_claim.rank
    return proved_floor(witness.operator, witness.dims, cuts, witness.certificate, rank)


def _lowest(witness: Witness, cuts: list[Partition], **effort: int) -> ProductState:
    rank = witness.tested_claim.rank
    return lowest_product_state(witness.operator, witness.dims, cuts, rank=rank, **effort)


DENSE = Dense()
