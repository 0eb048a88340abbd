"""The symmetric form: one axis a setting on all qubits, and a weight for each number of ones.

Such a witness holds on every biseparable state, symmetric or not, and needs no 2^N matrix.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.partitions import bipartitions, parse_rules_out
from witness_engine.states.dicke import embedding, multiplicities, ones_of_each_string, powers
from witness_engine.states.symmetric import SymmetricState, require_dense
from witness_engine.states.target import State
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.fields import matrix_to_dict
from witness_engine.witness.forms.blocks import Blocks, SplitCertificate, SplitFactor
from witness_engine.witness.forms.dense import DENSE
from witness_engine.witness.forms.symmetric_search import SymmetricProduct, lowest_symmetric_product
from witness_engine.witness.record import ROUNDING, Setting, Witness


@dataclass(frozen=True)
class Symmetric:
    def outcomes(self, dims: Dims) -> list[str]:
        return [str(ones) for ones in range(len(dims) + 1)]

    def classes(self, dims: Dims) -> NumbersOfOnes:
        return NumbersOfOnes(len(dims))

    def probabilities(self, witness: Witness) -> tuple[Array, Array]:
        amplitudes, qubits = amplitudes_of(witness), len(witness.dims)
        frames = (powers(setting.bases[0], qubits)[-1] for setting in witness.settings)
        rows = [np.abs(amplitudes @ frame.conj()) ** 2 for frame in frames]
        return np.array(rows), multiplicities(qubits) / 2**qubits

    def operator(self, witness: Witness) -> Array:
        return expanded(replace(witness, certificate=None)).operator

    def magnitude(self, witness: Witness) -> float:
        blocks = blocks_of(witness)
        spins = (blocks.qubits, *blocks.lower_spins)
        return max(float(np.abs(blocks.block(0, rest)).max()) for rest in spins)

    def slack(self, witness: Witness) -> float:
        """White noise can have a huge value here, so the target's own depth sets the scale."""
        depth = -witness.shot_model.value(0)
        return ROUNDING * (min(depth, witness.scale) if depth > 0 else witness.scale)

    def proved_floor(self, witness: Witness) -> float:
        return blocks_of(witness).proved_floor(factors_of(witness))

    def lowest_found(self, witness: Witness) -> SymmetricProduct:
        return lowest_symmetric_product(blocks_of(witness))

    def scaled_certificate(self, witness: Witness, divisor: float) -> SplitCertificate:
        return tuple(SplitFactor(e.split, e.factor / divisor**0.5) for e in factors_of(witness))

    def identity(self, witness: Witness) -> tuple[object, Array]:
        return ("symmetric", witness.rules_out), amplitudes_of(witness)

    def to_dict(self, witness: Witness) -> dict[str, Any]:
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


def is_symmetric(witness: Witness) -> bool:
    """Whether the witness's outcomes are numbers of ones, and not bit strings."""
    return witness.form == SYMMETRIC


def shared_axis(bases: Sequence[Array]) -> Array | None:
    """The basis that all these qubits measure, up to phases, or None if they differ."""
    crossed = max(abs(np.vdot(bases[0][:, 1], basis[:, 0])) for basis in bases)
    return bases[0] if crossed < ROUNDING else None


def require_biseparable(rules_out: object, qubits: int) -> None:
    """Refuse any claim but the one that a symmetric witness makes."""
    if parse_rules_out(rules_out, qubits) != "biseparable":
        raise InputError(
            f"Above seven qubits a witness rules out biseparable states, not {quoted(rules_out)}. "
            "That is the strongest claim, and includes the others."
        )


def amplitudes_of(witness: Witness) -> Array:
    return cast(SymmetricState, witness.target).amplitudes


def factors_of(witness: Witness) -> SplitCertificate:
    return cast(SplitCertificate, witness.certificate or ())


def blocks_of(witness: Witness) -> Blocks:
    weights = np.array([setting.weights for setting in witness.settings])
    return Blocks(witness.offset, [setting.bases[0] for setting in witness.settings], weights)


def expanded(witness: Witness) -> Witness:
    """The same witness in the dense form, with its certificate, for up to seven qubits."""
    if not is_symmetric(witness):
        return witness
    qubits, target = len(witness.dims), witness.target
    require_dense(qubits)
    ones = ones_of_each_string(qubits)
    factors = {entry.split: entry.factor for entry in factors_of(witness)}
    entries = []
    for partition in bipartitions(qubits):
        first, second = sorted(partition, key=len)
        if len(first) in factors:
            factor = np.kron(embedding(len(first)), embedding(len(second))) @ factors[len(first)]
            tensor = factor.reshape(*witness.dims, factor.shape[1])
            ordered = tensor.transpose(*np.argsort(first + second), qubits).reshape(factor.shape)
            entries.append(Entry(partition, (Term(first, ordered),)))
    return replace(
        witness,
        target=State(target.matrix, target.dims, target.name, target.notes, target.marks),
        settings=tuple(Setting(s.bases, s.weights[ones]) for s in witness.settings),
        certificate=tuple(entries) or None,
        form=DENSE,
    )
