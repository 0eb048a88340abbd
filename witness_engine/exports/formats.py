"""The files that a witness can be written as."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.exports.latex import has_latex, to_latex
from witness_engine.exports.pauli import has_pauli_terms, to_pauli_csv, to_qiskit_source
from witness_engine.exports.symmetric import to_axes_csv, to_pauli_classes_csv
from witness_engine.states.symmetric import MAX_SYMMETRIC_QUBITS
from witness_engine.witness.file import witness_to_json
from witness_engine.witness.record import Witness


@dataclass(frozen=True)
class Format:
    label: str
    suffix: str
    mime: str
    description: str
    write: Callable[[Witness], str | bytes]
    suits: Callable[[Witness], bool] = lambda _: True
    refusal: str = "needs the full matrix, of up to seven qubits"


def _by_ones(witness: Witness) -> bool:
    return witness.form.by_ones


def _to_npy(witness: Witness) -> bytes:
    file = io.BytesIO()
    np.save(file, witness.operator, allow_pickle=False)
    return file.getvalue()


_FOR_PAULI_WORDS = "needs the full matrix, of up to seven parties, and Pauli words need qubits"
FORMATS = {
    "json": Format(
        "JSON", ".json", "application/json", "The witness file, with its proof", witness_to_json
    ),
    "latex": Format(
        "LaTeX",
        ".tex",
        "text/x-tex",
        "The formula, with tables of bases and weights",
        to_latex,
        has_latex,
        "has no formula for this form",
    ),
    "numpy": Format(
        "NumPy",
        ".npy",
        "application/octet-stream",
        "The matrix W, for numpy.load",
        _to_npy,
        lambda witness: witness.has_matrix,
    ),
    "qiskit": Format(
        "Qiskit",
        ".py",
        "text/x-python",
        "Python that defines a SparsePauliOp, with party k on qubit k",
        to_qiskit_source,
        has_pauli_terms,
        _FOR_PAULI_WORDS,
    ),
    "pauli": Format(
        "Pauli terms",
        ".csv",
        "text/csv",
        "The coefficient of each Pauli word, with party 0 on the left",
        to_pauli_csv,
        has_pauli_terms,
        _FOR_PAULI_WORDS,
    ),
    "axes": Format(
        "Axes and weights",
        ".csv",
        "text/csv",
        "Each setting's axis and its weights by the number of ones, with the offset shared out",
        to_axes_csv,
        _by_ones,
        "is for symmetric witnesses of many qubits",
    ),
    "pauli-classes": Format(
        "Pauli classes",
        ".csv",
        "text/csv",
        "The coefficient of every Pauli word with so many X, Y and Z",
        to_pauli_classes_csv,
        lambda witness: _by_ones(witness) and len(witness.dims) <= MAX_SYMMETRIC_QUBITS,
        f"is for symmetric witnesses of many qubits, up to {MAX_SYMMETRIC_QUBITS}",
    ),
}


def formats_for(witness: Witness) -> list[str]:
    """The names of the formats that can hold this witness."""
    return [name for name, form in FORMATS.items() if form.suits(witness)]


def export_witness(witness: Witness, format: str) -> bytes:
    """The content of a file in one of the formats of docs/witness-file.md.

    >>> export_witness(fidelity_witness("bell"), "pauli").decode().split()[0]
    'pauli,coefficient'
    """
    if format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {quoted(format)}.")
    if not FORMATS[format].suits(witness):
        raise InputError(
            f"The {format} format {FORMATS[format].refusal}. "
            f"This witness can be written as {', '.join(formats_for(witness))}."
        )
    content = FORMATS[format].write(witness)
    return content.encode() if isinstance(content, str) else content
