"""One start's descent over weights, factors and turns of the bases.

The loss is offset + ⟨W0⟩ + price·Σσ at the noise level reached so far, on the scale where white
noise raises ⟨W0⟩ by 1. A step costs one eigendecomposition, whatever the number of settings.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from witness_engine.certification.pair_terms import soft_lowest
from witness_engine.numerics.lbfgs import Lbfgs, split_rows
from witness_engine.numerics.linalg import Array, dagger
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.progress import Monitor, Progress
from witness_engine.training.pairs.problem import PairPoint, PairProblem

STEPS_A_PASS = 20
# Even with unlimited shots, this keeps clear of huge cancelling weights.
_LEAST_PRICE = 2e-4
_VARIANCE_FLOOR = 1e-6  # keeps σ differentiable where a setting's weights vanish
_STIFFNESS = 30  # in units of 1/D, the size of a mixed state's eigenvalues
_PASSES_TO_SETTLE = 5
_SETTLED = 1.5e-4
_GROWTH, _MOST_GROWTH = 1.15, 10


def refine_points(
    problem: PairProblem,
    starts: Sequence[PairPoint],
    passes: int,
    rng: np.random.Generator,
    monitor: Monitor,
    *,
    turning: bool,
    run: Callable[..., Iterable["PairDescent"]],
) -> list[PairPoint]:
    """The best point of each start, after `passes` in all. Those that fall behind stop early.

    `run` is `Workers.map`.
    """
    passes = passes if passes >= _PASSES_TO_SETTLE else 0  # fewer would gain nothing
    descents = [PairDescent(problem, _loosened(problem, s, rng), turning=turning) for s in starts]
    running, spent, turn = list(range(len(descents))), 0, 0
    while running and not monitor.cancelled():
        # Where even one pass is dear, it is still better than having no witness.
        if spent >= passes and (max(d.reach for d in descents) > 0 or turn >= _PASSES_TO_SETTLE):
            break
        tasks = [(descents[index],) for index in running]
        for index, descent in zip(
            running, run(PairDescent.advance, tasks, monitor.cancelled), strict=False
        ):
            descents[index] = descent
        spent, turn = spent + len(running), turn + 1
        running.sort(key=lambda index: -descents[index].estimate)
        if turn % _PASSES_TO_SETTLE == 0:
            running = running[: math.ceil(len(running) / 2)]
        running = [index for index in running if descents[index].movement > _SETTLED]
        reached = {"noise level reached": max(0, *(descent.reach for descent in descents))}
        monitor.report(Progress(spent / max(passes, spent), "refining", reached))
    return [descent.best for descent in descents]


def _loosened(problem: PairProblem, point: PairPoint, rng: np.random.Generator) -> PairPoint:
    """The point on the descent's scale, with room for its certificate to grow."""
    gain = problem.gain(point)
    factors = problem.terms.widened(point.factors / math.sqrt(gain), rng)
    return replace(point, weights=point.weights / gain, factors=factors)


class PairDescent:
    """`best` is the best point so far, and `reach` the noise level that it proves.

    `estimate` is the level that the descent is heading for, which is not proved.
    """

    def __init__(self, problem: PairProblem, start: PairPoint, *, turning: bool) -> None:
        self.problem, self.turning, self._origin = problem, turning, start.bases
        self.best, self.reach = start, problem.reach(start)
        self.estimate, self.movement = self.reach, math.inf
        size = math.prod(problem.dims)
        self._anchor = np.eye(size, dtype=complex) / size
        self._stiffness, self._passes = _STIFFNESS / size, 0
        self._tables = problem.tables(start)
        turns = [np.zeros_like(basis) for basis in start.bases] if turning else []
        self._parts = [start.weights, start.factors, *turns]
        self._optimiser = Lbfgs(_packed(self._parts), memory=10, first_step=0.05 / self._stiffness)

    def advance(self) -> Self:
        with np.errstate(all="ignore"):  # a trial step that overflows is rejected
            self._optimiser.minimise(self._loss, STEPS_A_PASS)
        point = self._point(self._optimiser.points)[0]
        loss, self._anchor = self._last_loss(point)
        before, self.estimate = self.estimate, self._noise - loss
        if (reach := self.problem.reach(point)) > self.reach:
            self.best, self.reach = point, reach
        self.movement = max(abs(self.estimate - before), self.estimate - self.reach)
        self._passes += 1
        self._stiffness *= _GROWTH if _GROWTH**self._passes < _MOST_GROWTH else 1
        return self

    @property
    def _noise(self) -> float:
        return min(max(self.estimate, 0), 1)

    def _loss(self, packed: Array) -> tuple[Array, Array]:
        """In the names below, `by_x` is the gradient with respect to x."""
        problem = self.problem
        point, tables, gain, resolvents = self._point(packed)
        if not (gain > 0 and np.isfinite(point.weights).all()):  # it has left the domain
            return np.array([np.inf]), np.zeros_like(packed)
        floor, state = self._floor(point)
        cost, by_weights, by_tables = self._cost(point.weights, tables)
        by_weights -= point.settings.probabilities(state)
        by_scale = (by_weights * point.weights).sum()
        by_raw = _centred(by_weights + by_scale * tables) / gain
        gradients = [by_raw, problem.terms.gradient(state, point.factors)]
        if self.turning:
            on_target = point.settings.gradient(
                problem.target, by_tables + by_scale * point.weights
            )
            on_state = point.settings.gradient(state, point.weights)
            for origin, r, up, down in zip(
                self._origin, resolvents, on_target, on_state, strict=True
            ):
                gradients.append(_skew(2 * dagger(origin @ r) @ (up - down) @ dagger(r)))
        return np.array([cost - floor]), _packed(gradients)

    def _last_loss(self, point: PairPoint) -> tuple[float, Array]:
        """The loss without the pull of the anchor, and the next anchor."""
        floor, state = self._floor(point)
        pull = np.linalg.norm(state - self._anchor) ** 2 / (2 * self._stiffness)
        tables = self.problem.tables(point) if self.turning else self._tables
        return self._cost(point.weights, tables)[0] - floor + float(pull), state

    def _point(self, packed: Array) -> tuple[PairPoint, Array, float, list[Array]]:
        """The point, its tables, what its weights were divided by, and its turns' resolvents."""
        raw, factors, *turns = split_rows(packed, self._parts)
        bases, tables, resolvents = self._origin, self._tables, []
        if turns:
            # U (1 + K)/(1 − K) is unitary for any anti-Hermitian K.
            resolvents = [np.linalg.inv(np.eye(k.shape[-1]) - _skew(k)) for k in turns]
            bases = tuple(2 * u @ r - u for u, r in zip(bases, resolvents, strict=True))
            tables = PairSettings(bases).probabilities(self.problem.target)
        centred = _centred(raw)
        gain = -float((centred * tables).sum())
        return PairPoint(bases, centred / np.float64(gain), factors), tables, gain, resolvents

    def _floor(self, point: PairPoint) -> tuple[float, Array]:
        rest = point.settings.operator(point.weights) - self.problem.terms.operator(point.factors)
        return soft_lowest(rest, self._anchor, self._stiffness)

    def _cost(self, weights: Array, tables: Array) -> tuple[float, Array, Array]:
        """⟨W0⟩ + price·Σσ, and its gradients with respect to the weights and the tables."""
        price = max(self.problem.price, _LEAST_PRICE)
        chances = self.problem.noisy(tables, self._noise)
        means = (chances * weights).sum(axis=(1, 2), keepdims=True)
        squares = np.square(weights - means)
        deviations = np.sqrt((chances * squares).sum(axis=(1, 2), keepdims=True) + _VARIANCE_FLOOR)
        by_weights = chances * (1 + price * (weights - means) / deviations)
        by_tables = self.problem.noisy(weights + price * squares / (2 * deviations), self._noise)
        return float(means.sum() + price * deviations.sum()), by_weights, by_tables


def _centred(tables: Array) -> Array:
    return tables - tables.mean(axis=(1, 2), keepdims=True)


def _skew(matrices: Array) -> Array:
    return (matrices - dagger(matrices)) / 2


def _packed(parts: list[Array]) -> Array:
    return np.concatenate([part.ravel().view(float) for part in parts])[None]
