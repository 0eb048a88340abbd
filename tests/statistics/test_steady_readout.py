"""The readout allowance of a parity witness: its size, its reach, and a search for holes."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.ghz_scans import ghz, lowest_under_any_readout, random_witness
from witness_engine import (
    Apparatus,
    analyze,
    counts_from_settings,
    fidelity_witness,
    load_witness,
    plan,
    stabiliser_witness,
)
from witness_engine.analysis.evidence import gather
from witness_engine.counts.tallies import Counts, SeenOutcomes
from witness_engine.statistics import bet, covering
from witness_engine.statistics.steady_readout import ASSUMPTION, stuck_allowance
from witness_engine.training.baselines.ghz import ghz_fidelity_witness


def allowance(witness, error):
    return stuck_allowance(witness.shot_model.shape, error)


@pytest.mark.parametrize("qubits", [12, 28, 256])
def test_for_the_fidelity_it_does_not_grow_with_the_size(qubits):
    assert allowance(fidelity_witness(f"ghz:{qubits}"), 0.05) / 0.05 == pytest.approx(0.155, 0.02)


@pytest.mark.parametrize(
    ("qubits", "claim"),
    [(3, "biseparable"), (3, "fully-separable"), (4, "biseparable"), (4, "fully-separable")],
)
def test_no_state_and_no_readout_gets_past_it(qubits, claim, rng):
    for error in (0.05, 0.4):
        witness = random_witness(qubits, claim, rng)
        assert lowest_under_any_readout(witness, error, rng) >= -allowance(witness, error) - 1e-9


def test_the_search_comes_near_it_and_so_could_find_a_hole(rng):
    witness = ghz_fidelity_witness(ghz(4))
    assert 0.8 < -lowest_under_any_readout(witness, 0.02, rng) / allowance(witness, 0.02) <= 1


@pytest.mark.parametrize("target", ["ghz:4", "ghz:20"])
def test_a_baseline_gets_it_and_says_so_but_its_negativity_does_not(target, rng):
    witness = fidelity_witness(target)
    counts = counts_from_settings(witness, rng.multinomial(50_000, witness.shot_model.noisy(0.4)))
    device = Apparatus(readout_percent=5, recorded="together")
    found = analyze(witness, counts, apparatus=device)
    assert found.verdict == "entangled" and ASSUMPTION in found.notes
    assert found.allowance == pytest.approx(allowance(witness, 0.05), abs=1e-6)
    estimator = (evidence := gather(witness, counts)).expansion.estimator
    on_any_state = estimator.tested(evidence.numbers, device.allowances(witness.dims), 0).value
    assert found.negativity_at_least <= max(-on_any_state, 0) * 1.1 < -found.value - found.allowance


def test_it_is_not_used_without_the_shape_or_for_one_partition():
    assert fidelity_witness("w:3").shot_model.shape is None
    assert fidelity_witness("ghz:3", rules_out="0/1,2").shot_model.shape is None


def test_an_axis_that_was_measured_the_other_way_round_changes_the_allowance(rng):
    """A stuck qubit then turns the sign of some parities and not of the others."""
    witness = fidelity_witness("ghz:8")
    rows = rng.multinomial(20_000, witness.shot_model.noisy(0.1))
    names = ["Z", *(f"90@{22.5 * m + 180 * (m % 2)}" for m in range(8))]
    sparse = (
        SeenOutcomes(setting=name, outcomes=np.arange(9), counts=row, by_ones=True)
        for name, row in zip(names, rows, strict=True)
    )
    shape = gather(witness, Counts(sparse=tuple(sparse))).expansion.estimator.expected.shape
    assert shape.floor == pytest.approx(0, abs=1e-9)
    assert not np.allclose(
        np.abs(shape.couplings(1)), np.abs(witness.shot_model.shape.couplings(1))
    )


def test_the_plan_of_many_qubits_is_kept(rng):
    witness = replace(fidelity_witness("ghz:40"), noise="local")
    device = Apparatus(readout_percent=0.5, recorded="together")
    found = plan(witness, apparatus=device, shots=20_000)
    noise = 1 - (1 - found.verdict_tolerance) * (1 - 0.01)
    chances = witness.shot_model.under("local").noisy(noise)
    runs = (counts_from_settings(witness, rng.multinomial(found.split, chances)) for _ in range(20))
    verdicts = [analyze(witness, counts, apparatus=device).verdict for counts in runs]
    assert found.verdict_tolerance > 0.005 and verdicts.count("entangled") >= 15


def test_merging_equal_weights_changes_no_test(monkeypatch):
    witness = stabiliser_witness("ghz:40")
    device = Apparatus(basis_error_deg=0.1, drift_percent=1)
    merged = plan(witness, apparatus=device).verdict_tolerance
    for module in (bet, covering):
        monkeypatch.setattr(module, "merge_equal", lambda weights, chances: None)
    assert plan(witness, apparatus=device).verdict_tolerance == pytest.approx(merged) != 0


@pytest.mark.parametrize(
    ("name", "data"),
    [("ghz-12-scan", "marrakesh-ghz-12"), ("ghz-20", "h2-ghz-20"), ("ghz-32", "h2-ghz-32")],
)
def test_the_real_scans_are_entangled_on_a_device(shared, name, data):
    witness = load_witness(shared / "data" / "format-2" / f"{name}.json")
    found = analyze(witness, shared / "data" / "large" / f"{data}.csv", apparatus="device")
    assert found.verdict == "entangled" and found.allowance < 0.004
