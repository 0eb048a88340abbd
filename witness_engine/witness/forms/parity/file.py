"""Reading the fields of a parity witness file. Each complaint names the field."""

import math
from typing import Any

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.partitions import parse_rules_out
from witness_engine.states.symmetric import MAX_GHZ_QUBITS, is_ghz
from witness_engine.statistics.parity import axis_of, is_on_scan, parity_shape
from witness_engine.witness.fields import required
from witness_engine.witness.forms.symmetric.file import read_qubits, read_settings, read_target
from witness_engine.witness.setting import Setting

CERTIFICATE = "parity"


def read_parity(document: dict[str, Any], target_name: str) -> dict[str, Any]:
    qubits = read_qubits(document, MAX_GHZ_QUBITS)
    rules_out = parse_rules_out(required(document, "rules_out"), qubits)
    require_depth(rules_out)
    settings = read_settings(document, qubits)
    for index, setting in enumerate(settings):
        _require_parity(setting, f"settings[{index}]")
    target = read_target(document, qubits, target_name)
    if not is_ghz(target.amplitudes):
        raise InputError("target can have only its first and last amplitude in a parity witness.")
    return {
        "target": target,
        "settings": settings,
        "rules_out": rules_out,
        "certificate": CERTIFICATE,
    }


def require_depth(rules_out: object) -> None:
    if not isinstance(rules_out, str):
        raise InputError(
            "A parity witness treats all qubits alike, so it rules out biseparable or fully "
            f"separable states, or a depth, and not the one partition {quoted(rules_out)}."
        )


def _require_parity(setting: Setting, where: str) -> None:
    basis, qubits = setting.bases[:1], len(setting.bases)
    if not is_on_scan(basis):
        height, arrow = axis_of(basis[0])
        polar = math.degrees(math.atan2(abs(arrow), height))
        raise InputError(
            f"{where}.basis is {polar:.7g}° from Z, but the proof of a parity witness needs every "
            "basis along Z or on the equator, at 90°."
        )
    if not parity_shape(0.0, [basis], setting.weights[None], qubits, 1):
        raise InputError(
            f"{where}.weights are on the equator, so they may depend only on whether the number "
            "of ones is even."
        )
