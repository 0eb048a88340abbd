"""Small turns of the bases, and the gradient with respect to them.

An anti-Hermitian K turns a basis U into U (1 + K)/(1 − K). This Cayley form is unitary like
exp(K), but its derivative needs only the resolvent 1/(1 − K).
"""

import math
from functools import lru_cache

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, dagger
from witness_engine.training.certified.symmetry import Symmetry


class Turns:
    """Turns of a batch of bases, in `unit`s, that keep the symmetry."""

    def __init__(self, bases: Array, symmetry: Symmetry, unit: Array) -> None:
        self._bases, self._symmetry = bases, symmetry
        own = np.arange(bases.shape[-1]) < np.array(symmetry.dims)[:, None]
        corners = own[:, :, None] & own[:, None, :]  # the padding of a smaller party stays still
        self._half_unit = (unit[:, :, None, None, None] / 2 * corners).astype(bases.dtype)
        self._identity = np.eye(bases.shape[-1], dtype=bases.dtype)
        self._party_average = symmetry.party_average.astype(bases.dtype)

    def apply(self, turns: Array) -> tuple[Array, Array]:
        """The turned bases and the resolvents."""
        resolvents = self._inverse(self._identity - self._generators(turns))
        return self._bases @ (2 * resolvents - self._identity), resolvents

    def gradient(self, pulled: Array, resolvents: Array) -> Array:
        """`pulled` is half of U† ∂loss/∂U of each setting. A party gets its partial trace."""
        places, firsts, slots = _partial_traces(self._symmetry.dims)
        entries = pulled.reshape(*pulled.shape[:2], -1).take(places, axis=2, mode="wrap")
        shares = np.zeros(resolvents.shape, resolvents.dtype)
        shares.reshape(*pulled.shape[:2], -1)[:, :, slots] = np.add.reduceat(
            entries, firsts, axis=2
        )
        return self._generators(4 * resolvents @ shares @ dagger(resolvents))

    def _generators(self, turns: Array) -> Array:
        """A scaled projection. It is self-adjoint, so it also carries the gradient back."""
        if not self._symmetry.trivial:
            turns = (self._party_average @ turns.reshape(*turns.shape[:3], -1)).reshape(turns.shape)
        return (turns - dagger(turns)) * self._half_unit

    def _inverse(self, matrices: Array) -> Array:
        if matrices.shape[-1] > 2:
            return np.linalg.inv(matrices)
        # For qubits the adjugate is several times quicker than LAPACK.
        a, b, c, d = (matrices[..., i, j, None, None] for i in (0, 1) for j in (0, 1))
        return ((a + d) * self._identity - matrices) * (1 / (a * d - b * c))


@lru_cache(maxsize=8)
def _partial_traces(dims: Dims) -> tuple[Array, Array, Array]:
    """The entries that all one-party traces add up, where each sum begins, and where it goes."""
    size, widest = math.prod(dims), max(dims)
    summed, slots = [], []
    for party, levels in enumerate(dims):
        rows = np.moveaxis(np.arange(size).reshape(dims), party, 0).reshape(levels, -1)
        for i, j in np.ndindex(levels, levels):
            summed.append(rows[i] * size + rows[j])
            slots.append((party * widest + i) * widest + j)
    return np.concatenate(summed), np.cumsum([0, *map(len, summed[:-1])]), np.array(slots)
