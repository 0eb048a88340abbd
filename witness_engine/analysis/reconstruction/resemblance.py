"""The state with a name, or with a short ket, that a density matrix is most like."""

import math
from dataclasses import replace

import numpy as np

from witness_engine.analysis.reconstruction.measures import fidelity
from witness_engine.numerics.linalg import Array, Dims, outcome_labels
from witness_engine.states import State, state

_BELL_NAMES = {"phi+": "Φ+", "phi-": "Φ−", "psi+": "Ψ+", "psi-": "Ψ−"}
# The share of the leading eigenvector that a name or a ket must cover.
_COVERED = 0.9
_MAX_TERMS = 8


def nearest_named(matrix: Array, dims: Dims) -> State | None:
    """The Bell state of most fidelity, or for other dims the member of a family."""
    return max(_named(dims), key=lambda named: float(fidelity(matrix, named)), default=None)


def resembled(matrix: Array, dims: Dims) -> State | None:
    """Its name can be typed as a target. None if the state is too mixed, or has no short form."""
    values, vectors = np.linalg.eigh(matrix)
    if values[-1] < 2 * values[-2]:
        return None
    leading = vectors[:, -1]
    projector = np.outer(leading, leading.conj())
    best = nearest_named(projector, dims)
    return best if best and fidelity(projector, best) >= _COVERED else _short_ket(leading, dims)


def _named(dims: Dims) -> list[State]:
    parties, levels = len(dims), dims[0]
    if dims == (2, 2):
        return [replace(state(f"bell:{key}"), name=name) for key, name in _BELL_NAMES.items()]
    if len(set(dims)) > 1:
        return []
    if levels > 2:
        return [state(f"max-entangled:{levels}" if parties == 2 else f"ghz:{parties}:{levels}")]
    names = [f"{family}:{parties}" for family in ("ghz", "w", "cluster", "hypergraph")]
    return list(map(state, names + [f"dicke:{parties}:{ones}" for ones in range(2, parties)]))


def _short_ket(vector: Array, dims: Dims) -> State | None:
    weights = np.abs(vector) ** 2
    largest = np.argsort(-weights)[:_MAX_TERMS]
    kept = np.sort(largest[weights[largest] > weights.max() / 25])
    if weights[kept].sum() < _COVERED:
        return None
    amplitudes = vector[kept] * np.exp(-1j * np.angle(vector[kept[0]]))
    amplitudes = (amplitudes / np.linalg.norm(amplitudes)).round(2)
    labels = outcome_labels(dims)
    terms = (f"{_signed(a)}|{labels[at]}⟩" for a, at in zip(amplitudes, kept, strict=True))
    name = " ".join(terms).removeprefix("+ ").removeprefix("1.00")
    short = np.zeros(math.prod(dims), complex)
    short[kept] = amplitudes
    return State.from_vector(short, dims, name)


def _signed(amplitude: complex) -> str:
    if amplitude.real and amplitude.imag:
        return f"+ ({amplitude.real:.2f}{amplitude.imag:+.2f}i)".replace("-", "−")
    part = amplitude.real or amplitude.imag
    return f"{'−' if part < 0 else '+'} {abs(part):.2f}{'i' if amplitude.imag else ''}"
