"""Fits and guards on simulated parity scans."""

import numpy as np
import pytest

from benchmarks.ghz_scans import ghz, scan_chances, scan_counts
from tests.apptest import checked, open_page, text_of
from witness_engine import (
    Apparatus,
    Counts,
    InputError,
    Store,
    analyze,
    counts_from_settings,
    fidelity_witness,
    fit_and_test,
)
from witness_engine.analysis import paragraph, parity_scan
from witness_engine.analysis.fitting.fit import retest
from witness_engine.charts import chart_spec, chart_svg, scan_charts
from witness_engine.training.baselines.ghz import ghz_stabiliser_witness

IONS = Apparatus(readout_percent=0.3, recorded="together")
OVER_PI = np.pi * np.arange(16) / 16


def simulated(sizes, phases, shots, rng, along_z=True, **state):
    chances = scan_chances(sizes, phases, [(0.003, 0.003)] * sum(sizes), **state)
    table = rng.multinomial([5 * shots, *[shots] * len(phases)], chances)
    return scan_counts(table, phases, along_z=along_z)


def test_eight_ions_are_entangled_and_their_phase_is_found(rng):
    for phase in (-2.0, 0.4, 2.9):
        counts = simulated([8], OVER_PI, 200, rng, phase=phase, noise=0.326)
        fit, scan = fit_and_test(counts, apparatus=IONS), parity_scan(counts)
        assert (fit.analysis.verdict, fit.analysis.depth) == ("entangled", 8)
        assert scan.phase == pytest.approx(phase, abs=0.15) and not scan.advice
        assert scan.coherence == pytest.approx(0.674 * 0.994**8, abs=3 * scan.coherence_error)
        zeros, ones = fit.witness.target.amplitudes[[0, -1]]
        assert np.angle(ones / zeros) == pytest.approx(phase, abs=0.2)
    assert analyze(fit.witness, counts, apparatus=IONS).verdict == "inconclusive"  # its own counts
    assert all(chart_svg(chart_spec(chart)) for chart in scan_charts(scan).values())


def test_a_state_that_falls_short_gets_its_depth(rng):
    counts = simulated([48], np.pi * np.arange(60) / 60, 1000, rng, phase=1, noise=0.55)
    fit = fit_and_test(counts, apparatus=IONS)
    assert fit.analysis.verdict != "entangled" and fit.analysis.depth == 24
    assert "a depth of at least 24" in fit.analysis.reason
    assert "alike in every setting" in paragraph(fit.analysis)
    again = retest(fit.witness, counts, 0, rungs=fit.rungs, apparatus=IONS)
    assert again.to_dict() == fit.analysis.to_dict()
    asked = fit_and_test(counts, apparatus=IONS, rules_out="depth:10").analysis
    assert (asked.verdict, asked.depth) == ("entangled", 11)


@pytest.mark.parametrize("sizes", [[1, 7], [17, 17], [12, 11, 11]])
def test_smaller_ghz_states_never_pass_for_larger_ones(sizes, rng):
    for phases in (OVER_PI, OVER_PI / 4):
        found = fit_and_test(simulated(sizes, phases, 100_000, rng), apparatus=IONS).analysis
        assert found.verdict != "entangled" and found.depth <= max(sizes)


def test_a_scan_of_one_fringe_is_told_which_phases_to_add(rng):
    found = fit_and_test(simulated([8], OVER_PI / 4, 2000, rng, phase=0.8), apparatus=IONS).analysis
    (advice,) = (note for note in found.notes if "too narrow" in note)
    assert "Add the phases 73." in advice and " to 140." in advice and "steps of 22.5°" in advice


def test_phases_that_are_blind_to_one_quadrature_say_so(rng):
    scan = parity_scan(simulated([8], OVER_PI[::2], 2000, rng, phase=np.pi / 2))
    assert scan.coherence < 0.03 and not scan.phase_is_known and "11.25° further" in scan.advice


def test_a_scan_with_no_z_still_gives_the_coherence(rng):
    counts = simulated([40], np.pi * np.arange(40) / 40, 5000, rng, along_z=False, noise=0.5)
    found = fit_and_test(counts, apparatus=IONS).analysis
    message = r"no setting is along Z.*coherence of 0\.39"
    assert found.verdict != "entangled" and "no setting is along Z" in found.notes[-2]
    with pytest.raises(InputError, match=message):
        analyze(fidelity_witness("ghz:40"), counts)


def test_one_setting_that_names_every_qubit_is_enough(rng):
    along_z, *others = simulated([8], OVER_PI, 200, rng).sparse
    unsized = [along_z.changed(setting="Z" * 8), *(seen.changed(qubits=None) for seen in others)]
    assert fit_and_test(Counts(sparse=tuple(unsized)), apparatus=IONS).analysis.depth == 8


def test_too_many_qubits_are_refused(rng):
    with pytest.raises(InputError, match="3 to 256 qubits, not 257"):
        fit_and_test(simulated([257], OVER_PI[:2], 10, rng))


@pytest.mark.parametrize("qubits", [6, 8, 100])
@pytest.mark.parametrize("shots", [30, 5000])
def test_z_counts_saved_as_a_parity_and_idle_circuits_are_never_entangled(qubits, shots, rng):
    witness, idle = ghz_stabiliser_witness(ghz(qubits)), shots * np.eye(qubits + 1, dtype=int)[0]
    along_z = rng.multinomial(shots, witness.shot_model.probabilities[0])
    for row in (along_z, idle):
        counts = counts_from_settings(witness, [row, row])
        found = analyze(witness, counts, apparatus="device")
        assert found.value < 0 and found.verdict != "entangled"
        if witness.has_matrix:  # as bit strings, these take the road of single outcomes
            strings = {"0" * qubits: int(row[0]), "1" * qubits: int(row[-1])}
            copied = {"Z" * qubits: strings, "X" * qubits: strings}
            assert analyze(witness, copied, apparatus="device").verdict != "entangled"
            continue
        fitted = fit_and_test(scan_counts(np.array([row, row]), np.zeros(1)), apparatus="device")
        assert fitted.analysis.verdict != "entangled" and fitted.analysis.depth == 1


def test_the_page_charts_a_scan(rng):
    counts = simulated([40], np.pi * np.arange(40) / 40, 100, rng)
    rows = (
        f"{seen.name},{ones},{count}\n"
        for seen in counts.sparse
        for ones, count in enumerate(seen.counts)
    )
    content = ("# Simulated\nsetting,ones,counts\n" + "".join(rows)).encode()
    app = open_page("photonic", witness=Store().add(fidelity_witness("ghz:40")))
    app = checked(app.file_uploader[0].upload("scan.csv", content).run())
    assert not app.error and "The parity scan has a coherence of 0.7" in text_of(app)
