"""A vector or a density matrix from JSON or from NumPy's .npy format."""

from typing import Any

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.io.npy import load_npy
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.states.entries import check_count, complex_number, vector_or_matrix
from witness_engine.states.target import check_dims

_STATE_KEYS = (
    "state",
    "target",
    "vector",
    "state_vector",
    "statevector",
    "amplitudes",
    "ket",
    "psi",
    "matrix",
    "density_matrix",
    "rho",
    "data",
)
_PART_KEYS = (("re", "im"), ("real", "imag"), ("real", "imaginary"))
_MAX_DEPTH = 5


def read_npy(content: bytes) -> Array:
    entries = load_npy(content)
    if entries.dtype.kind not in "iufc":
        raise InputError(f"The array must hold numbers, not {quoted(entries.dtype)} values.")
    check_count(entries.size)
    return vector_or_matrix(entries)


def read_json(document: Any) -> tuple[Array, Dims | None]:
    """The vector or matrix in parsed JSON, and the `dims` beside it, if any."""
    dims = None
    if isinstance(document, dict):
        fields = _lower_keys(document)
        dims = None if fields.get("dims") is None else check_dims(fields["dims"])
        named = [key for key in _STATE_KEYS if isinstance(fields.get(key), list | dict)]
        if len(named) > 1:
            raise InputError(f"Both '{named[0]}' and '{named[1]}' may hold the state. Keep one.")
        document = fields[named[0]] if named else document
    return vector_or_matrix(_array(document, 0)), dims


def _lower_keys(fields: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in fields.items()}


def _array(value: Any, depth: int) -> Array:
    if depth > _MAX_DEPTH:
        raise InputError("The lists are nested too deep for a vector or a matrix.")
    if isinstance(value, dict):
        return _from_parts(_lower_keys(value), depth)
    if not isinstance(value, list):
        number = complex_number(str(value)) if type(value) in (int, float, str) else None
        if number is None:
            raise InputError(f"{quoted('null' if value is None else value)} is not a number.")
        return np.array(number)
    check_count(len(value))
    rows: list[Array] = []
    for item in value:
        rows.append(_array(item, depth + 1))
        if rows[-1].shape != rows[0].shape or not rows[0].size:
            raise InputError("The rows have different lengths, or are empty.")
        check_count(len(value) * rows[0].size)
    return np.array(rows, complex)


def _from_parts(fields: dict[str, Any], depth: int) -> Array:
    for real_key, imaginary_key in _PART_KEYS:
        if real_key in fields and imaginary_key in fields:
            real, imaginary = (_array(fields[key], depth + 1) for key in (real_key, imaginary_key))
            if real.shape != imaginary.shape:
                raise InputError(f"'{real_key}' and '{imaginary_key}' differ in size.")
            with np.errstate(invalid="ignore"):
                return np.asarray(real + 1j * imaginary)
    if fields.keys() - {"dims", "name"} in ({"re"}, {"real"}):
        return _array(fields.get("re", fields.get("real")), depth + 1)
    raise InputError(
        "The JSON must be a list of numbers, or an object with 're' and 'im', 'vector' or 'matrix'."
    )
