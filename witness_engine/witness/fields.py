"""The fields of a witness file. Each complaint names the field."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, dagger
from witness_engine.states.target import ROUNDING

MAX_MAGNITUDE = 1e100  # squares and their sums stay finite
TARGET_ROUNDING = 1e-6
_MAX_BLUR = 1e-4  # of W's size: the last digit of a tolerance as it is shown


def matrix_to_dict(matrix: Array) -> dict[str, Any]:
    return {"re": matrix.real.tolist(), "im": matrix.imag.tolist()}


def matrix_from_dict(entry: object, where: str, rows: int, columns: int | None = None) -> Array:
    """Read `{"re": ..., "im": ...}`. With no `columns`, any number of them will do."""
    real = numbers(required(entry, "re", where), f"{where}.re", (rows, columns))
    return real + 1j * numbers(required(entry, "im", where), f"{where}.im", real.shape)


def vector_from_dict(entry: object, where: str, size: int) -> Array:
    """The same for a flat list in each part."""
    real = numbers(required(entry, "re", where), f"{where}.re", (size,))
    return real + 1j * numbers(required(entry, "im", where), f"{where}.im", (size,))


def basis_from_dict(entry: object, where: str, size: int) -> Array:
    basis = matrix_from_dict(entry, where, size, size)
    if (error := np.abs(dagger(basis) @ basis - np.eye(size)).max()) > ROUNDING:
        raise InputError(f"{where} is not unitary: it is off by {error:.2g}.")
    return basis


def refuse_magnified_rounding(
    settings: Iterable[tuple[Sequence[Array], Array]], offset: float, trace: float, magnitude: float
) -> None:
    """Refuse bases or a target whose rounding, times huge weights, would pass for part of W.

    A setting is its bases and its weights, `trace` is the target's, and `magnitude` is W's size.
    """
    blurs = [np.abs(weights).max() * _skew(bases) for bases, weights in settings]
    if sum(blurs) > _MAX_BLUR * magnitude:
        raise InputError(
            f"settings[{np.argmax(blurs)}].weights are so large that they magnify the rounding of "
            f"its bases to {sum(blurs):.2g}, where W's size is {magnitude:.2g}. Give the bases to "
            "more digits, or take out the parts of the weights and the offset that cancel."
        )
    if (blur := abs(offset * (trace - 1))) > _MAX_BLUR * magnitude:
        raise InputError(
            f"The offset and the weights are so large that they magnify the rounding of target to "
            f"{blur:.2g}, where W's size is {magnitude:.2g}. Give target to more digits, or take "
            "out the parts of the weights and the offset that cancel."
        )


def _skew(bases: Sequence[Array]) -> float:
    """How far the bases are from unitary, in all. Many qubits share one array."""
    distinct = {id(basis): basis for basis in bases}
    skews = {key: np.linalg.norm(dagger(b) @ b - np.eye(len(b))) for key, b in distinct.items()}
    return float(sum(skews[id(basis)] for basis in bases))


def whole(value: Any, depth: int = 2) -> Any:
    """Some programs write every number with a point, indices and sizes too."""
    if isinstance(value, list) and depth:
        return [whole(item, depth - 1) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def required(entry: object, key: str, where: str = "The witness file") -> Any:
    if not isinstance(entry, dict):
        raise InputError(f"{where} must be a JSON object with the field '{key}'.")
    if key not in entry:
        raise InputError(f"{where} has no field '{key}'.")
    return entry[key]


def items(value: object, where: str, least: int, most: int) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= most:
        count = least if least == most else f"{least} to {most}"
        raise InputError(f"{where} must be a list of {count} items.")
    return value


def numbers(value: object, where: str, shape: tuple[int | None, ...]) -> Array:
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"{where} has rows of different lengths.") from None
    if array.dtype.kind not in "if":
        raise InputError(f"{where} must hold only numbers.")
    if array.ndim != len(shape) or any(
        size not in (None, found) for size, found in zip(shape, array.shape, strict=True)
    ):
        wanted = "×".join("r" if size is None else str(size) for size in shape) or "1"
        found = "×".join(map(str, array.shape)) or "a single number"
        raise InputError(f"{where} must hold {wanted} numbers, not {found}.")
    if not (np.abs(array) <= MAX_MAGNITUDE).all():
        raise InputError(f"{where} holds NaN, or a number above {MAX_MAGNITUDE:g}.")
    return array.astype(float)
