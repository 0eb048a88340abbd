"""Measured settings as a linear map, from a table of weights to Σ U diag(weights) U†.

An operator is a list of diagonal blocks, and a table has a row a setting and a column a class.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from witness_engine.analysis.fidelity.grid import summing_settings
from witness_engine.numerics.linalg import Array, Dims, dagger, kron, nearest_unitary
from witness_engine.states.dicke import multiplicities, powers
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.statistics.outcomes import JointOutcomes, OutcomeClasses

Blocks = list[Array]

_EXPANDING_SECONDS = 0.15
_LEAST_EXPANDING_STEPS = 20


class Design(ABC):
    """`target` is |ψ⟩⟨ψ|, and `on_noise` has each class's chance on white noise.

    The `_seconds` are rough costs of one call. They size a search, the same on any machine.
    """

    target: Blocks
    classes: OutcomeClasses
    on_noise: Array
    map_seconds: float
    eigh_seconds: float

    @abstractmethod
    def operator(self, weights: Array) -> Blocks: ...

    @abstractmethod
    def probabilities(self, blocks: Blocks) -> Array:
        """The adjoint of `operator`."""

    @abstractmethod
    def expansion(self, shares: Array) -> Array:
        """The weights that come nearest to the target, with the least variance on white noise."""

    def admissible(self, weights: Array) -> Array:
        """The nearest weights for which `operator` is exact."""
        return weights

    def rest(self, weights: Array) -> Blocks:
        """|ψ⟩⟨ψ| − Σ U diag(weights) U†."""
        return [aim - got for aim, got in zip(self.target, self.operator(weights), strict=True)]

    def range_of_rest(self, weights: Array) -> tuple[float, float]:
        """Its lowest and highest eigenvalue, widened by what rounding can have done."""
        values = np.concatenate([np.linalg.eigvalsh(block).ravel() for block in self.rest(weights)])
        size = 1 + np.abs(weights).max(axis=1).sum()
        rounding = (len(values) + len(weights)) * np.finfo(float).eps * size
        return float(values.min() - rounding), float(values.max() + rounding)


class JointDesign(Design):
    """A weight for every joint outcome. `bases` has a stack for each party."""

    def __init__(self, ket: Array, dims: Dims, bases: list[Array]) -> None:
        # Two halves of the parties are a pair, whose sums over the settings are cheap.
        cut = min(range(1, len(dims)), key=lambda n: math.prod(dims[:n]) + math.prod(dims[n:]))
        self._pair = summing_settings([kron(bases[:cut]), kron(bases[cut:])])
        self._shape = (len(bases[0]), math.prod(dims[:cut]), math.prod(dims[cut:]))
        self.target, self.classes = [np.outer(ket, ket.conj())], JointOutcomes(dims)
        self.on_noise = np.full(len(ket), 1 / len(ket))
        self.map_seconds = 3e-5 + len(ket) ** 2 * (5e-9 + 4e-10 * math.prod(self._shape[:2]))
        self.eigh_seconds = 3e-5 + len(ket) ** 2 * (1.5e-7 + 1e-9 * len(ket))

    def operator(self, weights: Array) -> Blocks:
        return [self._pair.operator(weights.reshape(self._shape))]

    def probabilities(self, blocks: Blocks) -> Array:
        return self._pair.probabilities(blocks[0]).reshape(self._shape[0], -1)

    def expansion(self, shares: Array) -> Array:
        """By conjugate gradients, which take a step a party for Pauli settings."""
        rest, shares = self.target[0], shares[:, None]
        slope = self.probabilities([rest])
        weights, direction = np.zeros_like(slope), shares * slope
        size = float(np.vdot(slope, direction))
        for _ in range(max(int(_EXPANDING_SECONDS / 2 / self.map_seconds), _LEAST_EXPANDING_STEPS)):
            (change,) = self.operator(direction)
            step = size / np.vdot(change, change).real
            weights, rest = weights + step * direction, rest - step * change
            slope = self.probabilities([rest])
            before, size = size, float(np.vdot(slope, shares * slope))
            if size < 1e-22 + 1e-10 * np.vdot(rest, rest).real:
                break
            direction = shares * slope + size / before * direction
        return weights


class SpinDesign(Design):
    """One axis a setting for all qubits, and a weight for each number of ones.

    Such an operator has a block for each total spin, and the target lies in the highest.
    """

    def __init__(self, amplitudes: Array, bases: Array) -> None:
        self._qubits = qubits = len(amplitudes) - 1
        self._bases = nearest_unitary(bases)
        frames = [powers(basis, qubits)[::-2] for basis in self._bases]
        self._kets = [np.hstack(of_spin) for of_spin in zip(*frames, strict=True)]
        self.target = [np.zeros((len(kets), len(kets)), complex) for kets in self._kets]
        self.target[0] = np.outer(amplitudes, amplitudes.conj())
        self.classes, self.on_noise = NumbersOfOnes(qubits), multiplicities(qubits) / 2.0**qubits
        self.map_seconds = sum(2e-5 + 1.2e-9 * len(kets) * kets.size for kets in self._kets)
        self.eigh_seconds = sum(3e-5 + 2e-7 * len(kets) ** 2 for kets in self._kets)

    def operator(self, weights: Array) -> Blocks:
        return [
            (kets * weights[:, singlets : singlets + len(kets)].ravel()) @ dagger(kets)
            for singlets, kets in enumerate(self._kets)
        ]

    def probabilities(self, blocks: Blocks) -> Array:
        table = np.zeros((len(self._bases), self._qubits + 1))
        for singlets, (kets, block) in enumerate(zip(self._kets, blocks, strict=True)):
            chances = (kets.conj() * (block @ kets)).real.sum(axis=0)
            table[:, singlets : singlets + len(kets)] += chances.reshape(len(table), -1)
        return table

    def expansion(self, shares: Array) -> Array:
        """Correlations of different numbers of qubits are orthogonal, so each is a small problem.

        Those of r qubits along two axes overlap by the cosine between them, to the power r.
        """
        qubits, sums = self._qubits, _krawtchouk(self._qubits)
        correlations = self.probabilities(self.target) @ sums.T / multiplicities(qubits)
        kets, scales = self._bases[..., 0], np.sqrt(shares)
        cosines = 2 * np.abs(kets.conj() @ kets.T) ** 2 - 1
        coefficients = [
            scales * np.linalg.lstsq(np.outer(scales, scales) * cosines**r, scales * row, 1e-12)[0]
            for r, row in enumerate(correlations.T)
        ]
        return np.transpose(coefficients) @ sums / 2.0**qubits


class ParityDesign(Design):
    """Settings along Z, and parities on the equator, for a GHZ target of any size.

    They join each bit string to its complement alone, in a 2×2 block for each number of ones.
    """

    def __init__(self, amplitudes: Array, bases: Array) -> None:
        qubits, (zero, one) = len(amplitudes) - 1, bases[..., 0].T
        ones = np.arange(qubits + 1)
        self._up, self._down = np.abs(one) < 0.3, np.abs(zero) < 0.3
        self._flat, self._signs = ~(self._up | self._down), (-1.0) ** ones
        phases = np.angle(one * zero.conj())
        self._couplings = np.exp(1j * np.outer(phases, qubits - 2 * ones[: qubits // 2 + 1]))
        self._couplings *= self._flat[:, None]
        ends = amplitudes[[0, -1]]
        self.target = [np.zeros((qubits // 2 + 1, 2, 2), complex)]
        self.target[0][0] = np.outer(ends, ends.conj())
        self.classes, self.on_noise = NumbersOfOnes(qubits), multiplicities(qubits) / 2.0**qubits
        self.map_seconds, self.eigh_seconds = 1e-4 + 1e-8 * self._couplings.size, 4e-6 * qubits

    @staticmethod
    def tilts(bases: Array) -> Array:
        """The trace distance of each basis from the nearest pole, or from the equator."""
        polar = np.arctan2(np.abs(bases[..., 1, 0]), np.abs(bases[..., 0, 0]))
        return np.abs(np.sin(polar - np.round(polar / (np.pi / 4)) * np.pi / 4))

    def admissible(self, weights: Array) -> Array:
        level, swing = weights @ self.on_noise, weights @ (self.on_noise * self._signs)
        return np.where(self._flat[:, None], level[:, None] + np.outer(swing, self._signs), weights)

    def operator(self, weights: Array) -> Blocks:
        diagonal = self._up @ weights + self._down @ weights[:, ::-1]
        diagonal += self._flat @ weights @ self.on_noise
        coupling = weights @ (self.on_noise * self._signs) @ self._couplings
        fewer, more = diagonal[: len(coupling)], diagonal[::-1][: len(coupling)]
        return [np.array([[fewer, coupling.conj()], [coupling, more]]).transpose(2, 0, 1)]

    def probabilities(self, blocks: Blocks) -> Array:
        (stack,) = blocks
        along_z = self._populations(stack)
        parities = 2 * (self._couplings @ stack[:, 0, 1]).real
        flat = self.on_noise * (along_z.sum() + np.outer(parities, self._signs))
        return np.select([self._up[:, None], self._down[:, None]], [along_z, along_z[::-1]], flat)

    def expansion(self, shares: Array) -> Array:
        (stack,), scales = self.target, np.sqrt(shares)
        columns, wanted = (self._couplings * scales[:, None]).T, stack[:, 1, 0]
        parts = [np.concatenate([each.real, each.imag]) for each in (columns, wanted)]
        swings = scales * np.linalg.lstsq(parts[0], parts[1], 1e-9)[0]
        populations = self._populations(stack)
        along_z = np.outer(self._up, populations) + np.outer(self._down, populations[::-1])
        along_z *= shares[:, None] / (shares @ ~self._flat or 1)
        return along_z + np.outer(swings, self._signs)

    def _populations(self, stack: Array) -> Array:
        by_ones = np.zeros(len(self._signs))
        by_ones[: len(stack)] += stack[:, 0, 0].real
        by_ones[::-1][: len(stack)] += stack[:, 1, 1].real
        return by_ones


def _krawtchouk(qubits: int) -> Array:
    """Row r, column k: the sum of the parities of all sets of r qubits, when k qubits give 1."""
    columns = [
        np.convolve(multiplicities(qubits - k), multiplicities(k) * (-1.0) ** np.arange(k + 1))
        for k in range(qubits + 1)
    ]
    return np.transpose(columns)
