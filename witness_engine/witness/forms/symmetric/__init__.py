"""The symmetric form: one axis a setting on all qubits, and a weight for each number of ones.

Such a witness holds on every biseparable state, symmetric or not, and needs no 2^N matrix.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.partitions import bipartitions, parse_rules_out
from witness_engine.states.dicke import embedding, multiplicities, ones_of_each_string, powers
from witness_engine.states.symmetric import SymmetricState, require_dense
from witness_engine.states.target import State
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.witness.certificate import Entry, Term, describe_terms
from witness_engine.witness.fields import matrix_to_dict
from witness_engine.witness.forms import Form, Sampler
from witness_engine.witness.forms.dense import DENSE
from witness_engine.witness.forms.symmetric import search
from witness_engine.witness.forms.symmetric.blocks import Blocks, SplitCertificate, SplitFactor
from witness_engine.witness.forms.symmetric.file import read_symmetric
from witness_engine.witness.record import ROUNDING, Setting, Witness


@dataclass(frozen=True)
class Symmetric(Form):
    name = "symmetric"
    by_ones = True
    class_title = "Number of ones"
    class_k = "$k$ ones"
    how_to_count = "Measure all {qubits} qubits along a setting's axis, and count the ones."
    sampled_states = "products of two random symmetric states, each across a cut of a random size"

    read = staticmethod(read_symmetric)

    def outcomes(self, dims: Dims) -> list[str]:
        return [str(ones) for ones in range(len(dims) + 1)]

    def classes(self, witness: Witness) -> NumbersOfOnes:
        return NumbersOfOnes(len(witness.dims))

    def probabilities(self, witness: Witness) -> tuple[Array, Array]:
        amplitudes, qubits = amplitudes_of(witness), len(witness.dims)
        frames = (powers(setting.bases[0], qubits)[-1] for setting in witness.settings)
        rows = [np.abs(amplitudes @ frame.conj()) ** 2 for frame in frames]
        return np.array(rows), multiplicities(qubits) / 2**qubits

    def has_matrix(self, witness: Witness) -> bool:
        return witness.target.has_matrix

    def expanded(self, witness: Witness) -> Witness:
        qubits, target = len(witness.dims), witness.target
        require_dense(qubits)
        ones = ones_of_each_string(qubits)
        factors = {entry.split: entry.factor for entry in factors_of(witness)}
        entries = []
        for partition in bipartitions(qubits):
            first, second = sorted(partition, key=len)
            if len(first) in factors:
                factor = (
                    np.kron(embedding(len(first)), embedding(len(second))) @ factors[len(first)]
                )
                tensor = factor.reshape(*witness.dims, factor.shape[1])
                ordered = tensor.transpose(*np.argsort(first + second), qubits).reshape(
                    factor.shape
                )
                entries.append(Entry(partition, (Term(first, ordered),)))
        return replace(
            witness,
            target=State(target.matrix, target.dims, target.name, target.notes, target.marks),
            settings=tuple(Setting(s.bases, s.weights[ones]) for s in witness.settings),
            certificate=tuple(entries) or None,
            form=DENSE,
        )

    def spectrum(self, witness: Witness) -> Array:
        return blocks_of(witness).spectrum()

    def magnitude(self, witness: Witness) -> float:
        blocks = blocks_of(witness)
        spins = (blocks.qubits, *blocks.lower_spins)
        return max(float(np.abs(blocks.block(0, rest)).max()) for rest in spins)

    def proved_floor(self, witness: Witness) -> float:
        factors = factors_of(witness)
        return blocks_of(witness).proved_floor(factors) if factors else -math.inf

    def lowest_found(self, witness: Witness, *, thorough: bool = False) -> search.SymmetricProduct:
        effort = {"starts": 48, "sweeps": 600, "seed": 1} if thorough else {}
        return search.lowest_symmetric_product(blocks_of(witness), **effort)

    def transposed_factors(self, witness: Witness) -> list[Array]:
        return [entry.factor for entry in factors_of(witness)]

    def margins(self, witness: Witness) -> Iterator[tuple[str, float, float]]:
        """A state of any cut may also hold a singlet, so that floor bounds every row."""
        blocks, rng = blocks_of(witness), np.random.default_rng(0)
        floors = {e.split: blocks.split_floor(e.split, e.factor) for e in factors_of(witness)}
        singlets = blocks.spin_floor()
        for split in blocks.splits:
            floor = min(floors.get(split, -math.inf), singlets)
            lowest = search.lowest_across(blocks, split, 8, 100, rng).value
            yield f"{split} against {blocks.qubits - split}", floor, lowest

    def samplers(self, witness: Witness) -> list[Sampler]:
        blocks = blocks_of(witness)
        return [
            partial(search.draw_groups, blocks.block(split, blocks.qubits - split), split)
            for split in blocks.splits
        ]

    def describe_proof(self, witness: Witness) -> str:
        rest = " Where a side is not symmetric it holds a singlet, and W itself is positive there."
        text = describe_terms(witness.certificate, "each size of cut")
        return text + rest if witness.certificate else text

    def describe_state(self, witness: Witness, found: search.SymmetricProduct) -> list[str]:
        return search.describe_groups(found)

    def scaled_certificate(self, witness: Witness, divisor: float) -> SplitCertificate:
        return tuple(SplitFactor(e.split, e.factor / divisor**0.5) for e in factors_of(witness))

    def identity(self, witness: Witness) -> tuple[object, Array]:
        return ("symmetric", witness.rules_out), amplitudes_of(witness)

    def write(self, witness: Witness) -> dict[str, Any]:
        factors = factors_of(witness)
        return {
            "format": 2,
            "form": "symmetric",
            "qubits": len(witness.dims),
            "settings": [
                {"basis": matrix_to_dict(setting.bases[0]), "weights": setting.weights.tolist()}
                for setting in witness.settings
            ],
            "target": matrix_to_dict(amplitudes_of(witness)),
            "certificate": [{"split": e.split, "factor": matrix_to_dict(e.factor)} for e in factors]
            or None,
        }


SYMMETRIC = Symmetric()


def symmetric_witness(
    target: SymmetricState,
    bases: Iterable[Array],
    weights: Iterable[Array],
    offset: float,
    certificate: SplitCertificate | None = None,
    **labels: Any,
) -> Witness:
    """The witness with one 2×2 basis and N + 1 weights a setting. `labels` go to `Witness`."""
    settings = tuple(
        Setting((np.asarray(basis, complex),) * target.parties, np.asarray(row, float))
        for basis, row in zip(bases, weights, strict=True)
    )
    return Witness(
        target=target,
        settings=settings,
        offset=float(offset),
        certificate=cast(Any, certificate),
        form=SYMMETRIC,
        **labels,
    )


def shared_axis(bases: Sequence[Array]) -> Array | None:
    """The basis that all these qubits measure, up to phases, or None if they differ."""
    crossed = np.abs(np.array(bases)[:, :, 0] @ bases[0][:, 1].conj()).max()
    return bases[0] if crossed < ROUNDING else None


def require_biseparable(rules_out: object, qubits: int) -> None:
    """Refuse any claim but the one that a symmetric witness makes."""
    if parse_rules_out(rules_out, qubits) != "biseparable":
        raise InputError(
            f"Above seven qubits a witness rules out biseparable states, not {quoted(rules_out)}. "
            "That is the strongest claim, and includes the others. Only a GHZ state that is "
            "measured along Z and on the equator can be tested for a depth."
        )


def amplitudes_of(witness: Witness) -> Array:
    return cast(SymmetricState, witness.target).amplitudes


def factors_of(witness: Witness) -> SplitCertificate:
    return cast(SplitCertificate, witness.certificate or ())


def blocks_of(witness: Witness) -> Blocks:
    weights = np.array([setting.weights for setting in witness.settings])
    return Blocks(witness.offset, [setting.bases[0] for setting in witness.settings], weights)
