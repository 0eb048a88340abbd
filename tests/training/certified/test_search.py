import json
import math
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest

from benchmarks.pauli_sdp import best_tolerance
from tests.examples import random_state, turned
from witness_engine import NoWitnessError, State, save_witness, state, train
from witness_engine.numerics.linalg import PAULI_BASES, random_kets


@pytest.mark.parametrize(
    ("name", "settings", "shots", "known"),
    [
        ("bell", 2, "inf", 1 / 2),
        ("bell", 3, "inf", 2 / 3),
        ("ghz:3", 2, "inf", 2 / 5),
        ("max-entangled:3", 2, "inf", 3 / 5),
        ("max-entangled:3", 3, "inf", 3 / 4),
        ("w:3", 2, 10_000, 0.220),
        ("w:3", 3, 10_000, 0.356),
        ("hypergraph:3", 2, 10_000, 0.246),
        ("cluster:4", 2, 10_000, 0.305),
    ],
)
def test_known_tolerances_after_local_unitaries(name, settings, shots, known, rng):
    witness = train(turned(state(name), rng), settings, shots=shots)
    assert witness.status == "proved"
    assert len(witness.settings) == settings
    assert witness.usable_tolerance >= known - 0.002
    value = witness.expectation(witness.target.with_noise(0.1))
    assert value == pytest.approx(0.1 - witness.noise_tolerance, abs=1e-12)


def lowest_on_random_products(witness, rng):
    """Sampling, with no code of the certificate or the see-saw."""
    lowest = math.inf
    for partition in witness.partitions:
        order = [party for block in partition for party in block]
        parts = [random_kets(rng, 4000, math.prod(witness.dims[p] for p in b)) for b in partition]
        kets = reduce(lambda a, b: np.einsum("si,sj->sij", a, b).reshape(4000, -1), parts)
        kets = kets.reshape(4000, *(witness.dims[party] for party in order))
        kets = kets.transpose(0, *(1 + np.argsort(order))).reshape(4000, -1)
        lowest = min(lowest, np.vecdot(kets, kets @ witness.operator.T).real.min())
    return lowest


@pytest.mark.parametrize(
    ("seed", "dims", "rank", "rules_out"),
    [
        (1, (2, 2), 2, "biseparable"),
        (2, (3, 2), 1, "biseparable"),
        (3, (2, 4), 2, "fully-separable"),
        (4, (2, 2, 2), 1, "biseparable"),
        (5, (2, 2, 2), 2, "fully-separable"),
        (6, (2, 3, 2), 1, "biseparable"),
        (7, (2, 2, 3), 2, "0,2/1"),
        (8, (2, 2, 2, 2), 1, "0,3/1/2"),
    ],
)
def test_no_trained_witness_is_negative_on_what_it_rules_out(seed, dims, rank, rules_out):
    rng = np.random.default_rng(seed)
    witness = train(random_state(rng, dims, rank), 3, rules_out=rules_out, seed=seed)
    assert witness.status == "proved"
    assert witness.expectation(witness.target.matrix) < 0
    assert lowest_on_random_products(witness, rng) >= 0
    assert witness.lowest_found.value >= -1e-12


def test_fixed_bases_agree_with_a_semidefinite_program(rng):
    target = State.from_vector(state("w:3").vector + 0.3 * random_kets(rng, 8))
    words = ["ZZZ", "XXX", "YYY", "XYZ"]
    witness = train(target, bases=",".join(words).lower(), shots="inf")
    for setting, word in zip(witness.settings, words, strict=True):
        np.testing.assert_array_equal(setting.bases, [PAULI_BASES[axis] for axis in word])
    best = best_tolerance(target, words, 1e-6)  # no certificate proves more
    assert best + 1e-3 >= witness.noise_tolerance >= best - 1e-3


def test_fixed_bases_on_qudits_are_the_clock_and_the_shift():
    witness = train(state("max-entangled:3"), bases="ZZ,XX", shots="inf")
    assert 0.5 + 1e-9 >= witness.noise_tolerance >= 0.499  # the most for two unbiased bases


def test_a_weaker_claim_tolerates_more_noise():
    """GHZ3 stays entangled up to a noise of 4/5, and genuinely so up to 4/7."""
    weak = train(state("ghz:3"), 4, rules_out="fully-separable", shots="inf")
    assert 4 / 5 >= weak.noise_tolerance >= 4 / 7 + 0.1


def test_pauli_settings_win_a_tie():
    witness = train(state("ghz:3"), 2)
    overlaps = sorted(np.abs(setting.bases[0][0, 0]) ** 2 for setting in witness.settings)
    assert overlaps == pytest.approx([0.5, 1.0], abs=1e-12)


def test_a_witness_that_the_budget_cannot_show_comes_with_the_shots_it_needs():
    target = State(state("bell").with_noise(0.65), (2, 2))
    witness = train(target, 3, shots=1000)
    separable = 1 - 1 / (3 * 0.35)
    assert separable + 1e-9 >= witness.noise_tolerance >= separable - 1e-4
    assert witness.usable_tolerance == 0
    # Three correlations of 0.35 must add up to more than 1 by five standard errors.
    exact = (5 * 3 * math.sqrt(1 - 0.35**2) / 0.05) ** 2
    assert witness.shot_model.shots_needed(0) == pytest.approx(exact, rel=0.01)
    assert "shots needed" in str(witness)


def test_fewer_shots_are_not_bought_with_all_of_the_tolerance():
    """Three settings reach the limit 4ε/(1 + 4ε) of |00⟩ + ε|11⟩."""
    witness = train(state("|00> + 0.002|11>"), 3)
    assert witness.usable_tolerance == 0
    assert witness.noise_tolerance >= 0.8 * 0.008 / 1.008


def biseparable_mixture():
    """Entangled across every cut, yet a mixture of states that are each a product across one."""
    kets = ["|000> + |110>", "|000> + |011>", "|000> + i|101>"]
    return State.from_matrix(sum(state(ket).matrix for ket in kets))


@pytest.mark.parametrize(
    ("target", "options"),
    [
        (state("|01> + i|00>"), {"settings": 3}),
        (state("|000> + |110>"), {"settings": 3}),
        (State(state("bell").with_noise(2 / 3), (2, 2)), {"settings": 3}),
        (biseparable_mixture(), {"settings": 4, "shots": "inf"}),
        (state("ghz:3"), {"bases": "ZZZ,XZZ"}),
        (state("bell"), {"bases": "XZ,ZX"}),
    ],
)
def test_no_witness_is_found_where_none_exists(target, options):
    with pytest.raises(NoWitnessError, match="No witness was found"):
        train(target, **options)


@pytest.mark.parametrize(
    ("name", "settings", "least"), [("james2001.csv", 2, 0.439), ("manila-4-qubit.csv", 3, 0.117)]
)
def test_measured_states_pass_the_independent_checker(name, settings, least, shared, tmp_path):
    save_witness(train(state(shared / "data" / "targets" / name), settings), tmp_path / "w.json")
    command = [sys.executable, shared / "tools" / "check_witness.py", tmp_path / "w.json"]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert report["proved"]
    assert report["usable_tolerance"] >= least
