"""The target state, and the checks that every way of giving one goes through."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims, dagger

MAX_DIMENSION = 128
MAX_PARTIES = 7
# Two parties have one cut, so they can be larger.
MAX_PAIR_DIMENSION = 32**2
MAX_LEVELS = 64
DENSE_LIMITS = (
    f"the total dimension can be at most {MAX_DIMENSION} ({MAX_PARTIES} qubits), or "
    f"{MAX_PAIR_DIMENSION:,} for two parties (32 levels each)"
)
ROUNDING = 1e-9
# Printed matrices are rounded entry by entry, which keeps them Hermitian to about the last digit.
HERMITIAN_SLACK = 1e-4
MARKS_KEY = "target_marks"


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """A density matrix on two or more parties. `notes` say how the input was changed to get it.

    A state that was reconstructed has the `marks` of its counts, which cannot test its witness.
    """

    matrix: Array
    dims: Dims
    name: str = ""
    notes: tuple[str, ...] = ()
    marks: tuple[str, ...] = ()

    @classmethod
    def from_vector(
        cls, vector: Array, dims: Sequence[int] | None = None, name: str = ""
    ) -> "State":
        """The pure state along `vector`, normalised."""
        vector = as_numbers(vector)
        checked = fit_dims(vector.size, dims)
        vector = scaled_to_one(vector.ravel(), "vector")
        vector = vector / np.linalg.norm(vector)
        return cls(np.outer(vector, vector.conj()), checked, name)

    @classmethod
    def from_matrix(
        cls, matrix: Array, dims: Sequence[int] | None = None, name: str = ""
    ) -> "State":
        """The state nearest to a Hermitian matrix in the Frobenius norm, once its trace is 1."""
        matrix = as_numbers(matrix)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            shape = "×".join(map(str, matrix.shape))
            raise InputError(f"A density matrix must be square, but this one is {shape}.")
        checked = fit_dims(len(matrix), dims)
        scaled = scaled_to_one(matrix, "matrix")
        _require_hermitian(scaled, matrix)
        trace = np.trace(scaled).real
        if trace <= ROUNDING:
            raise InputError("The trace of the matrix is not positive, so it is not a state.")
        hermitian = (scaled + dagger(scaled)) / (2 * trace)
        given_trace = float(trace) * float(np.abs(matrix).max())
        notes = []
        if abs(given_trace - 1) > 1e-3:
            notes.append(f"The matrix had a trace of {given_trace:.4g}, and was scaled to 1.")
        values, vectors = np.linalg.eigh(hermitian)
        if values[0] < -1e-14:
            nearest = _nearest_distribution(values)
            hermitian = (vectors * nearest) @ dagger(vectors)
            if values[0] < -ROUNDING:
                notes.append(
                    f"The matrix had negative eigenvalues (down to {values[0]:.3g}), so the "
                    f"nearest state is used. It moved by {np.linalg.norm(nearest - values):.3g} "
                    "in the Frobenius norm."
                )
        return cls(hermitian, checked, name, tuple(notes))

    @property
    def has_matrix(self) -> bool:
        """Whether `matrix` can be built."""
        return self.parties <= MAX_PARTIES

    @property
    def dimension(self) -> int:
        return len(self.matrix)

    @property
    def parties(self) -> int:
        return len(self.dims)

    @property
    def purity(self) -> float:
        return float(np.vdot(self.matrix, self.matrix).real)

    @cached_property
    def vector(self) -> Array | None:
        """The ket of a pure state, with its largest amplitude real. None for a mixed state."""
        if self.purity < 1 - ROUNDING:
            return None
        largest = np.argmax(self.matrix.diagonal().real.round(12))
        return self.matrix[:, largest] / np.linalg.norm(self.matrix[:, largest])

    def with_noise(self, noise: float) -> Array:
        """The density matrix (1 − p)ρ + p·I/D."""
        return (1 - noise) * self.matrix + noise * np.eye(self.dimension) / self.dimension

    def __repr__(self) -> str:
        kind = "pure" if self.vector is not None else f"mixed, purity {self.purity:.3f}"
        return f"State({self.name!r}, dims {'×'.join(map(str, self.dims))}, {kind})"


def marks_in(document: object) -> tuple[str, ...]:
    """The marks that a file or a request keeps beside its target."""
    marks = document.get(MARKS_KEY, []) if isinstance(document, dict) else []
    if not isinstance(marks, list) or not all(isinstance(mark, str) for mark in marks):
        raise InputError(f"{MARKS_KEY} must be a list of texts.")
    return tuple(marks)


def check_dims(dims: Sequence[int]) -> Dims:
    """Refuse local dimensions that are malformed or past the size limit."""
    if not isinstance(dims, list | tuple) or not all(
        isinstance(size, int | np.integer) and size >= 2 for size in dims
    ):
        raise InputError(f"dims must list whole numbers of 2 or more, not {quoted(dims)}.")
    if len(dims) < 2:
        raise InputError("Entanglement needs at least two parties, but dims has fewer.")
    if len(dims) > MAX_PARTIES or is_too_large(dims):
        raise InputError(f"dims {quoted(list(dims))} is too large: {DENSE_LIMITS}.")
    return tuple(map(int, dims))


def is_too_large(dims: Sequence[int]) -> bool:
    """Whether these local dimensions are past the limit of a state held as a matrix."""
    most = MAX_PAIR_DIMENSION if len(dims) == 2 else MAX_DIMENSION
    return math.prod(map(int, dims)) > most or max(dims, default=0) > MAX_LEVELS


def fit_dims(size: int, dims: Sequence[int] | None) -> Dims:
    """The local dimensions of a state of this size: those given, or else qubits."""
    if size > (MAX_DIMENSION if dims is None else MAX_PAIR_DIMENSION):
        advice = " Give the dims of a pair." if size <= MAX_PAIR_DIMENSION else ""
        raise InputError(f"The state has dimension {size}, but {DENSE_LIMITS}.{advice}")
    if dims is not None:
        checked = check_dims(dims)
        if math.prod(checked) != size:
            raise InputError(
                f"The state has size {size}, which does not fit dims {list(checked)} "
                f"(total dimension {math.prod(checked)})."
            )
        return checked
    if size < 4:
        raise InputError(f"The state has size {size}, but two parties need at least 4.")
    if size & (size - 1):
        raise InputError(
            f"The state has size {size}, which does not fit a number of qubits. "
            "Give the local dimensions (dims), such as 3,2."
        )
    return (2,) * (size.bit_length() - 1)


def as_numbers(values: object) -> Array:
    with suppress(TypeError, ValueError):
        if (array := np.asarray(values)).dtype.kind in "biufc" and array.ndim:
            return array
    raise InputError(
        f"A target is a family, a ket, a path, a vector or a matrix, not {quoted(values)}."
    )


def scaled_to_one(values: Array, what: str) -> Array:
    """Dividing by the largest entry first keeps huge and tiny inputs from overflowing."""
    values = np.asarray(values, complex)
    with np.errstate(over="ignore"):
        largest = np.abs(values).max()
    if not np.isfinite(largest):
        raise InputError(f"The {what} holds NaN or an infinite number.")
    if largest < np.finfo(float).tiny:
        raise InputError(f"The {what} is zero, so it is not a state.")
    return values / largest


def _require_hermitian(scaled: Array, given: Array) -> None:
    mismatch = np.abs(scaled - dagger(scaled))
    row, column = np.unravel_index(mismatch.argmax(), mismatch.shape)
    if mismatch[row, column] > HERMITIAN_SLACK:
        raise InputError(
            f"The matrix is not Hermitian: row {row + 1}, column {column + 1} is "
            f"{given[row, column]:.4g}, which is not the conjugate of row {column + 1}, "
            f"column {row + 1} ({given[column, row]:.4g})."
        )


def _nearest_distribution(ascending: Array) -> Array:
    """The Euclidean projection onto the probability simplex."""
    shifts = (np.cumsum(ascending[::-1]) - 1) / np.arange(1, len(ascending) + 1)
    return np.maximum(ascending - shifts.max(), 0)
