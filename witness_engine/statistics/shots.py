"""What a budget of shots can show about a witness under noise."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.outcomes import OutcomeClasses
from witness_engine.statistics.parity import ParityShape
from witness_engine.statistics.solving import largest_noise

DEFAULT_SHOTS = 10_000
SIGMAS = 5

Noise = Literal["white", "local"]
NOISES: tuple[Noise, ...] = ("white", "local")


def check_shots(shots: object) -> float:
    """A shot budget: a number of 1 or more, or `inf`."""
    try:
        budget = float(str(shots))
    except ValueError:
        budget = math.nan
    if not budget >= 1:
        raise InputError(f"shots must be a number of 1 or more, or inf, not {quoted(shots)}.")
    return budget


def check_noise(noise: object) -> Noise:
    """White noise replaces the whole state by the mixed one, and local noise each party alone."""
    for known in NOISES:
        if isinstance(noise, str) and noise == known:
            return known
    raise InputError(f"noise must be white or local, not {quoted(noise)}.")


def moments(chances: Array, weights: Array) -> tuple[Array, Array]:
    """The mean and the variance of each row's weight in one shot."""
    means = np.vecdot(chances, weights)
    return means, np.maximum(np.vecdot(chances, np.square(weights - means[..., None])), 0)


@dataclass(frozen=True, eq=False)
class ShotModel:
    """A witness's statistics on its noisy target. The arrays have one row a setting.

    `on_noise` has each outcome's chance on white noise, where they are not all equal. `classes`
    says how the outcomes are built from the parties', which local noise and allowances need.
    `shape` is that of these very weights, if they are of populations and parities alone.
    """

    offset: float
    weights: Array
    probabilities: Array
    on_noise: Array | None = None
    classes: OutcomeClasses | None = None
    kind: Noise = "white"
    shape: ParityShape | None = None

    def under(self, kind: Noise) -> "ShotModel":
        """The same witness and target, with this kind of noise in every figure."""
        return replace(self, kind=kind)

    def value(self, noise: float) -> float:
        """⟨W⟩ on the target with this much noise."""
        return float(self.offset + (self.noisy(noise) * self.weights).sum())

    def deviations(self, noise: float) -> Array:
        """The standard deviation of each setting's weight in one shot."""
        return np.sqrt(moments(self.noisy(noise), self.weights)[1])

    def std_error(self, noise: float, shots: float) -> float:
        """The standard error of ⟨W⟩ when the shots are split best."""
        return float(self.deviations(noise).sum() / math.sqrt(shots))

    def split(self, noise: float) -> Array:
        """The share of the shots that each setting should get."""
        deviations = self.deviations(noise)
        if not deviations.any():
            return np.full(len(deviations), 1 / len(deviations))
        return deviations / deviations.sum()

    def shots_needed(self, noise: float) -> float:
        """The shots that put ⟨W⟩ five standard errors below zero; inf if it is not negative."""
        value = self.value(noise)
        if value >= 0:
            return math.inf
        return max(math.ceil((SIGMAS * self.std_error(noise, 1) / value) ** 2), len(self.weights))

    def tolerance(self, shots: float = math.inf) -> float:
        """The most noise at which the shots put ⟨W⟩ five standard errors below zero, or 0."""
        on_target, on_noise = self.value(0), self.value(1)
        if on_target >= 0:
            return 0.0
        if self.kind == "local":
            return largest_noise(lambda p: self.value(p) + SIGMAS * self.std_error(p, shots))
        plain = on_target / (on_target - on_noise) if on_noise > 0 else 1.0
        if math.isinf(shots):
            return plain

        def shown(noise: float) -> bool:
            return self.value(noise) + SIGMAS * self.std_error(noise, shots) < 0

        # The margin is concave in the noise and not negative at `plain`: it changes sign once.
        low, high = 0.0, plain
        if not shown(low):
            return 0.0
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if shown(middle) else (low, middle)
        return low

    def noisy(self, noise: float) -> Array:
        """Each outcome's chance on the target with this much noise."""
        if self.kind == "local":
            assert self.classes
            return self.classes.with_local_noise(self.probabilities, noise)
        mixed = 1 / self.weights.shape[1] if self.on_noise is None else self.on_noise
        return (1 - noise) * self.probabilities + noise * mixed
