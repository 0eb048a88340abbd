"""Counts from any quantum computer: imported, uploaded, fitted and judged as a device's."""

import json
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.apptest import checked, click, finish_jobs, open_page, text_of
from tests.ibm.test_page import fill
from tests.io.array_files import npy
from witness_engine import AmbiguousInputError, analyze, save_witness, state
from witness_engine.ibm.sweeps.uploads import assess_upload
from witness_engine.numerics.linalg import PAULI_BASES, outcome_probabilities
from witness_engine.reading import LabFile, read_circuits
from witness_engine.store import Store
from witness_engine.training.baselines import fidelity_witness

TARGET = state("0.8|00> + 0.36i|01> + 0.48|11>")
WORDS = list(map("".join, product("XYZ", repeat=2)))


def simulated(bases, rng):
    """With party 0 on the left."""
    chances = outcome_probabilities(TARGET.matrix, bases).clip(0)
    shots = rng.multinomial(3001, chances / chances.sum()).tolist()
    return dict(zip(("00", "01", "10", "11"), shots, strict=True))


def as_qiskit_prints(seen):
    return Counter({bits[::-1]: count for bits, count in seen.items() if count})


@pytest.fixture
def tomography(rng):
    return {word: simulated([PAULI_BASES[axis] for axis in word], rng) for word in WORDS}


def test_a_witnesss_own_settings_need_the_bit_order(rng):
    witness = fidelity_witness(TARGET)
    # The same operator, with party 0's outcomes named the other way round.
    turned = (
        replace(s, bases=(s.bases[0][:, ::-1], s.bases[1]), weights=s.weights[[2, 3, 0, 1]])
        for s in witness.settings
    )
    witness = replace(witness, settings=tuple(turned))
    seen = {str(n): simulated(setting.bases, rng) for n, setting in enumerate(witness.settings)}
    content = json.dumps({key: as_qiskit_prints(each) for key, each in seen.items()}).encode()
    with pytest.raises(AmbiguousInputError, match="which end"):
        assess_upload(witness, read_circuits(content, "run.json"))
    with pytest.raises(AmbiguousInputError, match="which end"):
        analyze(witness, LabFile("run.json", content))
    sweep = assess_upload(witness, read_circuits(content, "run.json", bit_order="qiskit"))
    wanted = analyze(witness, seen, apparatus="device")
    assert sweep.points[0].readings["trained"].p_value == pytest.approx(wanted.p_value)
    assert wanted.verdict == "entangled"


def test_import_and_analyze_for_a_device_agree(cli, tomography, tmp_path):
    save_witness(fidelity_witness(TARGET), witness := tmp_path / "witness.json")
    (printed := tmp_path / "log.txt").write_text(
        "\n".join(repr(as_qiskit_prints(seen)) for seen in tomography.values())
    )
    rows = [list(seen.values()) for seen in tomography.values()]
    (array := tmp_path / "run.npy").write_bytes(npy(np.array(rows) / 3001))
    wanted = analyze(witness, tomography, apparatus="device")
    for flags in (
        [printed, "--bit-order=qiskit"],
        [array, "--bit-order=left", "--count-scale=3001"],
    ):
        flags += ["--settings=pauli", "--json"]
        imported = cli("ibm", "import", witness, *flags).json["points"][0]
        analysed = cli("analyze", witness, *flags, "--for=device").json
        for found in (imported, analysed):
            assert found["value"] == pytest.approx(wanted.value)
            assert found["allowance"] == pytest.approx(wanted.allowance)


def test_mitigated_counts_get_no_p_value_unless_vouched_for(tomography):
    content = json.dumps({word: {"mitigated": seen} for word, seen in tomography.items()}).encode()
    circuits = read_circuits(content, "run.json", bit_order="left")
    for vouched in (False, True):
        sweep = assess_upload(fidelity_witness(TARGET), circuits, raw_counts=vouched)
        assert (sweep.points[0].readings["trained"].verdict == "entangled") == vouched


def test_the_page_asks_what_an_array_of_frequencies_leaves_open(tomography):
    rows = np.array([list(seen.values()) for seen in tomography.values()]) / 3001
    page = open_page("ibm", witness=Store().add(fidelity_witness(TARGET)))
    checked(page.radio[0].set_value("Results from elsewhere").run())
    checked(page.file_uploader[0].set_value(("run.npy", npy(rows), "text/plain")).run())
    checked(page.text_input(key="files/question/settings").set_value("pauli").run())
    checked(page.selectbox(key="files/question/bit_order").set_value("left").run())
    checked(page.number_input(key="files/default/count_scale").set_value(3001).run())
    assert "Verdict: entangled" in text_of(click(page, "Analyse"))


def test_the_page_fits_a_witness_with_none_in_the_store(tomography):
    text = "\n".join(repr(as_qiskit_prints(seen)) for seen in tomography.values())
    page = open_page("ibm")
    checked(page.radio[0].set_value("Results from elsewhere").run())
    checked(page.file_uploader[0].set_value(("log.txt", text.encode(), "text/plain")).run())
    assert "which setting each of its 9 circuits" in text_of(click(page, "Fit and test"))
    fill(page, "Setting of each circuit", "pauli")
    fill(page, "Readout error, at most (%)", "1, 1.5")
    assert "which end of an outcome" in text_of(click(page, "Fit and test"))
    checked(page.selectbox(key="files/question/bit_order").set_value("qiskit").run())
    shown = text_of(finish_jobs(click(page, "Fit and test")))
    assert "Verdict: entangled" in shown and "readout errors of up to 1.5%" in shown
    reopened = text_of(open_page("ibm", fit=Store().runs()[0].id))
    assert "Verdict: entangled" in reopened and "--" not in reopened
