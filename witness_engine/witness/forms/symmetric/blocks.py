"""A symmetric witness as the small blocks that it splits into, and the check of its proof.

Across a cut, each side's qubits are some singlets and a symmetric rest. W keeps these sectors
apart, and so does the partial transpose. A sector that holds a singlet is covered by W's block
of that total spin, and the one that holds none needs a factor of the certificate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from witness_engine.numerics.linalg import Array, dagger, nearest_unitary, partial_transpose
from witness_engine.states.dicke import powers


@dataclass(frozen=True, eq=False)
class SplitFactor:
    """The proof for every cut of `split` qubits against the rest. That group is transposed."""

    split: int
    factor: Array


SplitCertificate = tuple[SplitFactor, ...]


class Blocks:
    """W for one basis a setting and a row of weights a setting, by the number of ones."""

    def __init__(self, offset: float, bases: Sequence[Array], weights: Array) -> None:
        self.offset, self.weights = offset, weights
        self.qubits = weights.shape[1] - 1
        # The proof must be about bases that can be measured, whatever digits a file dropped.
        self.powers = [powers(nearest_unitary(basis), self.qubits) for basis in bases]

    @property
    def splits(self) -> range:
        return range(1, self.qubits // 2 + 1)

    @property
    def lower_spins(self) -> range:
        """The sizes of the symmetric rest, beside one or more singlets."""
        return range(self.qubits - 2, -1, -2)

    @cached_property
    def size(self) -> float:
        """An upper bound on W's norm, and the size of the numbers that were added to make it."""
        return abs(self.offset) + float(np.abs(self.weights).max(axis=1).sum())

    def block(self, first: int, second: int) -> Array:
        """W on the Dicke states of two groups, while all other qubits sit in singlets."""
        singlets = (self.qubits - first - second) // 2
        ones = np.add.outer(range(first + 1), range(second + 1)) + singlets
        left, right = self._projectors(first), self.weights[:, ones] @ self._projectors(second)
        total = np.tensordot(left, right, ([0, 1], [0, 1]))
        tensor = total.reshape(first + 1, first + 1, second + 1, second + 1).swapaxes(1, 2)
        return tensor.reshape(ones.size, -1) + self.offset * np.eye(ones.size)

    def _projectors(self, qubits: int) -> Array:
        """For each setting and number of ones, that outcome's projector on a group, flattened."""
        kets = np.array([power[qubits].T for power in self.powers])
        return (kets[..., :, None] * kets[..., None, :].conj()).reshape(*kets.shape[:2], -1)

    def spectrum(self) -> Array:
        """W's eigenvalues in ascending order, without their multiplicities."""
        spins = (self.block(0, rest) for rest in (self.qubits, *self.lower_spins))
        return np.sort(np.concatenate([np.linalg.eigvalsh(block) for block in spins]))

    def proved_floor(self, certificate: SplitCertificate) -> float:
        """A lower bound on ⟨W⟩ over biseparable states; −inf if a split has no factor."""
        factors = {entry.split: entry.factor for entry in certificate}
        if not set(self.splits) <= set(factors):
            return -math.inf
        return min(self.spin_floor(), *(self.split_floor(a, factors[a]) for a in self.splits))

    def spin_floor(self) -> float:
        """A lower bound on W over every state that holds a singlet."""
        return min(self._lowest(self.block(0, rest), self.size) for rest in self.lower_spins)

    def split_floor(self, split: int, factor: Array) -> float:
        """A lower bound on W over products of symmetric states of `split` qubits and the rest."""
        rest = self.qubits - split
        square = factor @ dagger(factor)
        term = partial_transpose(square, (split + 1, rest + 1), [0])
        return self._lowest(self.block(split, rest) - term, self.size + np.trace(square).real)

    def _lowest(self, matrix: Array, size: float) -> float:
        """The lowest eigenvalue, less what rounding can have added, so that huge weights or
        factors cannot pass a negative one off as zero."""
        if not np.isfinite(matrix).all():
            return -math.inf
        steps = len(matrix) + 4 * self.qubits + len(self.weights)
        return float(np.linalg.eigvalsh(matrix)[0] - steps * np.finfo(float).eps * size)
