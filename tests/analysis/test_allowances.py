"""Each bound against the worst fault that a direct search finds."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.designs import (
    SIXTEEN,
    expected_shares,
    filled,
    own_design,
    pauli_design,
    projector_design,
)
from benchmarks.fault_search import Rig
from tests.examples import bell_witness
from witness_engine import Apparatus, InputError, State, state
from witness_engine.analysis import analyze
from witness_engine.analysis.evidence import gather
from witness_engine.gallery import GALLERY
from witness_engine.numerics.linalg import dagger, kron, random_kets, random_unitary
from witness_engine.statistics import PHOTONS
from witness_engine.statistics.allowances import Allowances
from witness_engine.statistics.readout import covering_readout, undoing_readout

TWELVE = ["".join(pair) for basis in ("HV", "DA", "RL") for pair in product(basis, basis)]
THREE = pauli_design(["XX", "YY", "ZZ"])


def turn(rng, size, degrees):
    """A unitary that turns by exactly this angle on the Bloch sphere."""
    frame = random_unitary(rng, size)
    phases = np.exp(1j * math.radians(degrees) / 2 * (-1) ** np.arange(size))
    return (frame * phases) @ dagger(frame)


def confusion(errors):
    return kron([np.array([[1 - up, up], [down, 1 - down]]) for up, down in errors])


def boundary_state(rng):
    ket = random_kets(rng, 2)
    return State.from_vector(np.kron(ket, ket.conj())).matrix


@pytest.mark.parametrize("dims", [(2, 2), (2, 2, 2), (3, 2)])
@pytest.mark.parametrize("degrees", [2, 40])
def test_turned_bases_move_a_setting_by_no_more_than_the_bound(rng, dims, degrees):
    allowances = Allowances(basis_error_deg=degrees)
    weights = rng.normal(size=(1, math.prod(dims))) ** 3
    bound = allowances.misalignment_shifts(weights, dims, np.array([True]))[0]
    frames = [kron(turn(rng, size, degrees) for size in dims) for _ in range(300)]
    moved = max(np.linalg.norm((u * weights) @ dagger(u) - np.diag(weights[0]), 2) for u in frames)
    assert 0.5 * bound < moved <= bound
    assert bound <= np.ptp(weights) * 2 * len(dims) * math.sin(math.radians(degrees) / 4)


@pytest.mark.parametrize("dims", [(2, 2), (2, 2, 2), (3, 2)])
def test_projectors_turned_one_by_one_stay_within_their_distances(rng, dims):
    allowances, size = Allowances(basis_error_deg=5), math.prod(dims)
    for _ in range(40):
        kets = np.array(
            [kron(turn(rng, d, 5) for d in dims)[:, outcome] for outcome in range(size)]
        )
        assert np.linalg.norm(kets[0, 1:]) <= allowances.projector_distance(dims) + 1e-12
        states = random_kets(rng, 200, size)
        seen = np.abs(states @ dagger(kets)) ** 2
        moved = np.abs(seen / seen.sum(axis=1, keepdims=True) - np.abs(states) ** 2).sum(axis=1) / 2
        assert moved.max() <= allowances.setting_distance(dims)


def test_the_drift_distance_is_the_worst_case():
    share = np.linspace(0, 1, 100_001)
    moved = 1.3 * share / (1.3 * share + 0.7 * (1 - share)) - share
    assert Allowances(drift_percent=30).drift_distance == pytest.approx(moved.max())


@pytest.mark.parametrize("labels", [TWELVE, SIXTEEN])
@pytest.mark.parametrize(("degrees", "percent"), [(2, 0), (0, 2), (2, 2), (9, 20)])
def test_the_worst_bench_within_the_allowances_is_not_entangled(rng, labels, degrees, percent):
    """Every projector is turned, and its rate changed, in the direction that lowers the value."""
    witness, design, matrix = bell_witness(), projector_design(labels), boundary_state(rng)
    rows = np.array([kron(np.outer(k, k.conj()) for k in t.kets).ravel() for t in design.tallies])
    weights = np.linalg.lstsq(rows.T, (witness.operator - np.eye(4) / 4).ravel())[0].real
    if labels is SIXTEEN:
        weights = np.linalg.solve(rows.T, witness.operator.ravel()).real
    rates = []
    for tally, weight in zip(design.tallies, weights, strict=True):
        turned = [np.kron(*(turn(rng, 2, degrees) @ k for k in tally.kets)) for _ in range(30)]
        chances = [(ket.conj() @ matrix @ ket).real for ket in turned]
        rates.append(
            min(chances) * (1 - percent / 100) if weight > 0 else max(chances) * (1 + percent / 100)
        )
    counts = filled(design, np.round(1e10 * np.array(rates)))
    fooled = analyze(witness, counts, basis_error_deg=0, drift_percent=0)
    allowed = analyze(witness, counts, basis_error_deg=degrees, drift_percent=percent)
    assert fooled.value < -100 * fooled.std_error
    assert allowed.verdict == "inconclusive"
    assert 0 < allowed.value + allowed.allowance < 0.8 * allowed.allowance


@pytest.mark.parametrize("design", [THREE, projector_design(TWELVE), projector_design(SIXTEEN)])
def test_the_explaining_faults_just_cancel_the_violation(design):
    witness = bell_witness()
    counts = filled(design, (1e8 * expected_shares(design, witness.target.with_noise(0.5))).round())
    counts = replace(counts, vouched=True)
    found = analyze(witness, counts)
    for faults in [(found.explaining_basis_error_deg, 0), (0, found.explaining_drift_percent)]:
        again = analyze(witness, counts, basis_error_deg=faults[0], drift_percent=faults[1])
        assert again.allowance == pytest.approx(0.125, abs=1e-4)
        assert again.verdict == "inconclusive"


@pytest.mark.parametrize("largest", [0.02, 0.3, 1.0])
def test_covering_weights_hold_for_every_readout_up_to_the_stated_one(rng, largest):
    weights, errors = rng.normal(size=(1, 8)) ** 3, rng.uniform(0, largest, (3, 2))
    covering = covering_readout(weights, errors[None])[0]
    corners = np.array(list(product((0, 1), repeat=6))).reshape(-1, 3, 2)
    margins = [
        (confusion(errors * share) @ covering - weights[0]).min()
        for share in [*corners, *rng.uniform(size=(50, 3, 2))]
    ]
    assert min(margins) == pytest.approx(0, abs=1e-12)


def test_mitigation_inverts_the_readout(rng):
    weights, errors = rng.normal(size=(1, 8)), rng.uniform(0, 0.1, (3, 2))
    assert confusion(errors) @ undoing_readout(weights, errors[None])[0] == pytest.approx(
        weights[0]
    )


def read_on_device(matrix, true_errors, stated_errors):
    ideal = expected_shares(THREE, matrix).reshape(3, 4)
    counts = filled(THREE, (1e9 * ideal @ confusion(true_errors)).round().ravel())
    # Expected counts agree between settings, as measured ones never would.
    return replace(counts, platform="device", readout_errors=stated_errors, vouched=True)


@pytest.mark.parametrize("share", [1, 0.5])
def test_biased_readout_cannot_make_a_product_state_entangled(share):
    errors = ((0.0, 0.1), (0.0, 0.1))
    ket = [math.cos(math.pi / 8), math.sin(math.pi / 8)]
    matrix, biased = State.from_vector(np.kron(ket, ket)).matrix, np.array(errors) * share
    unaware = analyze(bell_witness(), read_on_device(matrix, biased, None))
    aware = analyze(bell_witness(), read_on_device(matrix, biased, errors))
    assert (unaware.verdict, aware.verdict) == ("entangled", "inconclusive")
    assert aware.value + aware.allowance > 0
    assert "readout errors are not known" in unaware.notes[0]


def test_a_calibration_that_overstates_the_error_fools_only_the_mitigated_value(rng):
    counts = read_on_device(boundary_state(rng), np.zeros((2, 2)), ((0.05, 0.05),) * 2)
    found = analyze(bell_witness(), counts)
    assert found.mitigated_value < -0.05
    assert found.verdict != "entangled"


def test_a_good_device_keeps_its_verdict_and_mitigation_recovers_the_value():
    errors = ((0.01, 0.03), (0.02, 0.005))
    found = analyze(bell_witness(), read_on_device(state("bell").matrix, errors, errors))
    assert found.verdict == "entangled"
    assert 0 < found.allowance < 0.01
    assert found.mitigated_value == pytest.approx(-0.5, abs=1e-6)
    assert (found.basis_error_deg, found.drift_percent) == (0, 0)


def test_unnumbered_outcomes_take_the_larger_error_and_are_not_mitigated():
    errors = ((0.0, 0.04), (0.04, 0.0))
    counts = read_on_device(state("bell").with_noise(0.3), errors, errors)
    bare = replace(counts, tallies=tuple(replace(t, outcome=None) for t in counts.tallies))
    found = analyze(bell_witness(), bare)
    larger = analyze(bell_witness(), replace(counts, readout_errors=((0.04, 0.04),) * 2))
    assert found.allowance == pytest.approx(larger.allowance)
    assert found.mitigated_value is None


@pytest.mark.parametrize("option", ["basis_error_deg", "drift_percent"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 500, "2"])
def test_bad_allowances_are_refused(option, value):
    with pytest.raises(InputError, match="must be a number from 0"):
        analyze(bell_witness(), filled(THREE, range(12)), **{option: value})


@pytest.mark.parametrize("errors", [((0.1, 0.1),), ((0.1, -0.1),) * 2, ((math.nan, 0),) * 2])
def test_bad_readout_errors_are_refused(errors):
    with pytest.raises(InputError, match=r"[Rr]eadout error"):
        analyze(bell_witness(), replace(filled(THREE, range(12)), readout_errors=errors))


@pytest.mark.parametrize(
    ("exhibit", "apparatus", "labels"),
    [
        ("bell", PHOTONS, None),
        ("bell", PHOTONS, SIXTEEN),
        ("ghz:3", replace(PHOTONS, recorded="together", readout_percent=2), None),
        ("max-entangled:3", replace(PHOTONS, recorded="together"), None),
    ],
)
def test_a_search_fools_the_witness_only_with_faults_beyond_those_allowed_for(
    rng, exhibit, apparatus, labels
):
    """A short run of benchmarks/fault_search.py."""
    (witness,) = (each.load() for each in GALLERY if each.target == exhibit)
    design = own_design(witness, together=apparatus.together)
    rig = Rig(witness, projector_design(labels) if labels else design, apparatus)
    assert rig.worst(apparatus, 1, rng).value >= 0
    assert rig.worst(Apparatus(basis_error_deg=0.5, drift_percent=0.5), 1, rng).value < 0


def test_a_limit_on_readout_error_only_raises_a_calibration():
    errors = ((0.01, 0.05), (0.04, 0.0))
    counts = read_on_device(state("bell").with_noise(0.3), errors, errors)
    raised = analyze(bell_witness(), replace(counts, readout_errors=((0.03, 0.05), (0.04, 0.03))))
    assert analyze(bell_witness(), counts, readout_percent=3).allowance == raised.allowance
    named, plain = (analyze(bell_witness(), counts, apparatus=x) for x in ("device", None))
    assert named.allowance == plain.allowance < raised.allowance


@pytest.mark.parametrize("design", [THREE, projector_design(TWELVE), projector_design(SIXTEEN)])
def test_the_free_numbers_see_only_the_totals(rng, design):
    numbers = rng.poisson(3_000 * expected_shares(design, state("bell").with_noise(0.2))) * 1.0
    shuffled = rng.permuted(numbers.reshape(-1, 4), axis=1).ravel()
    first, second = (
        gather(bell_witness(), filled(design, each))
        .expansion.estimator.tested(each, PHOTONS.allowances((2, 2)), 0)
        .test
        for each in (numbers, shuffled)
    )
    assert (numbers != shuffled).any()
    assert np.array_equal(first.tuned, second.tuned)
    assert np.array_equal(first.bet.log_returns, second.bet.log_returns)
