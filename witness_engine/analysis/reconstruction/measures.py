"""Figures of density matrices. Leading axes are batch axes."""

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, dagger, partial_transpose
from witness_engine.states import State

_SPIN_FLIP = np.fliplr(np.diag([-1.0, 1, 1, -1]))  # Y ⊗ Y


def purity(matrices: Array) -> Array:
    return (np.abs(matrices) ** 2).sum(axis=(-2, -1))


def concurrence(matrices: Array) -> Array:
    """Wootters's concurrence of two qubits.

    For ρ = TT†, the roots of the eigenvalues of ρ(Y⊗Y)ρ*(Y⊗Y) are the singular values of Tᵀ(Y⊗Y)T.
    """
    factors = _factors(matrices)
    roots = np.linalg.svd(factors.mT @ _SPIN_FLIP @ factors, compute_uv=False)
    return np.maximum(2 * roots[..., 0] - roots.sum(axis=-1), 0)


def fidelity(matrices: Array, target: State) -> Array:
    """(Tr √(√σ ρ √σ))², which is ⟨ψ|ρ|ψ⟩ for a pure target."""
    if target.vector is not None:
        return (matrices @ target.vector @ target.vector.conj()).real
    overlaps = dagger(_factors(matrices)) @ _factors(target.matrix)
    return np.linalg.svd(overlaps, compute_uv=False).sum(axis=-1) ** 2


def lowest_transposed(matrices: Array, dims: Dims, side: tuple[int, ...]) -> Array:
    """The lowest eigenvalue of the partial transpose. Only entanglement makes it negative."""
    return np.linalg.eigvalsh(partial_transpose(matrices, dims, side))[..., 0]


def _factors(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
