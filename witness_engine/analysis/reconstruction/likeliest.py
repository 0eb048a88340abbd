"""The density matrix of most likelihood, for the counts and for resamples of them."""

from dataclasses import dataclass

import numpy as np

from witness_engine.analysis.layout import Layout
from witness_engine.analysis.reconstruction.projector_maps import ProjectorMap
from witness_engine.numerics.lbfgs import Lbfgs
from witness_engine.numerics.linalg import Array, dagger

_STEPS_A_ROUND = 10
_MAX_ROUNDS = 100
# A descent ends when a round gains less log-likelihood. One standard error is a change of ½.
_SETTLED = 1e-4
_RESAMPLE_SETTLED = 2e-2
# A batch of resamples holds about this many numbers at a time, so that it stays in the cache.
_BATCH_ENTRIES = 100_000


def rate_groups(layout: Layout) -> Array:
    """The positions of the tallies that share a rate, a row a rate, as the verdict takes them."""
    if layout.pooled:
        return np.arange(len(layout.labels))[None]
    return np.array([setting.positions for setting in layout.settings], int)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each count is Poisson(rate · exposure · Tr ρP), with an unknown rate for each row.

    `counts` and `exposures` have the same shape, and run through the projectors in order.
    """

    projectors: ProjectorMap
    counts: Array
    exposures: Array

    def maximum(self) -> Array:
        start = np.eye(self.projectors.dimension, dtype=complex)
        return self._climbed(self.counts[None], start, _SETTLED)[0]

    def resampled(self, maximum: Array, resamples: int, rng: np.random.Generator) -> Array:
        """The maxima for counts drawn again around those seen.

        One more event is spread over each row, or else outcomes never seen would have no error.
        """
        size = len(maximum)
        values, vectors = np.linalg.eigh(maximum)
        # An eigenvalue that starts at zero would stay there.
        start = vectors * np.sqrt(np.maximum(values, 0.3 / np.sqrt(size * self.counts.sum())))
        means = self.counts + self.counts.any(axis=1, keepdims=True) / self.counts.shape[1]
        batches = min(resamples, 1 + resamples * (means.size + 10 * size**2) // _BATCH_ENTRIES)
        drawn = np.array_split(rng.poisson(means, (resamples, *means.shape)), batches)
        return np.concatenate([self._climbed(batch, start, _RESAMPLE_SETTLED) for batch in drawn])

    def _climbed(self, tables: Array, start: Array, settled: float) -> Array:
        """L-BFGS on T, for ρ = TT†: the likelihood is about as steep along every entry of T."""
        total, size = self.counts.sum(), len(start)
        shares = tables / total
        row_shares = shares.sum(axis=2, keepdims=True)

        def loss(points: Array) -> tuple[Array, Array]:
            factors = points.view(complex).reshape(-1, size, size)
            chances = self.projectors.chances(factors @ dagger(factors)).reshape(shares.shape)
            chances = np.abs(chances) + 1e-15
            rates = (chances * self.exposures).sum(axis=2, keepdims=True)
            values = -(shares * np.log(chances / rates)).sum(axis=(1, 2))
            slopes = self.exposures * (row_shares / rates) - shares / chances
            gradient = 2 * self.projectors.summed(slopes.reshape(len(points), -1)) @ factors
            return values, gradient.reshape(len(points), -1).view(float)

        first = np.ravel(start / np.linalg.norm(start)).view(float)
        descent = Lbfgs(np.tile(first, (len(tables), 1)), memory=10, first_step=0.25)
        before = np.full(len(tables), np.inf)
        for _ in range(_MAX_ROUNDS):
            values = descent.minimise(loss, _STEPS_A_ROUND)
            if np.max(before - values) < max(settled / total, 1e-14):
                break
            before = values
        points = descent.points / np.linalg.norm(descent.points, axis=1, keepdims=True)
        factors = points.view(complex).reshape(-1, size, size)
        return factors @ dagger(factors)
