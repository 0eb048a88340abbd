import cvxpy as cp
import numpy as np
import pytest

from tests.examples import random_state
from witness_engine.analysis.guards.feasibility import Bounds, solve
from witness_engine.analysis.guards.ranges import share_range, tangent_of_turned, turned
from witness_engine.numerics.linalg import complex_normal


def widening_needed(kets, bounds):
    """By an independent solver. It is negative where a state fits with room to spare."""
    state, u, room = cp.Variable((4, 4), hermitian=True), cp.Variable(nonneg=True), cp.Variable()
    chances = cp.real(cp.sum(cp.multiply(kets.conj() @ state, kets), axis=1))
    conditions = [
        state >> 0,
        cp.real(cp.trace(state)) == 1,
        u <= bounds.largest_u[0, 0],
        chances >= bounds.low[0] + u * bounds.low_slope[0] - room,
        chances <= bounds.high[0] + u * bounds.high_slope[0] + room,
    ]
    return cp.Problem(cp.Minimize(room), conditions).solve("SCS", eps=1e-6)


def test_the_program_agrees_with_a_general_solver(rng):
    outcomes = []
    for blur in np.linspace(0, 0.04, 14):
        kets = complex_normal(rng, 24, 4)
        kets /= np.linalg.norm(kets, axis=1, keepdims=True)
        true = ((kets.conj() @ random_state(rng, (2, 2)).matrix) * kets).sum(axis=1).real
        seen = np.abs(true + blur * rng.normal(size=24))[None]
        steady = np.arange(24) < 12
        bounds = Bounds(
            low=seen * ~steady - 0.02,
            low_slope=1.2 * seen * steady,
            high=seen * ~steady + 0.02,
            high_slope=1.2 * seen * steady,
            largest_u=np.array([[2.0]]),
        )
        needed, solved = widening_needed(kets, bounds), solve(kets, bounds, 600)
        if abs(needed) > 1e-3:
            assert (solved.found[0], solved.refuted[0]) == (needed < 0, needed > 0)
            outcomes.append(needed > 0)
    assert 3 <= sum(outcomes) <= len(outcomes) - 3


@pytest.mark.parametrize("angle", [0.02, 0.4, -0.02, -0.4])
def test_a_tangent_errs_on_the_wide_side_everywhere(angle):
    chances = np.linspace(0, 1, 201)
    intercepts, slopes = tangent_of_turned(chances[:, None], angle)
    assert (np.sign(angle) * (intercepts + slopes * chances - turned(chances, angle)) > -1e-9).all()


@pytest.mark.parametrize("shots", [1, 10, 300, 10**5])
def test_the_ranges_hold_the_true_chances_at_any_count(rng, shots):
    chances = np.array([1e-4, 0.01, 0.2, 0.7899])
    counts = rng.multinomial(shots, chances, 50_000).astype(float)
    low, high = share_range(counts, counts, np.ones(1))
    assert ((chances < low) | (chances > high)).sum() <= 1
