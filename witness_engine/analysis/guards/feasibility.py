"""Whether any state has chances within given bounds: a semidefinite program, solved in NumPy.

Accelerated projected gradients either reach such a state, or reach weights that prove there is
none. Only that proof refutes, so a slow descent cannot turn honest counts away.
"""

from dataclasses import dataclass, fields

import numpy as np

from witness_engine.numerics.linalg import Array, dagger

# A chance this far outside its bounds, as a share of their distance, counts as inside.
_NEAR_ENOUGH = 0.01
# The descent aims this far inside the bounds at first, so that it soon crosses them.
_INSET, _INSET_DECAY = 0.35, 0.98
_STEPS_BETWEEN_PROOFS = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    """low + low_slope·u ≤ ⟨k|ρ|k⟩ ≤ high + high_slope·u, for some u from 0 to `largest_u`.

    u stands for one over the unknown rate, and is near 1. A row is a problem, and a column a ket.
    """

    low: Array
    low_slope: Array
    high: Array
    high_slope: Array
    largest_u: Array

    def rows(self, chosen: Array) -> "Bounds":
        return Bounds(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    def at(self, u: Array) -> tuple[Array, Array]:
        return self.low + self.low_slope * u, self.high + self.high_slope * u


@dataclass(frozen=True, eq=False)
class Solved:
    """For each problem: whether a state was found, or shown not to exist, and the last chances."""

    found: Array
    refuted: Array
    chances: Array


def solve(kets: Array, bounds: Bounds, steps: int) -> Solved:
    """Decide each row of `bounds`, within `steps`. `kets` has a row for each of their columns."""
    count, size = len(bounds.low), kets.shape[1]
    solved = Solved(np.zeros(count, bool), np.zeros(count, bool), np.zeros(bounds.low.shape))
    # Single precision is enough to descend, and twice as fast. A proof is checked in double.
    rough = np.asfortranarray(kets, np.complex64)
    rough_bras = np.asfortranarray(rough.conj())

    def operator(weights: Array) -> Array:
        return (rough.T * weights[:, None, :].astype(np.float32)) @ rough_bras

    low, high = bounds.at(np.ones((count, 1)))
    widths = np.clip(high - low, 1e-9, 1)
    stiffness = 1 / np.maximum(widths, 0.1 * widths.mean(axis=1, keepdims=True))
    # Half of one over the largest curvature, along the state and along u.
    state_step = 0.5 / np.linalg.eigvalsh(operator(stiffness))[:, -1, None, None]
    slopes = np.maximum(bounds.low_slope, bounds.high_slope)
    u_step = 0.5 / ((stiffness * slopes**2).sum(axis=1, keepdims=True) + 1e-30)

    open_rows, age = np.arange(count), np.zeros((count, 1))
    state = last_state = np.broadcast_to(np.eye(size, dtype=complex) / size, (count, size, size))
    u = last_u = np.minimum(bounds.largest_u, 1)
    chances = last_chances = np.full(widths.shape, 1 / size)
    for step in range(steps):
        momentum = age / (age + 3)
        ahead = state + momentum[:, :, None] * (state - last_state)
        ahead_u = u + momentum * (u - last_u)
        ahead_chances = chances + momentum * (chances - last_chances)
        low, high = bounds.at(ahead_u)
        inset = _INSET * _INSET_DECAY**step * widths
        under = stiffness * np.maximum(low + inset * (low > 0) - ahead_chances, 0)
        over = stiffness * np.maximum(ahead_chances - high + inset * (high < 1), 0)
        pull = operator(under - over)
        u_pull = (over * bounds.high_slope - under * bounds.low_slope).sum(axis=1, keepdims=True)

        last_state, last_u, last_chances = state, u, chances
        state = _nearest_state(ahead + state_step * pull)
        u = np.clip(ahead_u + u_step * u_pull, 0, bounds.largest_u)
        chances = ((state.astype(np.complex64) @ rough.T) * rough_bras.T).sum(axis=1).real
        uphill = ((ahead - state).conj() * (state - last_state)).real.sum(axis=(1, 2)) > 0
        age = np.where(uphill[:, None], 0, age + 1)

        low, high = bounds.at(u)
        found = (np.maximum(low - chances, chances - high) <= _NEAR_ENOUGH * widths).all(axis=1)
        refuted = np.zeros_like(found)
        if (step + 1) % _STEPS_BETWEEN_PROOFS == 0:
            # The bounds force Tr(ρ·pull) up to `needed`, and no state gets above an eigenvalue.
            needed = (under * bounds.low - over * bounds.high).sum(axis=1)
            needed -= (np.maximum(u_pull, 0) * bounds.largest_u)[:, 0]
            needed -= 1e-9 * (under + over).sum(axis=1)
            for row in np.flatnonzero(~found & (needed > np.linalg.eigvalsh(pull)[:, -1])):
                exact = (kets.T * (under - over)[row]) @ kets.conj()
                refuted[row] = needed[row] > np.linalg.eigvalsh(exact)[-1]
        solved.found[open_rows], solved.refuted[open_rows] = found, refuted
        solved.chances[open_rows] = chances
        if (left := ~(found | refuted)).all():
            continue
        if not left.any():
            break
        bounds, open_rows, age = bounds.rows(left), open_rows[left], age[left]
        state, u, chances = state[left], u[left], chances[left]
        last_state, last_u, last_chances = last_state[left], last_u[left], last_chances[left]
        widths, stiffness = widths[left], stiffness[left]
        state_step, u_step = state_step[left], u_step[left]
    return solved


def _nearest_state(hermitian: Array) -> Array:
    values, vectors = np.linalg.eigh(hermitian)
    shifts = (np.cumsum(values[:, ::-1], axis=1) - 1) / np.arange(1, values.shape[1] + 1)
    kept = np.maximum(values - shifts.max(axis=1, keepdims=True), 0)
    return (vectors * kept[:, None, :]) @ dagger(vectors)
