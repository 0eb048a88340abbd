"""The two textbook witnesses of a GHZ state of many qubits, at any phase."""

import math

import numpy as np

from witness_engine.errors import NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.numerics.partitions import parse_rules_out
from witness_engine.states.bloch import axis_basis
from witness_engine.states.symmetric import MAX_SYMMETRIC_QUBITS, SymmetricState
from witness_engine.training.finishing import raise_offset_to_proof
from witness_engine.witness.forms.parity import parity_witness
from witness_engine.witness.forms.parity.file import require_depth
from witness_engine.witness.forms.symmetric import symmetric_witness
from witness_engine.witness.forms.symmetric.blocks import SplitFactor
from witness_engine.witness.record import ROUNDING, Witness


def ghz_fidelity_witness(target: SymmetricState, rules_out: object = "biseparable") -> Witness:
    """α − |ψ⟩⟨ψ| from N + 1 settings: Z, and the parity at N phases on the equator."""
    zeros, ones = _ends(target, "fidelity")
    qubits = target.parties
    populations = np.abs(target.amplitudes) ** 2
    coherence = abs(zeros * ones) / qubits * _parity(qubits)
    phases = (np.angle(ones / zeros) + np.pi * np.arange(qubits)) / qubits
    rows = [populations, *((-1) ** step * coherence for step in range(qubits))]
    return _proved("fidelity", target, rules_out, populations.max(), phases, rows)


def ghz_stabiliser_witness(target: SymmetricState, rules_out: object = "biseparable") -> Witness:
    """3/2 − P − Q from two settings: P is for equal bits along Z, and Q for an even parity."""
    zeros, ones = _ends(target, "stabiliser")
    if abs(abs(zeros) - abs(ones)) > ROUNDING:
        raise NoWitnessError(
            "This state has no two-setting stabiliser witness: its two amplitudes differ in size."
        )
    qubits = target.parties
    equal_bits = np.isin(np.arange(qubits + 1), (0, qubits)).astype(float)
    phases = np.array([np.angle(ones / zeros) / qubits])
    return _proved(
        "stabiliser", target, rules_out, 1.5, phases, [equal_bits, (1 + _parity(qubits)) / 2]
    )


def _ends(target: SymmetricState, kind: str) -> tuple[complex, complex]:
    zeros, *between, ones = target.amplitudes
    if np.abs(between).max() > ROUNDING or min(abs(zeros), abs(ones)) < ROUNDING:
        raise NoWitnessError(
            f"Above seven qubits the {kind} witness is built only for GHZ states, "
            "a|00…0⟩ + b|11…1⟩. Train a witness for this state."
        )
    return zeros, ones


def _parity(qubits: int) -> Array:
    return (-1.0) ** np.arange(qubits + 1)


def _proved(
    method: str,
    target: SymmetricState,
    rules_out: object,
    offset: float,
    phases: Array,
    subtracted: list[Array],
) -> Witness:
    """The transpose of one singlet between the two groups cancels the target's coherence."""
    qubits, coherence = target.parties, target.amplitudes[-1] * target.amplitudes[0].conjugate()
    bases = [np.eye(2), *(axis_basis(np.pi / 2, phase) for phase in phases)]
    labels = {"name": f"{target.name} {method}".strip(), "method": method}
    weights, claim = -np.array(subtracted), parse_rules_out(rules_out, qubits)
    require_depth(claim)
    if claim != "biseparable" or qubits > MAX_SYMMETRIC_QUBITS:
        return raise_offset_to_proof(
            parity_witness(target, bases, weights, offset, claim, **labels)
        )
    factors = []
    for split in range(1, qubits // 2 + 1):
        singlet = np.zeros((split + 1, qubits - split + 1), complex)
        singlet[-1, 0], singlet[0, -1] = 1, -coherence / abs(coherence)
        factors.append(SplitFactor(split, math.sqrt(abs(coherence)) * singlet.reshape(-1, 1)))
    witness = symmetric_witness(target, bases, weights, offset, tuple(factors), **labels)
    return raise_offset_to_proof(witness)
