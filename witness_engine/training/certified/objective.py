"""The function that the search minimises, with its gradient written by hand.

The loss is s + price·Σσ, which is one minus the usable tolerance, plus an augmented Lagrangian
for W0 + s·I = B B† + Σ (A A†)^T. It needs matrix products only, and no eigenvalues.
"""

import math

import numpy as np

from witness_engine.linalg import Array, dagger, kron
from witness_engine.training.certified.problem import Batch, Problem, party_bases

# Keeps σ differentiable where a setting's weights vanish.
_VARIANCE_FLOOR = 1e-5


class Objective:
    """The loss around a batch. A point is one row of real numbers: turns, weights, B and A.

    A turn K moves a basis U to U (1 + K)/(1 − K). Turns and weights are in units that make the
    loss about equally curved in every direction.
    """

    def __init__(
        self,
        problem: Problem,
        batch: Batch,
        *,
        stiffness: float,
        price: float,
        turning: bool = True,
    ) -> None:
        self.problem, self.batch = problem, batch
        self.stiffness, self.price = stiffness, price
        self.multipliers = batch.multipliers
        self.noise = np.clip(batch.estimate, 0, 1)
        self._real, self._complex = batch.weights.dtype, batch.factors.dtype
        self._dims, self._size = problem.target.dims, problem.target.dimension
        self._root = problem.root.astype(self._complex)
        self._identity = np.eye(batch.bases.shape[-1], dtype=self._complex)
        self._frames = (
            None if problem.turning and turning else kron(party_bases(batch.bases, self._dims))
        )
        self._weight_map = (problem.symmetry.outcome_average - 1 / self._size).astype(self._real)
        self._party_map = problem.symmetry.party_average.astype(self._complex)

        cuts = len(problem.partitions)
        self._weight_unit = 1 / math.sqrt(cuts)
        spread = np.square(batch.weights).sum(axis=-1)
        spread = spread + 0.1 * spread.mean(axis=1, keepdims=True)
        unit = np.sqrt(batch.bases.shape[-1] / (8 * cuts * spread))
        self._turn_unit = unit[:, :, None, None, None]

        parts = (batch.bases, batch.weights, batch.positive, batch.factors)
        ends = np.cumsum([0, *(part[0].nbytes // self._real.itemsize for part in parts)])
        self._layout = [
            (slice(start, end), part.dtype, part.shape)
            for start, end, part in zip(ends, ends[1:], parts, strict=False)
        ]

    def start(self) -> Array:
        points = np.zeros((len(self.batch), self._layout[-1][0].stop), self._real)
        _, weights, positive, factors = self._split(points)
        weights[:] = self.batch.weights / self._weight_unit
        positive[:], factors[:] = self.batch.positive, self.batch.factors
        return points

    def move_to(self, points: Array) -> Batch:
        """Update the multipliers and the noise level from these points, and return their batch."""
        turns, raw, positive, factors = self._split(points)
        bases, frames, _ = self._turned(turns)
        weights, *_ = self._normalised(raw, frames)
        values, _ = self(points)
        _, _, residual = self._residual(frames, weights, positive, factors)
        multipliers = self.stiffness * residual
        # The penalty leaves the loss too low by about this much.
        change = np.square(np.abs(multipliers - self.multipliers)).sum(axis=(1, 2, 3))
        estimate = 1 - values - change / (2 * self.stiffness)
        self.multipliers, self.noise = multipliers, np.clip(estimate, 0, 1)
        return Batch(bases, weights, positive, factors, multipliers, estimate)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        turns, raw, positive, factors = self._split(points)
        gradient = np.empty_like(points)
        by_turns, by_raw, by_positive, by_factors = self._split(gradient)
        _, frames, resolvent = self._turned(turns)
        weights, gain, probabilities, amplitudes = self._normalised(raw, frames)
        offset, adjoints, residual = self._residual(frames, weights, positive, factors)
        flat = residual.reshape(len(points), -1).view(self._real)
        held = self.multipliers.reshape(len(points), -1).view(self._real)
        penalty = self.stiffness * np.vecdot(flat, flat) - np.vecdot(held, held) / self.stiffness
        errors, by_weights, by_probabilities = self._statistical_cost(weights, probabilities)

        pull = residual.sum(axis=1) * self.stiffness
        residual *= -2 * self.stiffness
        np.matmul(residual, positive, out=by_positive)
        each_term = np.broadcast_to(residual[:, :, None], (*factors.shape[:-1], self._size))
        np.matmul(self.problem.transposed(each_term), factors, out=by_factors)

        pulled = adjoints @ (pull[:, None] @ frames)
        by_weights += pulled.diagonal(axis1=-2, axis2=-1).real
        by_gain = (by_weights * weights).sum(axis=(1, 2), keepdims=True)
        by_raw[:] = (
            (by_weights + by_gain * probabilities) @ self._weight_map * (self._weight_unit / gain)
        )
        if resolvent is None:
            by_turns[:] = 0
        else:
            by_probabilities += by_gain * weights
            pulled *= weights[:, :, None, :]
            pulled += amplitudes @ dagger(amplitudes * by_probabilities[..., None])
            by_turns[:] = self._turn_gradient(pulled, resolvent)
        values = offset.astype(float) + errors + penalty / 2
        # A witness that is not negative on the target has left the domain.
        return np.where(gain.ravel() > 0, values, np.inf), gradient

    def _split(self, points: Array) -> list[Array]:
        return [points[:, span].view(dtype).reshape(shape) for span, dtype, shape in self._layout]

    def _turned(self, turns: Array) -> tuple[Array, Array, Array | None]:
        """The bases, their Kronecker products, and 1/(1 − K)."""
        if self._frames is not None:
            return self.batch.bases, self._frames, None
        resolvent = np.linalg.inv(self._identity - self._generator(turns))
        bases = self.batch.bases @ (2 * resolvent - self._identity)
        return bases, kron(party_bases(bases, self._dims)), resolvent

    def _generator(self, turns: Array) -> Array:
        """The projection onto anti-Hermitian turns that keep the symmetry. It is self-adjoint."""
        if not self.problem.symmetry.trivial:
            turns = (self._party_map @ turns.reshape(*turns.shape[:3], -1)).reshape(turns.shape)
        return (turns - dagger(turns)) * (self._turn_unit / 2)

    def _normalised(self, raw: Array, frames: Array) -> tuple[Array, Array, Array, Array]:
        """Weights with Tr W0 = 0 and Tr ρW0 = −1, the factor divided out, and the target's outcomes."""
        amplitudes = dagger(dagger(self._root) @ frames)
        probabilities = np.square(np.abs(amplitudes)).sum(axis=-1)
        centred = raw @ self._weight_map * self._weight_unit
        gain = -(centred * probabilities).sum(axis=(1, 2), keepdims=True)
        return centred / gain, gain, probabilities, amplitudes

    def _residual(
        self, frames: Array, weights: Array, positive: Array, factors: Array
    ) -> tuple[Array, Array, Array]:
        """The best s, the frames' adjoints, and each equation's error shifted by its multiplier."""
        adjoints = dagger(frames)
        operator = ((frames * weights[:, :, None, :]) @ adjoints).sum(axis=1)
        residual = self.multipliers / self.stiffness
        residual += operator[:, None]
        residual -= positive @ dagger(positive)
        for term in np.moveaxis(self.problem.transposed(factors @ dagger(factors)), 2, 0):
            residual -= term
        diagonals = residual.reshape(*residual.shape[:2], -1)[:, :, :: self._size + 1]
        offset = -(1 / self.stiffness + diagonals.real.sum(axis=(1, 2))) / diagonals[0].size
        diagonals += offset[:, None, None]
        return offset, adjoints, residual

    def _statistical_cost(self, weights: Array, probabilities: Array) -> tuple[Array, Array, Array]:
        """price·Σσ at the noise that the witness tolerates, and its two gradients."""
        noise = self.noise.astype(self._real)[:, None, None]
        noisy = (1 - noise) * probabilities + noise / self._size
        centred = weights - np.vecdot(noisy, weights)[..., None]
        squares = np.square(centred)
        deviations = np.sqrt(np.vecdot(noisy, squares) + _VARIANCE_FLOOR)[..., None]
        slope = self.price / deviations
        cost = self.price * deviations.sum(axis=(1, 2))
        return cost, slope * noisy * centred, slope * (1 - noise) / 2 * squares

    def _turn_gradient(self, pulled: Array, resolvent: Array) -> Array:
        """`pulled` is half of U† ∂loss/∂U. A party's share of it is its partial trace."""
        shares = np.zeros_like(resolvent)
        for party, share in enumerate(party_bases(shares, self._dims)):
            left, size = math.prod(self._dims[:party]), self._dims[party]
            shape = (left, size, self._size // (left * size))
            share[:] = np.einsum(
                "smaibajb->smij", pulled.reshape(*pulled.shape[:2], *shape, *shape)
            )
        return self._generator(4 * resolvent @ shares @ dagger(resolvent))
