import subprocess
import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.designs import (
    SIXTEEN,
    expected_shares,
    filled,
    pauli_design,
    projector_design,
)
from tests.examples import bell_witness, random_state, turned
from witness_engine import (
    AmbiguousInputError,
    InputError,
    Monitor,
    State,
    analyze,
    save_witness,
    state,
    train,
)
from witness_engine.analysis import counts_from_settings, fit_and_test
from witness_engine.analysis.fitting import dense_witness as fit_witness
from witness_engine.analysis.fitting.likelihood import likeliest_state
from witness_engine.numerics.linalg import random_kets


def all_paulis(qubits):
    return pauli_design(map("".join, product("XYZ", repeat=qubits)))


def measured(design, matrix, total, rng):
    return filled(design, rng.poisson(total * expected_shares(design, matrix)))


@pytest.mark.parametrize(
    "design",
    [
        all_paulis(2),
        projector_design(SIXTEEN, (1, 3, 2)),
        projector_design(["".join(pair) for pair in product("HVDARL", repeat=2)], (1, 3, 2)),
        projector_design(["".join(pair) for pair in product("HVDAR", repeat=2)]),
    ],
)
def test_a_turned_lopsided_pair_is_found_with_a_proved_witness(rng, design):
    matrix = turned(state("0.8|00> + 0.6i|11>"), rng).with_noise(0.1)
    fit = fit_and_test(measured(design, matrix, 40_000, rng))
    assert (fit.witness.status, fit.analysis.verdict) == ("proved", "entangled")
    assert fit.analysis.value == pytest.approx(
        fit.witness.expectation(matrix), abs=4 * fit.analysis.std_error
    )


def test_it_finds_the_best_tolerance_of_two_settings(rng):
    counts = measured(pauli_design(["XX", "ZZ"]), state("bell").with_noise(0.2), 1e7, rng)
    assert replace(fit_and_test(counts).witness, target=state("bell")).noise_tolerance >= 0.495


@pytest.mark.parametrize(
    ("rules_out", "shown"),
    [
        ("biseparable", False),
        ("0,1/2", False),
        ("0/1,2", True),
        ("fully-separable", True),
    ],
)
def test_a_pair_beside_a_third_qubit_shows_only_what_it_has(rng, rules_out, shown):
    target = turned(State.from_vector(np.kron([1, 0, 0, 1], [1, 0])), rng)
    counts = measured(all_paulis(3), target.with_noise(0.05), 1e5, rng)
    found = fit_and_test(counts, rules_out=rules_out).analysis
    assert (found.verdict == "entangled") == shown


def test_the_independent_checker_accepts_fitted_witnesses(rng, shared, tmp_path):
    pair = measured(projector_design(SIXTEEN), turned(state("bell"), rng).matrix, 1e5, rng)
    triple = measured(all_paulis(3), turned(state("w:3"), rng).with_noise(0.1), 1e5, rng)
    device = replace(triple, platform="device", readout_errors=((0.01, 0.02),) * 3)
    paths = [tmp_path / "pair.json", tmp_path / "device.json"]
    for counts, path in zip((pair, device), paths, strict=True):
        fit = fit_and_test(counts)
        assert fit.analysis.verdict == "entangled"
        save_witness(fit.witness, path)
    checker = [sys.executable, shared / "tools/check_witness.py", *paths]
    assert subprocess.check_output(checker, text=True).count('"proved": true') == 2


def test_no_event_is_both_fitted_and_tested(rng, monkeypatch):
    seen = []

    def fitted(fitter, *_, **__):
        seen.append(fitter._numbers)
        return bell_witness()

    monkeypatch.setattr(fit_witness.Fitter, "witness", fitted)
    counts = measured(pauli_design(["XX", "YY", "ZZ"]), state("bell").with_noise(0.3), 900, rng)
    fit = fit_and_test(counts)
    rest = (np.array([tally.count for tally in counts.tallies]) - seen[0]).reshape(3, 4)
    weights = np.array([setting.weights for setting in bell_witness().settings])
    assert fit.analysis.total_counts == rest.sum() == pytest.approx(450, abs=80)
    assert fit.analysis.value == pytest.approx(0.25 + ((rest * weights).sum(1) / rest.sum(1)).sum())


def test_a_new_witness_for_the_fitted_state_needs_new_counts(rng):
    old, new = (measured(all_paulis(2), state("bell").with_noise(0.1), 9_000, rng) for _ in "12")
    other = train(fit_and_test(old).witness.target, bases="XX,YY,ZZ", cache=False)
    assert "these very counts" in analyze(other, old).reason
    assert analyze(other, new).verdict == "entangled"


def test_a_violation_that_the_allowances_could_explain_is_inconclusive(rng):
    counts = measured(all_paulis(2), state("bell").with_noise(0.63), 1e7, rng)
    found = fit_and_test(counts).analysis
    assert (found.verdict, found.explaining_basis_error_deg < 2) == ("inconclusive", True)
    assert fit_and_test(counts, basis_error_deg=0, drift_percent=0).analysis.verdict == "entangled"


def test_the_seed_decides_the_split(rng):
    counts = measured(all_paulis(2), state("bell").with_noise(0.2), 5_000, rng)
    first, again, other = (fit_and_test(counts, seed=seed).analysis for seed in (1, 1, 2))
    assert first == again
    assert first.value != other.value


@pytest.mark.parametrize(
    "counts",
    [
        filled(all_paulis(2), [250] * 36),
        filled(all_paulis(2), [1] + [0] * 35),
        filled(pauli_design(["ZZ"]), [500, 0, 0, 500]),
    ],
)
def test_finding_no_witness_is_a_verdict(counts):
    for seed in range(3):
        fit = fit_and_test(counts, seed=seed)
        assert (fit.witness, fit.analysis.verdict) == (None, "not detected")
        assert "No witness was found" in str(fit)


def test_a_cancelled_fit_says_so(rng):
    counts, reports = measured(all_paulis(2), state("bell").matrix, 5_000, rng), []
    fit = fit_and_test(counts, monitor=Monitor(reports.append, lambda: True))
    assert (fit.witness, "cancelled" in fit.analysis.reason) == (None, True)
    assert 0 < reports[0].fraction < 1


def test_counts_that_are_not_whole_need_their_scale():
    with pytest.raises(AmbiguousInputError) as refusal:
        fit_and_test(filled(all_paulis(2), [2.5] * 36))
    assert refusal.value.option == "count_scale"


def test_what_cannot_be_fitted_is_refused():
    nine = filled(all_paulis(2), [9] * 36)
    six = filled(pauli_design([axis * 6 for axis in "XYZ"]), [9] * 192)
    numbered = counts_from_settings(bell_witness(), np.ones((3, 4)))
    for counts, message in [
        (filled(pauli_design(["XXXXXXXY", "ZZZZZZZZ"]), [1] * 512), "one axis for all qubits"),
        (filled(pauli_design(["X", "Z"]), [1] * 4), "two parties"),
        (replace(nine, tallies=nine.tallies[1:]), "missing from the setting of 'XX 01'"),
        (replace(six, tallies=six.tallies[1:]), "missing from the setting of 'XXXXXX 000001'"),
        (filled(projector_design(["HH", "VV", "DD"]), [9] * 3), "complete basis"),
        (replace(numbered, tallies=[replace(t, kets=None) for t in numbered.tallies]), "witness"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_and_test(counts)
    with pytest.raises(InputError, match="seed"):
        fit_and_test(nine, seed=-1)


def test_the_likeliest_state_of_exact_counts_is_the_true_one(rng):
    matrix, kets = random_state(rng, (3, 2), 3).matrix, random_kets(rng, 120, 6)
    exposures = rng.uniform(1, 5, 120)
    counts = 1e7 * exposures * np.einsum("ki,ij,kj->k", kets.conj(), matrix, kets).real
    assert likeliest_state(kets, counts, exposures) == pytest.approx(matrix, abs=1e-3)
