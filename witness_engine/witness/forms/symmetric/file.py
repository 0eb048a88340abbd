"""Reading the fields of a symmetric witness file. Each complaint names the field."""

from typing import Any

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.states.symmetric import MAX_SYMMETRIC_QUBITS, SymmetricState
from witness_engine.states.target import marks_in
from witness_engine.witness import fields
from witness_engine.witness.fields import items, matrix_from_dict, required, whole
from witness_engine.witness.forms.symmetric.blocks import SplitCertificate, SplitFactor
from witness_engine.witness.setting import Setting

MAX_SYMMETRIC_SETTINGS = 600  # 561 axes fix every symmetric operator on 32 qubits
MAX_RANK = 1024


def read_symmetric(document: dict[str, Any], target_name: str) -> dict[str, Any]:
    qubits = read_qubits(document, MAX_SYMMETRIC_QUBITS)
    if (claim := required(document, "rules_out")) != "biseparable":
        raise InputError(
            f"rules_out must be 'biseparable' in a symmetric witness, not {quoted(claim)}."
        )
    return {
        "settings": read_settings(document, qubits),
        "target": read_target(document, qubits, target_name),
        "certificate": _certificate(document.get("certificate"), qubits),
    }


def read_qubits(document: object, most: int) -> int:
    qubits = whole(required(document, "qubits"))
    if type(qubits) is not int or not 3 <= qubits <= most:
        raise InputError(f"qubits must be a whole number from 3 to {most}, not {quoted(qubits)}.")
    return qubits


def read_settings(document: object, qubits: int) -> tuple[Setting, ...]:
    listed = items(required(document, "settings"), "settings", 1, MAX_SYMMETRIC_SETTINGS)
    return tuple(_setting(entry, qubits, f"settings[{i}]") for i, entry in enumerate(listed))


def read_target(document: dict[str, Any], qubits: int, name: str) -> SymmetricState:
    amplitudes = fields.vector_from_dict(required(document, "target"), "target", qubits + 1)
    norm = np.linalg.norm(amplitudes)
    if abs(norm - 1) > fields.TARGET_ROUNDING:
        raise InputError(f"target must have a norm of 1, not {norm:.6g}.")
    # A target that is already exact keeps its digits, and so the witness keeps its id.
    amplitudes = amplitudes if abs(norm - 1) < 1e-14 else amplitudes / norm
    return SymmetricState(amplitudes=amplitudes, name=name, marks=marks_in(document))


def _setting(entry: object, qubits: int, where: str) -> Setting:
    basis = fields.basis_from_dict(required(entry, "basis", where), f"{where}.basis", 2)
    weights = fields.numbers(required(entry, "weights", where), f"{where}.weights", (qubits + 1,))
    return Setting((basis,) * qubits, weights)


def _certificate(value: object, qubits: int) -> SplitCertificate | None:
    if value is None:
        return None
    entries: dict[int, SplitFactor] = {}
    for index, entry in enumerate(items(value, "certificate", 0, qubits // 2)):
        where = f"certificate[{index}]"
        split = whole(required(entry, "split", where))
        if type(split) is not int or not 1 <= split <= qubits // 2:
            raise InputError(f"{where}.split must be a whole number from 1 to {qubits // 2}.")
        if split in entries:
            raise InputError(f"{where}.split is {split} again: each split has one factor.")
        rows = (split + 1) * (qubits - split + 1)
        factor = matrix_from_dict(required(entry, "factor", where), f"{where}.factor", rows)
        if factor.shape[1] > MAX_RANK:
            raise InputError(f"{where}.factor can have at most {MAX_RANK} columns.")
        entries[split] = SplitFactor(split, factor)
    return tuple(entries.values()) or None
