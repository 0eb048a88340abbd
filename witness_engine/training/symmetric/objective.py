"""The function that the search minimises, with its gradient written by hand.

The loss is the margin of the noisy target, with the offset that the factors prove. That offset is
minus the lowest eigenvalue of all blocks, and an augmented Lagrangian makes it smooth.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from witness_engine.numerics.lbfgs import split_rows
from witness_engine.numerics.linalg import Array, dagger
from witness_engine.training.symmetric.axes import Axes
from witness_engine.training.symmetric.margin import Margin
from witness_engine.training.symmetric.problem import BySplit, SymmetricPoint
from witness_engine.training.symmetric.sectors import FAR_ABOVE

# Keeps the steps finite along weights that cancel between settings.
_RIDGE = 0.1
# Few eigenvalues are low at a time, so the loss is less curved than the whole stack would say.
_STEP_SCALE = 3.0


class SymmetricObjective:
    """The loss around points of one `kind`. Each is a row of angles, weights and factors.

    Angles and weights are in units that make the loss about equally curved in every direction.
    In the names below, `by_x` is the gradient with respect to x.
    """

    def __init__(
        self, points: Sequence[SymmetricPoint], *, stiffness: float, price: float, turning: bool
    ) -> None:
        self._problem, self._stiffness, self._price = points[0].problem, stiffness, price
        self._hold(points)
        self._factors = _stacked([point.factors for point in points])
        self._angles = np.array([point.angles for point in points])
        free = np.array([point.free for point in points])
        axes = Axes(self._problem, self._angles)
        self._weights = self._normalised(np.array([point.weights for point in points]), axes)[0]
        self._fixed_axes = None if turning and free.any() else axes

        gram, speeds = axes.curvatures(self._weights)
        values, vectors = np.linalg.eigh(gram + _RIDGE * np.eye(gram.shape[1]))
        unit = _STEP_SCALE / np.sqrt(len(self._factors))
        self._weight_map = unit * vectors / np.sqrt(values[:, None])
        self._angle_units = unit * free / np.sqrt(speeds + 0.1 * speeds.mean((1, 2), keepdims=True))

        self._parts = (self._angles, _rows(self._weights), *self._factors.values())

    def start(self) -> Array:
        unmoved = np.zeros((len(self._points), self._angles[0].size + self._weights[0].size))
        return np.hstack([unmoved, *(_rows(part).view(float) for part in self._factors.values())])

    def __call__(self, rows: Array) -> tuple[Array, Array]:
        angles, raw, factors = self._unpacked(rows)
        axes = self._fixed_axes or Axes(self._problem, angles)
        weights, gain, slopes = self._normalised(raw, axes)
        # A witness that noise does not raise has left the domain.
        inside = (gain.ravel() > 0) & (np.abs(weights).max(axis=(1, 2)) < FAR_ABOVE)
        weights[~inside] = 0
        true_weights, jacobian = self._margin.true_weights(weights)
        terms = axes.terms(true_weights)
        stack = axes.stack(terms)
        offset, states = self._soft_offset(self._problem.remainders(stack, factors))
        margin, by_weights, by_probabilities = self._margin(weights, axes.probabilities)

        # The offset falls as the blocks rise, so their gradient is minus the states.
        gradient, by_stack = np.zeros_like(rows), np.zeros_like(stack)
        by_turns, by_changes, *by_factors = split_rows(gradient, self._parts)
        by_stack[:, 1:] = states[0]
        for (split, factor), by_factor in zip(factors.items(), by_factors, strict=True):
            by_factor[:] = -self._problem.sectors(split).pull_back(states[split], factor, by_stack)
        by_stack *= -1
        by_true, pulled = axes.by_weights(by_stack)
        by_weights += by_true if jacobian is None else (by_true[..., None, :] @ jacobian)[..., 0, :]
        by_scale = (by_weights * weights).sum(axis=(1, 2), keepdims=True)
        by_raw = _rows((by_weights - by_scale * slopes) / gain)
        by_changes[:] = (by_raw[:, None] @ self._weight_map)[:, 0]
        if self._fixed_axes is None:
            by_probabilities -= by_scale * weights @ self._margin.slope.mT
            by_angles = axes.by_angles(true_weights, terms, by_stack, pulled, by_probabilities)
            by_turns[:] = by_angles * self._angle_units
        return np.where(inside, offset + margin, np.inf), gradient

    def move_to(self, rows: Array) -> Sequence[SymmetricPoint]:
        """Update the multipliers and the noise levels from these rows, and return their points."""
        angles, raw, factors = self._unpacked(rows.copy())
        axes = self._fixed_axes or Axes(self._problem, angles)
        weights, *_ = self._normalised(raw, axes)
        stack = axes.stack(axes.terms(self._margin.true_weights(weights)[0]))
        remainders = self._problem.remainders(stack, factors)
        _, states = self._soft_offset(remainders)
        offsets = -sum(np.vecdot(_rows(states[a]), _rows(remainders[a])).real for a in states)
        estimates = map(self._margin.tolerance, np.ravel(offsets), weights, axes.probabilities)
        moved = [
            replace(
                point,
                angles=angles[row],
                weights=weights[row],
                factors={split: factor[row] for split, factor in factors.items()},
                multipliers={split: state[row] for split, state in states.items()},
                estimate=estimate,
            )
            for row, (point, estimate) in enumerate(zip(self._points, estimates, strict=True))
        ]
        self._hold(moved)
        return moved

    def _hold(self, points: Sequence[SymmetricPoint]) -> None:
        """What stays fixed during a pass: the multipliers, and the noise of the margin."""
        self._points, problem = points, self._problem
        multipliers = _stacked([point.multipliers for point in points])
        self._shifts = {split: state / self._stiffness for split, state in multipliers.items()}
        noises = [point.estimate for point in points]
        self._margin = Margin(problem.qubits, problem.goal, self._price, noises)

    def _unpacked(self, rows: Array) -> tuple[Array, Array, BySplit]:
        turns, changes, *parts = split_rows(rows, self._parts)
        changes = (self._weight_map @ changes[:, :, None]).reshape(self._weights.shape)
        factors = dict(zip(self._factors, parts, strict=True))
        return self._angles + turns * self._angle_units, self._weights + changes, factors

    def _normalised(self, raw: Array, axes: Axes) -> tuple[Array, Array, Array]:
        """Weights under which more noise raises ⟨W⟩ at the rate 1, their divisor, its gradient."""
        slopes = axes.probabilities @ self._margin.slope
        gain = (raw * slopes).sum(axis=(1, 2), keepdims=True)
        return raw / gain, gain, slopes

    def _soft_offset(self, remainders: BySplit) -> tuple[Array, BySplit]:
        """The most of −⟨R⟩ − ‖σ − multipliers‖²/2c over states σ, up to a constant, and that σ."""
        spectra = {
            a: np.linalg.eigh(block - self._shifts.get(a, 0)) for a, block in remainders.items()
        }
        ordered = np.sort(np.hstack([_rows(values) for values, _ in spectra.values()]))
        levels = (ordered.cumsum(axis=1) + 1 / self._stiffness) / np.arange(1, ordered.shape[1] + 1)
        level = levels.min(axis=1, keepdims=True)
        states = {}
        for split, (values, vectors) in spectra.items():
            shares = self._stiffness * np.maximum(level[:, None] - values, 0)
            used = np.count_nonzero(shares.any(axis=(0, 1)))
            low = vectors[..., :used]
            states[split] = (low * shares[..., None, :used]) @ dagger(low)
        depths = np.maximum(level - ordered, 0)
        return self._stiffness / 2 * np.vecdot(depths, depths) - level[:, 0], states


def _stacked(each: Sequence[BySplit]) -> BySplit:
    return {split: np.array([one[split] for one in each]) for split in each[0]}


def _rows(array: Array) -> Array:
    return array.reshape(len(array), -1)
