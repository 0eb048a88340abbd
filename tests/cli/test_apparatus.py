"""The apparatus on the command line, from training to the verdict."""

import numpy as np
import pytest

from tests.examples import bell_witness
from witness_engine import load_witness, save_witness
from witness_engine.statistics import PHOTONS


@pytest.fixture
def run(cli):
    """What a command prints under --json, with its status as `exit`."""

    def answer(*words):
        done = cli(*words, "--json")
        return done.json | {"exit": done.status}

    return answer


def write_counts(path, rows, outcomes):
    lines = [
        f"{setting},{outcome},{count}"
        for setting, row in enumerate(rows)
        for outcome, count in zip(outcomes, row, strict=True)
    ]
    path.write_text("\n".join(["setting,outcome,counts", *lines]))
    return path


@pytest.fixture
def files(tmp_path):
    witness, rng = bell_witness(), np.random.default_rng(5)
    save_witness(witness, tmp_path / "bell.json")
    rows = rng.multinomial(3_000, witness.shot_model.noisy(0.3))
    return tmp_path / "bell.json", write_counts(tmp_path / "run.csv", rows, witness.outcomes)


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        ("", (2, 2, 0)),
        ("--for photons", (2, 2, 0)),
        ("--for device", (0, 0, 2)),
        ("--for device --readout-percent 5 --drift-percent 1", (0, 1, 5)),
        ("--readout-percent 3", (2, 2, 3)),
    ],
)
def test_analyze_allows_for_what_it_is_told_and_a_saved_run_keeps_it(run, files, flags, allowed):
    found = run("analyze", *files, *flags.split(), "--save", "run")
    again = run("analyze", "--run", found["run"])
    for each in (found, again):
        faults = (each["basis_error_deg"], each["drift_percent"], each["readout_percent"])
        assert faults == pytest.approx(allowed)
        assert (each["verdict"], each["mitigated_value"]) == ("entangled", None)
    assert again["p_value"] == found["p_value"]


@pytest.mark.parametrize("percent", ["-1", "51", "nan"])
def test_a_readout_error_out_of_range_is_refused(run, files, percent):
    found = run("analyze", *files, f"--readout-percent={percent}")
    assert found["exit"] == 2
    assert "readout error in percent must be a number from 0 to 50" in found["error"]


def test_the_plan_of_a_trained_witness_gives_the_verdict_that_it_promises(run, tmp_path):
    file, rng = tmp_path / "w.json", np.random.default_rng(1)
    purpose = ("--for", "device", "--noise", "local")
    trained = run("train", "0.6|00> + 0.8i|11>", "-m", 3, "--out", file, *purpose)
    planned = run("plan", file, "--at-noise", 0.1, "--count-rate", 50)
    assert planned["verdict_tolerance"] == pytest.approx(trained["verdict_tolerance"], abs=1e-6)
    assert trained["usable_local_tolerance"] > trained["verdict_tolerance"] >= 0.1
    assert (sum(planned["split"]), planned["noise"]) == (10_000, "local")
    assert sum(planned["split_needed"]) == planned["shots_needed"]
    assert planned["hours"] == pytest.approx(10_000 / 50 / 3600)

    witness = load_witness(file)
    for change, verdict in ((-0.02, "entangled"), (0.035, "inconclusive")):
        noise = 1 - (1 - trained["verdict_tolerance"] - change) * (1 - 2 * 0.02)
        rows = rng.multinomial(planned["split"], witness.shot_model.under("local").noisy(noise))
        data = write_counts(tmp_path / "run.csv", rows, witness.outcomes)
        flags = ("--for", "device", "--recorded", "together")
        assert run("analyze", file, data, *flags)["verdict"] == verdict


def test_a_plan_is_for_photons_unless_told_otherwise(run, files):
    photons, together = (run("plan", files[0], *x) for x in ([], ["--recorded=together"]))
    assert photons["apparatus"] == PHOTONS.to_dict()
    assert together["apparatus"] == PHOTONS.to_dict() | {"recorded": "together"}
    assert run("plan", files[0], "--at-noise", 0.6)["shots_needed"] is None


@pytest.mark.parametrize(
    "flag", ["--shots=0", "--shots=many", "--at-noise=1.5", "--count-rate=0", "--count-rate=nan"]
)
def test_a_plan_refuses_bad_numbers(run, files, flag):
    assert run("plan", files[0], flag)["exit"] == 2
