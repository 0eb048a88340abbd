"""Raised weights hold on every state, whatever the forecast, and cost little on the forecast."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from witness_engine.numerics.linalg import complex_normal, dagger, kron
from witness_engine.states.dicke import ones_of_each_string
from witness_engine.statistics.allowances import Allowances
from witness_engine.statistics.covering import covering_angle
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.statistics.outcomes import JointOutcomes
from witness_engine.statistics.raising import Raising
from witness_engine.statistics.shots import moments

TOGETHER = np.array([True])


def furthest_turn(generator, degrees):
    """exp(iH), scaled until the ket that moves most has moved by nearly the whole angle."""
    generator = generator + dagger(generator)
    np.fill_diagonal(generator, 0)
    turn = expm(
        1j * math.radians(degrees) / 2 * generator / np.linalg.norm(generator, axis=0).max()
    )
    assert np.abs(turn.diagonal()).min() >= math.cos(math.radians(degrees) / 2) - 1e-12
    return turn


def least_margin(raised, weights, turn):
    """The least, over all states, of the raised mean after the turn less the true mean."""
    return np.linalg.eigvalsh((turn * raised) @ dagger(turn) - np.diag(weights))[0]


@pytest.mark.parametrize("angle", [0.01, 0.3, 1.5])
def test_the_bound_by_angle_holds_for_any_two_distributions_that_close(rng, angle):
    weights, forecast = rng.normal(size=(20, 5)) ** 3, rng.dirichlet(np.full(5, 0.5), 20)
    raised = covering_angle(weights, forecast, np.full(20, angle))
    for chances in (forecast, *rng.dirichlet(np.full(5, 0.3), (30, 20))):
        roots = np.sqrt(chances)
        downhill = -roots * (raised - moments(chances, raised)[0][:, None])
        downhill /= np.linalg.norm(downhill, axis=1, keepdims=True)
        moved = np.square(math.cos(angle) * roots + math.sin(angle) * downhill)
        assert (np.vecdot(moved, raised) >= np.vecdot(chances, weights) - 1e-9).all()


def test_the_bound_by_angle_costs_twice_the_angle_times_the_spread(rng):
    weights, forecast = rng.normal(size=(20, 8)), rng.dirichlet(np.full(8, 3), 20)
    cost = np.vecdot(forecast, covering_angle(weights, forecast, np.full(20, 0.01)) - weights)
    assert cost == pytest.approx(0.02 * np.sqrt(moments(forecast, weights)[1]), rel=0.03)


@pytest.mark.parametrize("dims", [(2, 2), (2, 2, 2), (3, 2), (8,)])
@pytest.mark.parametrize("degrees", [2, 30])
def test_every_raising_holds_for_turned_bases(rng, dims, degrees):
    size, allowances, classes = (
        math.prod(dims),
        Allowances(basis_error_deg=degrees),
        JointOutcomes(dims),
    )
    for _ in range(8):
        weights, forecast = rng.normal(size=(1, size)) ** 3, rng.dirichlet(np.full(size, 0.7), 1)
        raising = Raising(weights, classes, allowances, TOGETHER)
        paired = classes.covering_turns(weights, forecast, allowances.ket_distance)
        for _ in range(10):
            turn = kron(furthest_turn(complex_normal(rng, d, d), degrees) for d in dims)
            for raised in (raising.flat, raising.tuned(forecast), paired):
                assert least_margin(raised[0], weights[0], turn) >= -1e-9


def test_eight_levels_that_each_turn_by_the_angle_are_covered():
    """Every low level leaks into every high one, which moves a mean by 2sR and not by sR."""
    allowances, weights = Allowances(basis_error_deg=2), np.repeat([[0.0, 1.0]], 4, axis=1)
    turn = furthest_turn(np.kron([[0, 1], [0, 0]], np.ones((4, 4))), 2)
    moved = -least_margin(weights[0], weights[0], turn)
    assert moved == pytest.approx(2 * allowances.ket_distance, rel=1e-3)
    raising = Raising(weights, JointOutcomes((8,)), allowances, TOGETHER)
    for raised in (raising.flat, raising.tuned(np.full((1, 8), 1 / 8))):
        assert 0 <= least_margin(raised[0], weights[0], turn) < 0.02 * moved


def test_qudit_kets_that_all_lean_one_way_stay_within_the_distance():
    allowances, kets = Allowances(basis_error_deg=2), np.eye(8) * math.cos(math.radians(1))
    kets[0, 1:] = kets[1, 0] = allowances.ket_distance
    distance = allowances.setting_distance((8,))
    assert 0.99 * distance < np.linalg.norm(kets - np.eye(8), 2) <= distance


def test_the_bounds_for_numbers_of_ones_hold_on_states_of_any_symmetry(rng):
    classes, ones = NumbersOfOnes(4), ones_of_each_string(4)
    weights, forecast = rng.normal(size=(1, 5)), rng.dirichlet(np.ones(5), 1)
    raised = classes.covering_turns(weights, forecast, math.sin(math.radians(5)))
    for _ in range(40):
        turn = kron(furthest_turn(complex_normal(rng, 2, 2), 10) for _ in range(4))
        assert least_margin(raised[0, ones], weights[0, ones], turn) >= -1e-9
    errors, joint = np.broadcast_to([0.02, 0.07], (1, 4, 2)), JointOutcomes((2,) * 4)
    assert classes.covering_readout(weights, errors)[:, ones] == pytest.approx(
        joint.covering_readout(weights[:, ones], errors)
    )
    assert classes.party_ranges(weights) == pytest.approx(joint.party_ranges(weights[:, ones]))


@pytest.mark.parametrize("together", [True, False])
def test_no_allowance_for_qubits_is_above_the_share_of_the_range(rng, together):
    allowances = Allowances(basis_error_deg=2, drift_percent=2)
    weights, forecast = rng.normal(size=(30, 8)) ** 3, rng.dirichlet(np.full(8, 0.3), 30)
    raising = Raising(weights, JointOutcomes((2, 2, 2)), allowances, np.full(30, together))
    s = math.sin(math.radians(1))
    share = (3 * s if together else (1 + s) ** 3 - (1 - s**2) ** 1.5) + 0.010002
    assert (raising.flat - weights <= share * np.ptp(weights, axis=1, keepdims=True) + 1e-12).all()
    assert (np.vecdot(forecast, raising.tuned(forecast) - raising.flat) <= 1e-12).all()
