"""What the search for a pair's witness aims at, and one point of that search."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from witness_engine.certification.pair_terms import PairTerms
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.statistics.solving import largest_noise


@dataclass(frozen=True, eq=False)
class PairPoint:
    """A stack of bases for each party, a table of weights for each setting, and the factors."""

    bases: tuple[Array, ...]
    weights: Array
    factors: Array

    @cached_property
    def settings(self) -> PairSettings:
        return PairSettings(self.bases)


@dataclass(frozen=True, eq=False, kw_only=True)
class PairProblem:
    """The most noise at which ⟨W⟩ + price·Σσ stays negative.

    `target` is a density matrix. `local` noise strikes each party on its own. `levels` are as
    in `PairTerms`.
    """

    dims: Dims
    rank: int
    price: float
    target: Array
    local: bool = False
    levels: tuple[Array, ...] = ()

    @cached_property
    def terms(self) -> PairTerms:
        return PairTerms(self.dims, self.rank, self.levels)

    def step_seconds(self, settings: int) -> float:
        """Roughly what one step of a descent takes. It sizes a search, the same on any machine."""
        size = math.prod(self.dims)
        return 1e-3 + size**2 * (2e-7 + 1.2e-9 * (size + settings * max(self.dims)))

    def tables(self, point: PairPoint) -> Array:
        """The target's chances in the point's settings."""
        return point.settings.probabilities(self.target)

    def gain(self, point: PairPoint) -> float:
        """How much white noise raises the point's value."""
        weights = point.weights
        return float(weights.mean(axis=(1, 2)).sum() - (weights * self.tables(point)).sum())

    def noisy(self, tables: Array, noise: float) -> Array:
        """The tables after this much noise. The map is its own adjoint."""
        for axes in [1, 2] if self.local else [(1, 2)]:
            tables = (1 - noise) * tables + noise * tables.mean(axis=axes, keepdims=True)
        return tables

    def offset(self, point: PairPoint) -> float:
        """The least that the point's factors prove."""
        rest = point.settings.operator(point.weights) - self.terms.operator(point.factors)
        return -float(np.linalg.eigvalsh(rest)[0])

    def reach(self, point: PairPoint) -> float:
        """The proved noise level. Where there is none it is negative, by the size of the miss."""
        offset, tables, weights = self.offset(point), self.tables(point), point.weights

        def margin(noise: float) -> float:
            chances = self.noisy(tables, noise)
            means = (chances * weights).sum(axis=(1, 2), keepdims=True)
            variances = (chances * np.square(weights - means)).sum(axis=(1, 2))
            return offset + means.sum() + self.price * np.sqrt(variances.clip(0)).sum()

        if margin(0) >= 0:
            return -margin(0) / gain if (gain := self.gain(point)) > 1e-12 else -np.inf
        return largest_noise(margin)
