"""How far the noisy target is from being shown, apart from the offset, with its gradients."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.states.dicke import multiplicities
from witness_engine.statistics.goal import Goal
from witness_engine.statistics.ones import flip_matrix
from witness_engine.statistics.shots import moments
from witness_engine.statistics.solving import largest_noise

# Keeps σ differentiable where a setting's weights vanish.
_VARIANCE_FLOOR = 1e-5
# Local noise is compared with this much more of it, over the number of qubits.
_FURTHER = 0.5
_READOUT_SOFTNESS = 2e-3


class Margin:
    """⟨W⟩ + price·Σσ for points at these levels of noise, with weights for outcomes as recorded."""

    def __init__(
        self, qubits: int, goal: Goal, price: float = 0.0, noises: Sequence[float] = (0.0,)
    ) -> None:
        self._qubits, self._kind, self._price = qubits, goal.noise, price
        self._readout = goal.apparatus.readout_percent / 100 if goal.apparatus else 0.0
        levels = np.clip(noises, 0, 1)
        self._noisy = np.array([self._channel(level) for level in levels])
        if self._kind == "white":
            self._unit, self.slope = 1.0, self._channel(1) - self._channel(0)
        else:
            further = np.array([self._channel(level + _FURTHER / qubits) for level in levels])
            self._unit, self.slope = 1 / qubits, (further - self._noisy) / _FURTHER

    def __call__(self, weights: Array, probabilities: Array) -> tuple[Array, Array, Array]:
        """The margins, and their gradients for the weights and for the target's probabilities."""
        noisy = probabilities @ self._noisy
        means = np.vecdot(noisy, weights)
        centred = weights - means[..., None]
        squares = np.square(centred)
        deviations = np.sqrt(np.vecdot(noisy, squares) + _VARIANCE_FLOOR)
        rates = self._price / deviations[..., None]
        by_noisy = weights + rates / 2 * squares
        values = (means + self._price * deviations).sum(axis=-1)
        return values, noisy * (1 + rates * centred), by_noisy @ self._noisy.mT

    def tolerance(self, offset: float, weights: Array, probabilities: Array) -> float:
        """The noise at which the margin reaches 0, continued below zero along its slope."""

        def margin(noise: float) -> float:
            means, variances = moments(probabilities @ self._channel(noise), weights)
            return float(offset + means.sum() + self._price * np.sqrt(variances).sum())

        return largest_noise(margin) or -margin(0) * self._unit

    def contrast(self, probabilities: Array) -> Array:
        """Weights to start from: low where noise makes an outcome rarer, and never huge."""
        near = probabilities @ self._channel(0)
        far = probabilities @ self._channel(min(2 * self._unit, 1))
        return (far - near) / (far + near + 1e-9)

    def true_weights(self, weights: Array) -> tuple[Array, Array | None]:
        """The weights that these cover at any readout error up to the limit, and their Jacobian.

        The minimum over the errors is soft, and errs low.
        """
        if not self._readout:
            return weights, None
        chances, starts, owners = _misreadings(self._qubits, self._readout)
        means = weights @ chances.T
        lowest = np.minimum.reduceat(means, starts, axis=-1)
        shares = np.exp((lowest[..., owners] - means) / _READOUT_SOFTNESS)
        totals = np.add.reduceat(shares, starts, axis=-1)
        jacobian = np.add.reduceat(shares[..., None] * chances, starts, axis=-2)
        return lowest - _READOUT_SOFTNESS * np.log(totals), jacobian / totals[..., None]

    def _channel(self, noise: float) -> Array:
        """Row: the ones in the target. Column: the ones recorded."""
        qubits = self._qubits
        if self._kind == "local":
            return flip_matrix(qubits, noise / 2 + self._readout * (1 - noise))
        white = multiplicities(qubits) / 2**qubits
        return (1 - noise) * flip_matrix(qubits, self._readout) + noise * white


@lru_cache(maxsize=4)
def _misreadings(qubits: int, error: float) -> tuple[Array, Array, Array]:
    """The ones recorded when none or all of the zeros, and of the ones, are at the error's limit.

    Returns a row of chances for each case, each true number's first row, and each row's number.
    """

    def flips(count: int) -> Array:
        return np.array(
            [math.comb(count, n) * error**n * (1 - error) ** (count - n) for n in range(count + 1)]
        )

    rows, owners = [], []
    for ones in range(qubits + 1):
        for raised in {0, qubits - ones}:
            for lowered in {0, ones}:
                spread = np.convolve(flips(raised), flips(lowered)[::-1])
                rows.append(np.pad(spread, (ones - lowered, qubits - ones - raised)))
                owners.append(ones)
    return np.array(rows), np.searchsorted(owners, range(qubits + 1)), np.array(owners)
