import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks.designs import SIXTEEN, expected_shares, filled, pauli_design, projector_design
from benchmarks.false_alarms import SIZES, false_alarms, scenarios
from tests.examples import bell_witness
from witness_engine import InputError, WitnessError
from witness_engine.analysis import Counts, analyze, counts_from_settings
from witness_engine.statistics import DEVICE

WITNESS = bell_witness()
NO_ALLOWANCES = {"basis_error_deg": 0, "drift_percent": 0}


def bell_counts(right, wrong, **fields):
    agree, differ = [right, wrong, wrong, right], [wrong, right, right, wrong]
    return counts_from_settings(WITNESS, [agree, differ, agree], **fields)


@pytest.mark.parametrize(
    ("right", "wrong", "verdict", "reason"),
    [
        (450, 50, "entangled", "2° of misalignment and 2% of drift"),
        (10, 0, "entangled", "show entanglement"),
        (2, 0, "inconclusive", "too few counts"),
        (68_000, 32_000, "inconclusive", "could explain it"),
        (2_000, 1_000, "not detected", "does not show that the state is separable"),
        (250, 250, "not detected", "not negative"),
    ],
)
def test_verdicts(right, wrong, verdict, reason):
    found = analyze(WITNESS, bell_counts(right, wrong, vouched=True))
    correlation = (right - wrong) / (right + wrong)
    assert found.value == pytest.approx((1 - 3 * correlation) / 4)
    variance = 3 * (1 - correlation**2) / 16 / (2 * (right + wrong))
    assert found.std_error == pytest.approx(math.sqrt(variance))
    assert (found.verdict, reason in found.reason) == (verdict, True)
    assert (found.p_value < 0.01) == (verdict == "entangled")
    assert found.p_value_without_allowances <= found.p_value


@pytest.mark.parametrize(
    ("right", "wrong", "said", "unsaid"),
    [
        (69_700, 30_300, "and you allowed for 2°. As it stands, 2° of mis", "too few"),
        (71_000, 29_000, "the allowance for 2° of misalignment and 2% of drift takes 9", "few"),
        (36, 14, "too few counts", "allowance for"),
    ],
)
def test_the_reason_names_the_obstacle(right, wrong, said, unsaid):
    found = analyze(WITNESS, bell_counts(right, wrong, vouched=True))
    assert found.verdict == "inconclusive"
    assert said in found.reason
    assert unsaid not in found.reason


def test_the_reason_names_a_starved_setting():
    rows = [[9_001, 1_003, 998, 8_990], [1, 2, 2, 0], [9_011, 1_020, 985, 9_002]]
    found = analyze(WITNESS, counts_from_settings(WITNESS, rows))
    assert "scarcest in the setting of s1_00, which has 5" in found.reason


def test_a_verdict_notes_that_the_witness_was_trained_for_another_apparatus():
    witness, counts = replace(WITNESS, apparatus=DEVICE), bell_counts(451, 50)
    assert "trained for 2% of readout error" in analyze(witness, counts).notes[-1]
    assert not analyze(witness, counts, apparatus="device").notes


def test_counts_that_are_not_whole_get_no_p_value():
    found = analyze(WITNESS, bell_counts(45_000.2, 50.4))
    assert (found.verdict, found.p_value) == ("inconclusive", None)
    assert "scale" in found.reason
    assert analyze(WITNESS, bell_counts(45_000.2 * 5, 50.4 * 5)).verdict == "entangled"


def test_an_invalid_witness_is_refused():
    with pytest.raises(WitnessError, match=r"invalid.*-0\.01"):
        analyze(replace(WITNESS, offset=0.24), bell_counts(450, 50))


def test_a_searched_witness_says_so():
    assert "searched" not in analyze(WITNESS, bell_counts(450, 50)).reason
    assert "searched" in analyze(replace(WITNESS, certificate=None), bell_counts(450, 50)).reason


def test_rounding_in_the_witness_is_no_violation():
    witness = replace(WITNESS, offset=0.25 - WITNESS.slack / 2)
    found = analyze(witness, bell_counts(2e14, 1e14, vouched=True), **NO_ALLOWANCES)
    assert found.value < 0
    assert found.verdict == "not detected"


def test_a_setting_with_no_counts_is_taken_at_its_worst():
    rows = [[500, 0, 0, 500], [0, 0, 0, 0], [500, 0, 0, 500]]
    found = analyze(WITNESS, counts_from_settings(WITNESS, rows))
    assert (found.verdict, found.value) == ("not detected", pytest.approx(0))
    assert "s1_00, s1_01" in found.notes[0]


def test_an_empty_normalising_basis_gives_no_violation():
    numbers = [0 if set(label) <= set("HV") else 99 for label in SIXTEEN]
    found = analyze(WITNESS, filled(projector_design(SIXTEEN), numbers))
    assert (found.verdict, found.value) == ("inconclusive", pytest.approx(0.5))
    assert "HH, HV, VH, VV" in found.notes[1]


@pytest.mark.parametrize("counts", [Counts(tallies=()), bell_counts(0, 0)])
def test_no_counts_at_all_are_refused(counts):
    with pytest.raises(InputError, match="no counts"):
        analyze(WITNESS, counts)


def test_a_value_below_every_state_gets_a_warning():
    design = projector_design(SIXTEEN)
    numbers = (1e6 * expected_shares(design, WITNESS.target.matrix)).round()
    numbers[SIXTEEN.index("DD")] += 5_000
    assert "no state gives a value below -0.5" in analyze(WITNESS, filled(design, numbers)).notes[1]
    assert not analyze(WITNESS, bell_counts(500, 0)).notes


def test_the_background_is_subtracted_beside_the_verdict_only():
    counts = bell_counts(1_400, 1_000)
    known = replace(counts, tallies=tuple(replace(t, background=1_000) for t in counts.tallies))
    for noisy in (known, replace(counts, noise_fraction=1_000 / 1_200)):
        found = analyze(WITNESS, noisy)
        assert found.subtracted_value == pytest.approx(-0.5)
        assert found.verdict == "not detected"
        assert "-0.5000 (not used for the verdict)" in str(found)


def test_the_summary_labels_simulated_data_and_keeps_the_readers_notes():
    text = str(analyze(WITNESS, bell_counts(450, 50, simulated=True, notes=("R is H + iV.",))))
    assert text.startswith("Verdict: entangled (simulated data)")
    assert "-0.3500 ± 0.0082" in text
    assert text.endswith("Note: R is H + iV.")


@settings(max_examples=60)
@given(
    st.sampled_from([pauli_design(["XX", "YY", "ZZ"]), projector_design(SIXTEEN, (1, 1e-3, 5))]),
    st.lists(st.sampled_from([0, 0, 1, 0.5, 7, 1e4, 1e15]), min_size=16, max_size=16),
    st.floats(0, 180),
    st.floats(0, 99),
)
def test_any_counts_give_plain_finite_json(design, numbers, degrees, percent):
    counts = filled(design, [1, *numbers][: len(design.tallies)])
    found = analyze(WITNESS, counts, basis_error_deg=degrees, drift_percent=percent)
    document = found.to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    assert {"value", "std_error", "p_value", "noise_fraction", "verdict"} <= set(document)
    assert found.verdict != "entangled" or found.value + found.allowance < 0


@pytest.mark.parametrize("scenario", scenarios(), ids=lambda scenario: scenario.name)
def test_false_alarms_are_rare_at_every_size(scenario, rng):
    """A short run of benchmarks/false_alarms.py."""
    if scenario.witness:
        exact = filled(scenario.design, 1e6 * scenario.shares)
        assert analyze(scenario.witness, exact).value == pytest.approx(0, abs=1e-9)
    trials, sizes = (6, SIZES) if scenario.witness else (1, SIZES[1:3])
    assert np.mean([false_alarms(scenario, size, trials, rng)[0] for size in sizes]) <= 0.01
