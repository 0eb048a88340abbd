"""The short cuts that keep thousands of settings quick, against the long way."""

from dataclasses import replace

import numpy as np
import pytest

from witness_engine.numerics.linalg import kron
from witness_engine.statistics import bet
from witness_engine.statistics.fixed_test import FixedTest
from witness_engine.statistics.readout import covering_readout


def test_the_readout_of_many_settings_is_covered_at_little_more_cost(rng):
    weights, errors = rng.normal(size=(130, 128)), rng.uniform(0, 0.03, (130, 7, 2))
    raised = covering_readout(weights, errors)
    for row in range(len(weights)):
        real = errors[row] * rng.integers(2, size=(7, 2))
        confusion = kron(np.array([[1 - a, a], [b, 1 - b]]) for a, b in real)
        assert (confusion @ raised[row] >= weights[row] - 1e-12).all()
    least = (covering_readout(weights[:5], errors[:5]) - weights[:5]).mean()
    assert least <= (raised - weights)[:5].mean() < 1.1 * least


def test_a_sample_of_the_rows_sizes_a_bet_as_well_as_all_do(rng, monkeypatch):
    weights = rng.normal(size=(600, 4)) * rng.exponential(size=(600, 1)) ** 2
    forecast, shots = rng.dirichlet(np.ones(4), 600), rng.integers(5, 50, 600).astype(float)
    sampled = bet.Bet.sized(0.0, weights, forecast, shots, 5.0)
    monkeypatch.setattr(bet, "_MOST_ROWS_SEARCHED", 600)
    whole = bet.Bet.sized(0.0, weights, forecast, shots, 5.0)
    assert sampled.stake == pytest.approx(whole.stake, rel=0.1)


@pytest.mark.parametrize("repeats", [1, 64])
def test_a_shifted_test_has_the_bet_that_it_would_size_itself(repeats, rng):
    weights = np.tile(rng.normal(size=(3, 4)), repeats)
    forecast = rng.dirichlet(np.ones(4 * repeats), 3)
    test = FixedTest(0.2, weights, weights, forecast, np.array([50.0, 300.0, 900.0]))
    moved, afresh = test.shifted(0.37).bet, replace(test, offset=0.57).bet
    assert moved.fee == pytest.approx(afresh.fee) and moved.fee > test.bet.fee
    assert moved.log_returns == pytest.approx(afresh.log_returns)
