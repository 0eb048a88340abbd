"""The parity form: a symmetric witness of a GHZ state whose weights are their own proof.

Its settings are along Z, or parities on the equator. It reaches 256 qubits, and any depth.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.numerics.partitions import RulesOut
from witness_engine.states.dicke import multiplicities
from witness_engine.states.symmetric import MAX_SYMMETRIC_QUBITS, SymmetricState
from witness_engine.statistics.parity import (
    ParityShape,
    axis_of,
    block_eigenvalues,
    margins,
    other_pairs,
)
from witness_engine.witness.forms import Sampler
from witness_engine.witness.forms.parity import search
from witness_engine.witness.forms.parity.factors import dense_certificate, split_certificate
from witness_engine.witness.forms.parity.file import CERTIFICATE, read_parity
from witness_engine.witness.forms.symmetric import (
    SYMMETRIC,
    Symmetric,
    amplitudes_of,
    symmetric_witness,
)
from witness_engine.witness.record import Witness


@dataclass(frozen=True)
class Parity(Symmetric):
    name = "parity"
    own_certificate: ClassVar[Any] = CERTIFICATE
    sampled_states = "products of random GHZ states, each on one group of the qubits"

    read = staticmethod(read_parity)

    def probabilities(self, witness: Witness) -> tuple[Array, Array]:
        bases = np.array([setting.bases[0] for setting in witness.settings])
        return ghz_chances(amplitudes_of(witness), bases), white_chances(len(witness.dims))

    def expanded(self, witness: Witness) -> Witness:
        dense = SYMMETRIC.expanded(replace(witness, certificate=None))
        return replace(dense, certificate=dense_certificate(shape_of(witness), witness.partitions))

    def spectrum(self, witness: Witness) -> Array:
        shape = shape_of(witness)
        return np.sort(block_eigenvalues(shape.diagonals(), np.abs(shape.couplings())), axis=None)

    def magnitude(self, witness: Witness) -> float:
        return float(np.abs(self.spectrum(witness)).max())

    def proved_floor(self, witness: Witness) -> float:
        shape = witness.shot_model.shape
        return shape.floor if shape else -math.inf

    def lowest_found(self, witness: Witness, *, thorough: bool = False) -> Any:
        return search.lowest_product(shape_of(witness), starts=24 if thorough else 6)

    def transposed_factors(self, witness: Witness) -> list[Array]:
        return []

    def margins(self, witness: Witness) -> Iterator[tuple[str, float, float]]:
        shape = shape_of(witness)
        cuts = "every cut" if witness.rules_out == "biseparable" else f"groups of {shape.depth}"
        yield cuts, shape.floor, witness.lowest_found.value

    def samplers(self, witness: Witness) -> list[Sampler]:
        shape = shape_of(witness)
        return [partial(search.draw_products, shape, sizes) for sizes in search.groupings(shape)]

    def describe_proof(self, witness: Witness) -> str:
        shape = shape_of(witness)
        diagonal = shape.diagonals()[0]
        found = margins(diagonal.clip(0), np.abs(shape.couplings()))
        least = 1 + int(found[1:-1].argmin())
        return (
            "W joins each bit string only to its complement. The margin of such a pair is the "
            "geometric mean of its two diagonal entries, less the size of its coupling. On a "
            f"product of {shape.groups} groups, {other_pairs(shape.groups):.4g} more of the pairs "
            "must have the coherence of 00…0 and 11…1, so their margins must make up for that "
            f"one's. Here that margin is {found[0]:.4g}, and the least of the others is "
            f"{found[least]:.4g}, with {least} of the qubits at 1. No diagonal entry may be "
            f"negative, and the least is {round(diagonal.min(), 9) + 0:.4g}."
        )

    def describe_state(self, witness: Witness, found: Any) -> list[str]:
        return search.describe_groups(found)

    def scaled_certificate(self, witness: Witness, divisor: float) -> Any:
        return CERTIFICATE

    def identity(self, witness: Witness) -> tuple[object, Array]:
        return ("parity", witness.rules_out), amplitudes_of(witness)

    def write(self, witness: Witness) -> dict[str, Any]:
        symmetric = SYMMETRIC.write(replace(witness, certificate=None))
        return symmetric | {"format": 3, "certificate": CERTIFICATE}


PARITY = Parity()


def parity_witness(
    target: SymmetricState,
    bases: Iterable[Array],
    weights: Iterable[Array],
    offset: float,
    rules_out: RulesOut = "biseparable",
    **labels: Any,
) -> Witness:
    """The arguments are those of `symmetric_witness`."""
    witness = symmetric_witness(target, bases, weights, offset, rules_out=rules_out, **labels)
    return replace(witness, form=PARITY, certificate=PARITY.own_certificate)


def in_oldest_format(witness: Witness) -> Witness:
    """A parity witness in the symmetric form if that can hold it, so that older programs can."""
    if witness.rules_out != "biseparable" or len(witness.dims) > MAX_SYMMETRIC_QUBITS:
        return witness
    factors: Any = split_certificate(shape_of(witness))
    return replace(witness, form=SYMMETRIC, certificate=factors)


def shape_of(witness: Witness) -> ParityShape:
    shape = witness.shot_model.shape
    assert shape, "a parity witness is along Z and on the equator"
    return shape


def white_chances(qubits: int) -> Array:
    return multiplicities(qubits) / 2.0**qubits


def ghz_chances(amplitudes: Array, bases: Array) -> Array:
    """The chance of each number of ones on a|00…0⟩ + b|11…1⟩, along Z or on the equator."""
    qubits, populations = len(amplitudes) - 1, np.abs(amplitudes) ** 2
    heights, arrows = axis_of(bases[:, None])
    turned = np.exp(1j * qubits * np.angle(arrows))
    parities = 2 * (amplitudes[0] * amplitudes[-1].conjugate() * turned).real
    signs = (-1.0) ** np.arange(qubits + 1)
    fringes = white_chances(qubits) * (populations.sum() + parities * signs).clip(0)
    return np.select([heights > 0.5, heights < -0.5], [populations, populations[::-1]], fringes)
