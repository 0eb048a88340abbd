"""The settings of a point: from angles and weights to spin blocks, and gradients back."""

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.training.symmetric.problem import SymmetricProblem
from witness_engine.training.symmetric.spins import generators, tilts


class Axes:
    """Settings at some angles, a row an axis. Any axes in front of those count the points.

    In the names below, `by_x` is the gradient with respect to x.
    """

    def __init__(self, problem: SymmetricProblem, angles: Array) -> None:
        self._ones = np.arange(problem.qubits + 1)
        self._generators = generators(problem.qubits)
        self._steps = self._ones[:, None] - self._ones
        self._tilts = tilts(problem.qubits, angles[..., 0])
        turns = np.exp(1j * angles[..., 1:] * self._ones)
        kept = self._steps % problem.order == 0
        phases = turns[..., None, :, None] * turns[..., None, None, :].conj() * kept
        by_azimuth = 1j * self._steps * phases
        self._phases = phases.real if problem.real else phases
        self._by_azimuth = by_azimuth.real if problem.real else by_azimuth
        self._turned = problem.amplitudes * turns.conj()
        self._amplitudes = (self._turned[..., None, :] @ self._tilts[..., 0, :, :])[..., 0, :]
        self.probabilities = np.square(np.abs(self._amplitudes))

    def terms(self, weights: Array) -> Array:
        """Each axis's stack, before it is turned about Z."""
        return (self._tilts * weights[..., None, None, :]) @ self._tilts.mT

    def stack(self, terms: Array) -> Array:
        return (terms * self._phases).sum(axis=-4)

    def by_weights(self, by_stack: Array) -> tuple[Array, Array]:
        """The gradient for the weights, and a product that `by_angles` needs again."""
        pulled = (by_stack[..., None, :, :, :] * self._phases.conj()).real.copy() @ self._tilts
        return np.einsum("...sik,...sik->...k", pulled, self._tilts), pulled

    def by_angles(
        self, weights: Array, terms: Array, by_stack: Array, pulled: Array, by_probabilities: Array
    ) -> Array:
        moved = self._generators @ self._tilts
        polar = 2 * np.vecdot(np.einsum("...sik,...sik->...k", pulled, moved), weights)
        overlaps = (terms * by_stack[..., None, :, :, :].conj()).sum(axis=-3, keepdims=True)
        azimuth = (overlaps * self._by_azimuth).real.sum(axis=(-3, -2, -1))
        pull = (2 * by_probabilities * self._amplitudes.conj())[..., None]
        polar += (self._turned * (moved[..., 0, :, :] @ pull)[..., 0]).real.sum(axis=-1)
        azimuth += (self._turned * (self._tilts[..., 0, :, :] @ pull)[..., 0]).imag @ self._ones
        return np.stack([polar, azimuth], axis=-1)

    def curvatures(self, weights: Array) -> tuple[Array, Array]:
        """How fast the stack moves: a Gram matrix for the weights, and a number an angle."""
        *front, count, spins, size, _ = self._tilts.shape
        gram = np.zeros((*front, count * size, count * size))
        for kets in np.moveaxis(self._tilts.mT, -3, 0):
            projectors = kets[..., None] * kets[..., None, :] * self._phases
            flat = np.ascontiguousarray(projectors.reshape(*front, count * size, -1)).view(float)
            gram += flat @ flat.mT
        terms = self.terms(weights)
        tilting = self._generators @ terms
        moves = (tilting + tilting.mT, terms * self._steps)
        speeds = np.stack([np.square(move).sum(axis=(-3, -2, -1)) for move in moves], axis=-1)
        return gram / spins, speeds / spins
