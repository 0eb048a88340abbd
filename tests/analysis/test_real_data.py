"""Other labs' counts, against readings that were computed without this package."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from witness_engine import AmbiguousInputError, Setting, load_witness, read_counts, state
from witness_engine.analysis import analyze, estimate_values, fit_and_test
from witness_engine.numerics.linalg import PAULI_BASES, random_unitary
from witness_engine.training.baselines import fidelity_witness

NO_ALLOWANCES = {"basis_error_deg": 0, "drift_percent": 0}
SINGLET = "2|0011> - |0101> - |0110> - |1010> - |1001> + 2|1100>"
FILES = {
    "dots": ("histograms/dot-pairs", {"center_ps": 0, "window_ps": 2000}),
    "laser": ("histograms/laser-control", {"center_ps": 0, "window_ps": 600}),
    "james": ("tables/james2001.csv", {}),
    "psi-minus": ("tables/psi-minus-36.csv", {"counts_column": "TT"}),
    "means": ("tables/phi-plus-36.csv", {"counts_column": "C4"}),
    "two-detectors": ("tables/kwiat-two-detectors.txt", {}),
    "phase": ("tables/kwiat-phase.txt", {}),
    "chsh": ("tables/chsh-angles.csv", {}),
    "manila": ("ibm/manila-4-qubit-counts.csv", {}),
    "lagos": ("ibm/lagos-4-qubit-counts.csv", {}),
}


@pytest.fixture
def read(shared):
    return lambda name, **more: read_counts(
        shared / "data" / FILES[name][0], **FILES[name][1], **more
    )


@pytest.fixture
def bell(shared):
    return lambda name: load_witness(shared / f"data/witnesses/{name}.json")


@pytest.mark.parametrize(
    ("name", "witness", "value", "error", "verdict"),
    [
        ("dots", "phi-plus", -0.4272, None, "entangled"),
        ("laser", "phi-minus", -0.0108, 0.0108 / 6.7, "inconclusive"),
        ("james", "phi-plus", -0.5138, None, "entangled"),
        ("psi-minus", "psi-minus", -0.4867, 0.0001, "entangled"),
        ("means", "phi-plus", -0.4706, None, "inconclusive"),
        ("two-detectors", "psi-plus", -0.3141, 0.0035, "entangled"),
    ],
)
def test_readings(read, bell, name, witness, value, error, verdict):
    found = analyze(bell(witness), read(name))
    assert (found.value, found.verdict) == (pytest.approx(value, abs=5e-5), verdict)
    assert error is None or found.std_error == pytest.approx(error, abs=5e-5)
    assert any("no state gives" in note for note in found.notes) == (name == "james")


def test_half_a_percent_of_drift_explains_the_laser(read, bell):
    found = analyze(bell("phi-minus"), read("laser"))
    assert found.explaining_drift_percent == pytest.approx(0.5, abs=0.05)


def test_no_split_makes_the_laser_entangled(read):
    counts = read("laser")
    assert "entangled" not in {fit_and_test(counts, seed=s).analysis.verdict for s in range(40)}


def test_means_need_their_scale(read, bell):
    assert analyze(bell("phi-plus"), read("means")).p_value is None
    with pytest.raises(AmbiguousInputError):
        fit_and_test(read("means"))
    assert analyze(bell("phi-plus"), read("means", count_scale=5)).verdict == "entangled"


def test_no_bell_witness_suits_the_pairs_with_a_phase(read, bell):
    names = ("phi-plus", "phi-minus", "psi-plus", "psi-minus")
    best = min(analyze(bell(name), read("phase")).value for name in names)
    assert best == pytest.approx(-0.075, abs=5e-4)


@pytest.mark.parametrize("name", ["dots", "james", "psi-minus", "two-detectors", "phase", "chsh"])
def test_a_fit_finds_the_entangled_pairs(read, name):
    counts = read(name)
    for seed in range(3):
        fit = fit_and_test(counts, seed=seed)
        assert (fit.witness.status, fit.analysis.verdict) == ("proved", "entangled")


@pytest.mark.parametrize(
    ("name", "verdict"), [("manila", "inconclusive"), ("lagos", "not detected")]
)
def test_the_fidelity_witness_shows_nothing_on_the_devices(read, name, verdict):
    witness, counts = fidelity_witness(state(SINGLET)), read(name)
    assert analyze(witness, counts).verdict == verdict
    assert analyze(witness, counts, **NO_ALLOWANCES).verdict == verdict


def test_the_fidelity_on_manila_from_all_81_settings(read, rng):
    """One setting that was not measured, added and taken off again, forces the full expansion."""
    witness, counts = fidelity_witness(state(SINGLET)), read("manila")
    bases, weights = (random_unitary(rng, 2), *[PAULI_BASES["Z"]] * 3), np.arange(16.0)
    padded = (*witness.settings, Setting(bases, weights), Setting(bases, -weights))
    numbers = [tally.count for tally in counts.tallies]
    (value,), (error,) = estimate_values(replace(witness, settings=padded), counts, numbers)
    unit = 15 / 16 / witness.scale
    assert (0.75 - unit * value, unit * error) == pytest.approx((0.7536, 0.0028), abs=5e-5)


def test_a_fit_with_no_allowances_finds_manila_entangled(read):
    found = fit_and_test(read("manila"), **NO_ALLOWANCES).analysis
    assert found.verdict == "entangled"
    assert found.value < -56 * found.std_error


def test_lagos_is_entangled_even_with_the_allowances_of_photons(read):
    assert fit_and_test(read("lagos")).analysis.verdict == "entangled"


@pytest.mark.parametrize(
    ("witness", "table", "value"),
    [("ghz-12-scan", "marrakesh-ghz-12", -0.0513), ("ghz-20", "h2-ghz-20", -0.3600)],
)
def test_ghz_states_of_many_qubits(shared, cli, tmp_path, witness, table, value):
    files = shared / f"data/format-2/{witness}.json", shared / f"data/large/{table}.csv"
    exact = ("--basis-error-deg", 0, "--drift-percent", 0)
    found = cli("analyze", *files, *exact, "--csv", tmp_path / "run.csv", "--json").json
    assert (found["verdict"], found["value"]) == ("entangled", pytest.approx(value, abs=5e-5))
    with (tmp_path / "run.csv").open(encoding="utf-8-sig", newline="") as file:
        listed = [float(row[2]) for row in csv.reader(file) if row[0] == "counts"]
    assert sum(listed) == found["total_counts"]


@pytest.mark.parametrize("fit", [False, True])
def test_no_separable_case_is_entangled(shared, cli, fit):
    witness = "--fit" if fit else shared / "data/witnesses/phi-plus.json"
    for path in sorted((shared / "cases/verdicts").iterdir()):
        if path.suffix == ".json":
            assert "magnify the rounding" in cli("verify", path).err
        elif fit or "dial" not in path.name:
            found = cli("analyze", witness, path, "--basis-error-deg", 1, "--json").json
            assert found["verdict"] != "entangled", path.name
