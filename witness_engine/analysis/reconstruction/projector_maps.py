"""The linear map from density matrices to the chances of the measured projectors."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from witness_engine.analysis.layout import (
    KET_ROUNDING,
    as_row,
    distinct_kets,
    from_row,
    product_kets,
    projector_rows,
)
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, dagger


class ProjectorMap(Protocol):
    """The first axis of each argument runs over a batch."""

    dimension: int

    @property
    def is_complete(self) -> bool:
        """Whether the chances fix every entry of the density matrix."""

    def chances(self, matrices: Array) -> Array:
        """Tr(ρP) for each projector P."""

    def summed(self, weights: Array) -> Array:
        """Σ weight·P, the adjoint of `chances`."""

    def spanned(self, operator: Array) -> Array:
        """The part of a Hermitian operator that is a sum of the projectors."""


def fixes(projectors: ProjectorMap, operator: Array) -> bool:
    """Whether all states with the same chances give the operator the same value."""
    rest = operator - projectors.spanned(operator)
    return bool(np.linalg.norm(rest) <= 2 * KET_ROUNDING * np.linalg.norm(operator))


class Listed:
    """Any product projectors. `kets` has an array for each party, with a row a projector."""

    def __init__(self, kets: Sequence[Array]) -> None:
        self._kets = product_kets(kets)
        self.dimension = self._kets.shape[1]

    @property
    def is_complete(self) -> bool:
        return len(self._kets) >= self.dimension**2 and len(self._span) == self.dimension**2

    def chances(self, matrices: Array) -> Array:
        return np.vecdot(self._kets, self._kets @ matrices.mT).real

    def summed(self, weights: Array) -> Array:
        return (self._kets.T * weights[:, None]) @ self._kets.conj()

    def spanned(self, operator: Array) -> Array:
        return from_row(self._span @ as_row(operator) @ self._span)

    @cached_property
    def _span(self) -> Array:
        return _row_space(projector_rows([self._kets]))


class Grid:
    """Every product of a few kets on each party, as in tomography, applied a party at a time.

    For N qubits that takes some 6^N operations, where a list of the projectors takes 24^N.
    """

    def __init__(self, local_kets: Sequence[Array], places: Array) -> None:
        self._dims = [kets.shape[1] for kets in local_kets]
        self.dimension, self._places = math.prod(self._dims), places
        columns = [kets[:, :, None] for kets in local_kets]
        self._projectors = [(ket * dagger(ket)).reshape(len(ket), -1) for ket in columns]
        self._spans = list(map(_row_space, self._projectors))
        self._size = math.prod(map(len, local_kets))
        parties = len(local_kets)
        self._by_party = [0, *(1 + k + side for k in range(parties) for side in (0, parties))]

    @classmethod
    def of(cls, kets: Sequence[Array]) -> "Grid | None":
        """None unless every combination of the parties' kets occurs."""
        try:
            local, which = zip(*map(distinct_kets, kets), strict=True)
        except InputError:
            return None
        shape = list(map(len, local))
        if math.prod(shape) > len(which[0]):
            return None
        places = np.ravel_multi_index(which, shape)
        return cls(local, places) if len(np.unique(places)) == math.prod(shape) else None

    @property
    def is_complete(self) -> bool:
        return math.prod(map(len, self._spans)) == self.dimension**2

    def chances(self, matrices: Array) -> Array:
        maps = [dagger(rows) for rows in self._projectors]
        return _applied(self._paired(matrices), maps).real[:, self._places]

    def summed(self, weights: Array) -> Array:
        merged = [np.bincount(self._places, row, self._size) for row in weights]
        return self._unpaired(_applied(np.array(merged, complex), self._projectors))

    def spanned(self, operator: Array) -> Array:
        maps = [dagger(span) @ span for span in self._spans]
        return self._unpaired(_applied(self._paired(operator[None]), maps))[0]

    def _paired(self, matrices: Array) -> Array:
        """Each party's row and column side by side."""
        tensors = matrices.reshape(-1, *self._dims, *self._dims)
        return tensors.transpose(self._by_party).reshape(len(matrices), -1)

    def _unpaired(self, paired: Array) -> Array:
        tensors = paired.reshape(-1, *np.repeat(self._dims, 2))
        return tensors.transpose(np.argsort(self._by_party)).reshape(-1, *[self.dimension] * 2)


def _applied(batch: Array, maps: Sequence[Array]) -> Array:
    """Each row times the Kronecker product of the maps."""
    tensor = batch
    for matrix in maps:
        tensor = tensor.reshape(len(batch), len(matrix), -1).mT @ matrix
    return tensor.reshape(len(batch), -1)


def _row_space(rows: Array) -> Array:
    """Orthonormal rows, without the faint directions that only rounded kets span."""
    square = np.linalg.qr(rows, mode="r") if len(rows) > rows.shape[1] else rows
    _, strengths, directions = np.linalg.svd(square, full_matrices=False)
    return directions[strengths > KET_ROUNDING * strengths[0]]
