"""One rule chooses the allowances, says why, and suggests the other platform where it matters."""

import json
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest

from tests.examples import bell_witness
from tests.ibm.result_files import newer
from witness_engine import Apparatus, analyze, counts_from_settings, read_counts, stabiliser_witness
from witness_engine.analysis import paragraph
from witness_engine.notes import as_note
from witness_engine.reading import LabFile
from witness_engine.statistics import DEVICE


def rows(noise):
    chances = bell_witness().shot_model.noisy(noise)
    return np.random.default_rng(0).multinomial(10**6 + 1, chances)


def download():
    bits = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], bool)
    content = newer([{"c": np.repeat(bits, row // 997, axis=0)} for row in rows(0.1)])
    return read_counts(LabFile("result.json", content), settings="0,1,2")


def suggested(analysis):
    return [note.option for note in map(as_note, analysis.notes) if note.level == "warning"]


@pytest.mark.parametrize(
    ("given", "platform", "faults", "why"),
    [
        ({}, "device", (0, 0, 2), "since the file is a result from IBM"),
        ({"basis_error_deg": 1}, "device", (1, 0, 2), "since the file is a result from IBM"),
        ({"readout_percent": 0}, "device", (0, 0, 0), "since the file is a result from IBM"),
        ({"apparatus": "photons"}, "photons", (2, 2, 0), "as chosen"),
        ({"apparatus": Apparatus(drift_percent=3)}, "", (0, 3, 0), ""),
    ],
)
def test_a_figure_comes_before_a_named_platform_and_that_before_the_file(
    given, platform, faults, why
):
    found = analyze(bell_witness(), download(), **given)
    assert (found.basis_error_deg, found.drift_percent, found.readout_percent) == faults
    assert (found.platform, found.platform_reason) == (platform, why)
    assert (why in str(found)) and not suggested(found)


def test_a_stated_number_of_shots_does_not_make_a_device():
    records = [
        {
            "setting": index,
            "shots": sum(row),
            "counts": dict(zip(bell_witness().outcomes, row, strict=True)),
        }
        for index, row in enumerate(rows(0.1).tolist())
    ]
    found = analyze(bell_witness(), LabFile("run.json", json.dumps(records).encode()))
    assert (found.platform, found.platform_reason) == ("photons", "since the data do not say")


def test_the_other_platform_is_suggested_exactly_where_it_changes_the_verdict():
    witness, differed = bell_witness(), 0
    for noise in np.arange(0.58, 0.67, 0.005):
        counts = counts_from_settings(witness, rows(noise))
        usual, other = analyze(witness, counts), analyze(witness, counts, apparatus="device")
        differs = (usual.verdict == "entangled") != (other.verdict == "entangled")
        assert suggested(usual) == ["for device"] * differs and not suggested(other)
        differed += differs
    assert differed


def test_withdrawing_a_verdict_withdraws_every_bound():
    found = analyze(bell_witness(), counts_from_settings(bell_witness(), rows(0.1)))
    shown = {"schmidt_number", "negativity_at_least", "fidelity_at_least"}
    assert {bound.field for bound in found.bounds} == shown and found.holds_to_basis_error_deg
    assert found.showing_nothing().holds_to_basis_error_deg is None
    every = replace(found, verdict="inconclusive", depth=3, entangled_across=("0/1",))
    assert len(every.bounds) == 5 and every.showing_nothing().bounds == []


def test_a_stated_readout_error_is_a_floor_under_a_calibration():
    counts = counts_from_settings(bell_witness(), rows(0.1), readout_errors=((0.001, 0.01),) * 2)
    for own in (Apparatus(readout_percent=5), {"readout_percent": 5}):
        assert analyze(bell_witness(), counts, apparatus=own).readout_percent == 5
    assert analyze(bell_witness(), counts, apparatus=DEVICE).readout_percent == 2
    assert analyze(bell_witness(), counts, apparatus="device").readout_percent == 1


def test_unequal_detectors_multiply():
    """The source is an even mixture of |00000⟩, and of |+⟩ beside a GHZ state of four."""
    witness = stabiliser_witness("ghz:5")
    kets = np.array([np.eye(32)[0], np.kron([1, 1], np.eye(16)[0] + np.eye(16)[-1]) / 2])
    frames = np.array([reduce(np.kron, setting.bases) for setting in witness.settings])
    efficiencies = reduce(np.kron, [[1.02, 0.98]] * 5)
    rates = (np.abs(kets @ frames.conj()) ** 2).mean(axis=1) * efficiencies
    counts = counts_from_settings(witness, np.random.default_rng(0).poisson(1e7 * rates))
    assert analyze(witness, counts, apparatus=Apparatus(), brief=True).verdict == "entangled"
    found = analyze(witness, counts, apparatus=Apparatus(), detector_percent=2)
    assert found.verdict == "inconclusive" and "2% in each detector" in paragraph(found)
    assert found.drift_percent == pytest.approx(100 * np.tanh(5 * np.arctanh(0.02)), abs=0.01)


def test_an_error_that_is_only_rounding_gives_no_standard_errors():
    found = analyze(bell_witness(), counts_from_settings(bell_witness(), rows(0.1)))
    assert found.sigmas > 100 and replace(found, std_error=2e-13).sigmas is None
