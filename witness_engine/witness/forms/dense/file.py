"""The fields of a dense witness's file. Each complaint names the field."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, Dims, dagger
from witness_engine.numerics.partitions import parse_partition, parse_rules_out
from witness_engine.states.target import State, check_dims, marks_in
from witness_engine.witness import fields
from witness_engine.witness.certificate import Certificate, Entry, Reduction, Term
from witness_engine.witness.fields import items, matrix_from_dict, matrix_to_dict, required, whole
from witness_engine.witness.setting import Setting

if TYPE_CHECKING:
    from witness_engine.witness.record import Witness

MAX_SETTINGS = 3**7  # every Pauli setting of seven qubits
MAX_TERMS = 512


def read_dense(document: dict[str, Any], target_name: str) -> dict[str, Any]:
    dims = check_dims(whole(required(document, "dims")))
    settings = items(required(document, "settings"), "settings", 1, MAX_SETTINGS)
    return {
        "target": State(_target(document, dims), dims, target_name, marks=marks_in(document)),
        "settings": tuple(_setting(s, dims, f"settings[{i}]") for i, s in enumerate(settings)),
        "rules_out": parse_rules_out(whole(required(document, "rules_out")), len(dims)),
        "certificate": _certificate(document.get("certificate"), dims),
    }


def write_dense(witness: "Witness") -> dict[str, Any]:
    terms = (term for entry in witness.certificate or () for term in entry.terms)
    reductions = [term for term in terms if isinstance(term, Reduction)]
    return {
        **({"format": 2} if reductions or _claim_is_new(witness) else {}),
        **({"format": 3} if any(term.levels is not None for term in reductions) else {}),
        "dims": list(witness.dims),
        "settings": [
            {"bases": list(map(matrix_to_dict, s.bases)), "weights": s.weights.tolist()}
            for s in witness.settings
        ],
        "target": matrix_to_dict(saved_target(witness)),
        "certificate": witness.certificate and list(map(_entry_to_dict, witness.certificate)),
    }


def saved_target(witness: "Witness") -> Array:
    """The matrix, or where format 2 allows it the ket, which is D times shorter.

    The ket is rounded so that the matrix made from it gives the same ket, and so the same id.
    """
    target = witness.target
    if not _claim_is_new(witness) or abs(target.purity - 1) > 1e-11:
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
    levels = None if isinstance(term, Term) else term.levels
    fewer = {} if levels is None else {"levels": matrix_to_dict(levels)}
    return {**kind, **fewer, "factor": matrix_to_dict(term.factor)}


def _claim_is_new(witness: "Witness") -> bool:
    """Whether format 1 has no way to write it."""
    return isinstance(witness.tested_claim.to_json(), dict)


def _target(document: object, dims: Dims) -> Array:
    size = math.prod(dims)
    entry = required(document, "target")
    real = required(entry, "re", "target")
    if isinstance(real, list) and real and not isinstance(real[0], list):
        ket = fields.vector_from_dict(entry, "target", size)
        if abs((norm := np.vdot(ket, ket).real) - 1) > fields.TARGET_ROUNDING:
            raise InputError(f"target must have a norm of 1, not {norm**0.5:.6g}.")
        return np.outer(ket, ket.conj())
    matrix = matrix_from_dict(entry, "target", size, size)
    if np.abs(matrix - dagger(matrix)).max() > fields.TARGET_ROUNDING:
        raise InputError("target is not Hermitian.")
    if abs(np.trace(matrix) - 1) > fields.TARGET_ROUNDING:
        raise InputError(f"target must have a trace of 1, not {np.trace(matrix).real:.6g}.")
    if np.linalg.eigvalsh(matrix)[0] < -fields.TARGET_ROUNDING:
        raise InputError("target has a negative eigenvalue, so it is not a state.")
    return matrix


def _setting(entry: object, dims: Dims, where: str) -> Setting:
    listed = items(required(entry, "bases", where), f"{where}.bases", len(dims), len(dims))
    bases = [
        fields.basis_from_dict(listed[j], f"{where}.bases[{j}]", size)
        for j, size in enumerate(dims)
    ]
    weights = fields.numbers(
        required(entry, "weights", where), f"{where}.weights", (math.prod(dims),)
    )
    return Setting(tuple(bases), weights)


def _certificate(value: object, dims: Dims) -> Certificate | None:
    if value is None:
        return None
    entries = []
    for index, entry in enumerate(items(value, "certificate", 0, MAX_TERMS)):
        where = f"certificate[{index}]"
        blocks = whole(required(entry, "partition", where))
        terms = items(required(entry, "terms", where), f"{where}.terms", 0, MAX_TERMS)
        entries.append(
            Entry(
                parse_partition(blocks, len(dims), field=f"{where}.partition"),
                tuple(_term(term, dims, f"{where}.terms[{i}]") for i, term in enumerate(terms)),
            )
        )
    return tuple(entries) or None


def _term(entry: object, dims: Dims, where: str) -> Term | Reduction:
    read_factor = partial(matrix_from_dict, required(entry, "factor", where), f"{where}.factor")
    assert isinstance(entry, dict)
    if "trace" in entry:
        party = whole(entry["trace"])
        if len(dims) != 2 or type(party) is not int or party not in (0, 1) or "transpose" in entry:
            raise InputError(f"{where}.trace must be party 0 or 1 of a pair, with no transpose.")
        if entry.get("levels") is None:
            return Reduction(party, read_factor(math.prod(dims)))
        levels = matrix_from_dict(entry["levels"], f"{where}.levels", dims[party])
        if not 1 <= (kept := levels.shape[1]) <= dims[party]:
            raise InputError(f"{where}.levels must have 1 to {dims[party]} columns, not {kept}.")
        return Reduction(party, read_factor(kept * dims[1 - party]), levels)
    factor = read_factor(math.prod(dims))
    side = items(whole(required(entry, "transpose", where)), f"{where}.transpose", 0, len(dims))
    if not all(type(party) is int and 0 <= party < len(dims) for party in side):
        raise InputError(f"{where}.transpose must list parties from 0 to {len(dims) - 1}.")
    return Term(tuple(side), factor)
