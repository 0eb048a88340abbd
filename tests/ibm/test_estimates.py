"""The state on a device, through the reconstruction that photons use. All counts are simulated."""

import re

import numpy as np
import pytest

from tests.apptest import click, finish_jobs, open_page, text_of
from tests.examples import bell_witness
from tests.ibm.witnesses import noiseless_line, random_observable
from tests.runs.test_the_state import RESEMBLES, TURNED, table
from witness_engine import (
    Counts,
    Store,
    analyze,
    jobs,
    read_counts,
    reconstruct,
    save_witness,
    state,
)
from witness_engine.counts.tallies import SeenOutcomes
from witness_engine.ibm import StateAtDelay, SweepOptions, load_sweep, simulate_sweep, sweep_report
from witness_engine.ibm.origin import origin_of
from witness_engine.runs import fit_run
from witness_engine.training.baselines.ghz import ghz_stabiliser_witness


@pytest.fixture
def imported(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_witness(bell_witness(), "bell.json")
    (tmp_path / "counts.csv").write_bytes(table())
    return cli("ibm", "import", "bell.json", "counts.csv", "--json", "--state-out", "s.json").json


def test_both_platforms_give_the_same_state(cli, imported):
    photonic = cli("analyze", "bell.json", "counts.csv", "--json").json["state"]
    for name in ("purity", "concurrence", "fidelity"):
        assert imported["points"][0]["state"][name] == pytest.approx(photonic[name], abs=1e-5)
    assert state("s.json").matrix == pytest.approx(TURNED.with_noise(0.1), abs=0.02)
    report = sweep_report(load_sweep(imported["run"])).html()
    assert re.search(RESEMBLES, report)
    assert "Readout errors are not undone" in report


def test_no_output_replaces_an_input(cli, imported, tmp_path):
    for words in (
        "import bell.json counts.csv --counts-out counts.csv",
        "circuits bell.json --out bell.json",
    ):
        assert "it would be lost" in cli("ibm", *words.split()).err
    assert (tmp_path / "counts.csv").read_bytes() == table()


def test_a_miss_leads_to_a_fit_with_the_devices_allowances(cli, imported):
    shown = cli("ibm", "show", imported["run"], "--counts-out", "again.csv").out
    command = re.search(r"witness (analyze --fit .*)", shown)[1].replace("FILE", "again.csv")
    by_command = cli(*command.split(), "--json").json
    by_page = fit_run(StateAtDelay(load_sweep(imported["run"]), 0.0).inputs_of_a_fit()).analysis
    assert (by_page.verdict, by_page.readout_percent, by_page.simulated) == ("entangled", 2, True)
    assert by_command["value"] == pytest.approx(by_page.value)


def test_the_page_designs_a_witness_that_these_counts_cannot_test(imported):
    app = open_page("ibm", run=imported["run"])
    assert re.search(RESEMBLES, text_of(app))
    app = finish_jobs(click(app, "Design the next experiment from this state"))
    assert "only a new run can test them" in text_of(app)
    witness = Store().get(jobs.recent_jobs()[0].result["witness"])
    assert origin_of(witness).target.name == "bell"
    assert "these very counts" in analyze(witness, read_counts("counts.csv")).reason


def test_the_next_experiment_repeats_the_runs_layout_and_readout_error(rng):
    options = SweepOptions(delays_us=[0], qubits=[2, 3, 1], fidelity=False)
    device = noiseless_line(readout=(0.03, 0.07))
    sweep = simulate_sweep(random_observable(rng, 3), options, device=device)
    at = StateAtDelay(sweep, 0.0)
    assert at.origin.qubits == options.qubits != sweep.qubits  # routing has moved the parties
    assert at.readout_percent == pytest.approx(5)


def test_the_page_offers_the_fit_after_a_miss(imported):
    app = finish_jobs(click(open_page("ibm", run=imported["run"]), "Fit a witness to these counts"))
    assert "Verdict: entangled (simulated data)" in text_of(app)


def test_many_qubits_are_compared_by_their_number_of_ones():
    ones = {"Z": [0, 1, 20], "X": [9, 10, 12]}
    sparse = tuple(
        SeenOutcomes(
            setting=axis * 20, outcomes=np.array(seen), counts=np.array([45, 10, 45]), by_ones=True
        )
        for axis, seen in ones.items()
    )
    found = reconstruct(
        Counts(sparse=sparse, platform="device"), ghz_stabiliser_witness(state("ghz:20"))
    )
    chart = found.prediction
    pairs = dict(zip(chart.labels, zip(chart.counts, chart.predicted, strict=True), strict=True))
    assert pairs[f"{'Z' * 20}, 20 ones"] == pytest.approx((45, 50))
    assert pairs[f"{'X' * 20}, 9 ones"] == pytest.approx((45, 0), abs=1e-9)
    assert pairs[f"{'X' * 20}, 10 ones"] == pytest.approx((10, 100 * 184_756 / 2**19))
