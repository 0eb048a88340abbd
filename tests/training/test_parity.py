"""Training for GHZ states by the cone program."""

import numpy as np
import pytest

from benchmarks.ghz_scans import ghz, scan_chances
from witness_engine import InputError, NoWitnessError, fidelity_witness, train
from witness_engine.states.bloch import axis_basis
from witness_engine.training.parity.program import Prices, best_on_scan


@pytest.mark.parametrize(
    ("target", "settings", "options", "usable"),
    [
        ("ghz:32", 2, {}, 0.305),
        ("ghz:20", 2, {"noise": "local"}, 0.0276),
        ("|0>^{⊗100} + i|1>^{⊗100}", 5, {}, 0.46),
    ],
)
def test_it_reaches_its_tolerance(target, settings, options, usable):
    witness = train(target, settings, **options)
    assert witness.status == "proved" and len(witness.settings) == settings
    assert witness.goal.tolerance(witness.shot_model) >= usable


def test_a_whole_scan_is_no_worse_than_the_textbook():
    assert (
        train("ghz:48", 49).usable_tolerance >= fidelity_witness("ghz:48").usable_tolerance - 1e-4
    )


def test_an_apparatus_that_leaves_no_verdict_still_gets_a_witness():
    witness = train("ghz:60", 2, apparatus="device", noise="local")
    assert witness.verdict_tolerance == 0 and witness.usable_local_tolerance > 0.009


def test_named_phases_are_kept():
    witness = train("ghz:40", bases="90@1,180@0,90@4.5,Z,Y")
    assert witness.status == "proved" and witness.usable_tolerance > 0.3
    assert np.allclose(witness.settings[2].bases[39], axis_basis(np.pi / 2, np.radians(4.5)))


def test_settings_that_cannot_serve_are_explained():
    with pytest.raises(InputError, match="setting 2 is neither"):
        train("ghz:40", bases="Z,45@0")
    with pytest.raises(NoWitnessError):
        train("ghz:40", bases="Z,90@2.25")  # a node of the fringe


def test_a_few_misread_qubits_do_no_worse_than_the_textbook():
    trained = train("ghz:3", 4, apparatus="device", max_seconds=1)
    textbook = fidelity_witness("ghz:3").shot_model
    assert trained.verdict_tolerance >= trained.goal.tolerance(textbook) - 1e-3


@pytest.mark.parametrize(("span", "sigmas"), [(np.pi, 11.3), (np.pi / 4, 4.0)])
def test_the_best_weights_for_eight_ions(span, sigmas):
    phases, shots = span * np.arange(16) / 16, np.array([1000, *[200] * 16])
    bases = np.array([np.eye(2), *(axis_basis(np.pi / 2, phase) for phase in phases)])
    chances = scan_chances([8], phases, [(0, 0)] * 8, noise=0.35 / (1 - 2**-8))
    witness = best_on_scan(
        ghz(8), bases, chances, "biseparable", Prices(sigmas=sigmas, shots=shots)
    )
    weights = witness.shot_model.weights
    means = np.vecdot(chances, weights)
    error = np.sqrt(((np.vecdot(chances, weights**2) - means**2) / shots).sum())
    assert -(witness.offset + means.sum()) / error >= sigmas
