"""Weights for complete settings of a pair with too many levels for the convex program."""

import math

import numpy as np
from scipy.optimize import minimize

from witness_engine.analysis.fitting.program import FittedWeights
from witness_engine.numerics.linalg import Array, complex_normal, dagger
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.progress import Monitor
from witness_engine.training.finishing import trim_factor
from witness_engine.training.pairs import starts
from witness_engine.training.pairs.descent import STEPS_A_PASS, refine_points
from witness_engine.training.pairs.problem import PairProblem
from witness_engine.training.workers import Workers

_LIKELIHOOD_STEPS = 60
_DESCENT_SECONDS, _MOST_PASSES = 15, 15


def smoothed_state(bases: list[Array], counts: Array) -> Array:
    """A likely state of a low rank, with white noise, for a table of counts a setting."""
    tables, size = _shrunk(counts), math.prod(counts.shape[1:])
    shares, exposures = tables / tables.sum(), tables.sum(axis=(1, 2), keepdims=True) / tables.sum()
    left, right = dagger(bases[0])[:, None], bases[1].conj()[:, None]
    shape = (min(counts.shape[1:]), *counts.shape[1:])

    def loss(flat: Array) -> tuple[float, Array]:
        kets, noise = flat[:-1].view(complex).reshape(shape), flat[-1]
        amplitudes = left @ kets @ right
        chances = np.square(np.abs(amplitudes)).sum(axis=1) + noise**2 / size + 1e-14
        slopes = exposures - shares / chances
        by_kets = 2 * (dagger(left) @ (slopes[:, None] * amplitudes) @ dagger(right)).sum(axis=0)
        gradient = np.append(by_kets.ravel().view(float), 2 * noise * slopes.sum() / size)
        return (exposures * chances - shares * np.log(chances)).sum(), gradient

    kets = 0.2 * complex_normal(np.random.default_rng(0), *shape) / math.sqrt(size * shape[0])
    favoured = PairSettings(bases).operator(tables / tables.max())
    kets[0] = np.linalg.eigh(favoured)[1][:, -1].reshape(shape[1:])
    start = np.append(kets.ravel().view(float), 0.3)
    options = {"maxiter": _LIKELIHOOD_STEPS}
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x
    rows = found[:-1].view(complex).reshape(shape[0], size)
    matrix = rows.T @ rows.conj() + found[-1] ** 2 * np.eye(size) / size
    return matrix / np.trace(matrix).real


def fit_pair(problem: PairProblem, bases: list[Array], monitor: Monitor) -> FittedWeights | None:
    """Textbook weights where they suffice, since they chase no noise, and else a descent."""
    chosen = starts.best_distinct(problem, list(starts.points_for_bases(problem, bases)), 1)
    if not chosen or problem.terms.violation(problem.target)[0] <= 0:
        return None
    if problem.reach(chosen[0]) <= 0:
        affordable = _DESCENT_SECONDS / STEPS_A_PASS / problem.step_seconds(len(bases[0]))
        if passes := min(int(affordable), _MOST_PASSES):
            quiet, rng = Monitor(cancelled=monitor.cancelled), np.random.default_rng(0)
            chosen = refine_points(
                problem, chosen, passes, rng, quiet, turning=False, run=Workers().map
            )
    entry = problem.terms.entry([trim_factor(factor) for factor in chosen[0].factors])
    return FittedWeights(chosen[0].weights.ravel(), (entry,))


def _shrunk(counts: Array) -> Array:
    """Each count drawn towards the mean of its kind, as far as chance explains their spread.

    In each setting the outcomes that go together are one kind, and the others another.
    """
    matched, shrunk = starts.matchings(counts), counts.astype(float)
    for table, cells in zip(shrunk, matched, strict=True):
        for kind in (cells, ~cells):
            mean, spread = table[kind].mean(), table[kind].var()
            kept = 1 - mean / spread if spread > mean else 0
            table[kind] = mean + kept * (table[kind] - mean) + 1 / table.size
    return shrunk
