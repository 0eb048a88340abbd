from dataclasses import replace

import numpy as np
import pytest

from witness_engine import InputError, limit, state, verify
from witness_engine.numerics.linalg import random_unitary
from witness_engine.states.dicke import powers
from witness_engine.training.baselines.ghz import ghz_fidelity_witness, ghz_stabiliser_witness
from witness_engine.verification.comparison import baselines_for
from witness_engine.witness.forms.symmetric import symmetric_witness


def turned_ghz_witness(qubits=9):
    """Without its certificate, and with complex blocks."""
    plain, turn = (
        ghz_stabiliser_witness(state(f"ghz:{qubits}")),
        random_unitary(np.random.default_rng(0), 2),
    )
    target = replace(plain.target, amplitudes=powers(turn, qubits)[-1] @ plain.target.amplitudes)
    bases = [turn @ setting.bases[0] for setting in plain.settings]
    return symmetric_witness(target, bases, plain.shot_model.weights, plain.offset)


def test_a_certificate_is_rechecked_and_sampling_finds_nothing():
    found = verify(ghz_fidelity_witness(state("ghz:12")), samples=500)
    assert (found.status, found.certificate, found.corrected) == ("proved", "checked", None)
    assert found.lowest_value == pytest.approx(0, abs=1e-8)
    assert (found.sampling.samples, found.sampling.negative) == (500, 0)


def test_a_missing_certificate_is_found():
    found = verify(turned_ghz_witness())
    assert (found.status, found.certificate) == ("proved", "found")
    assert found.corrected.status == "proved"


def test_a_forged_certificate_is_never_proved():
    sound = ghz_stabiliser_witness(state("ghz:8"))
    halved = tuple(replace(entry, factor=entry.factor / 2) for entry in sound.certificate)
    found = verify(replace(sound, certificate=halved))
    assert (found.status, found.certificate) == ("searched", "forged")
    assert found.corrected.status == "proved"


def test_a_low_offset_is_broken_and_corrected():
    sound = turned_ghz_witness()
    found = verify(replace(sound, offset=sound.offset - 0.02))
    assert found.status == "invalid"
    assert found.lowest_value == pytest.approx(-0.02, abs=1e-7)
    assert found.corrected.status == "proved"
    assert found.corrected.offset == pytest.approx(sound.offset, abs=1e-4)


def test_a_witness_that_only_a_singlet_breaks_is_invalid():
    """The total spin squared, less 1, is 19 on every symmetric state."""
    spin = (4 - np.arange(9.0)) ** 2
    bases = [np.eye(2), [[1, 1], [1, -1]] / np.sqrt(2), [[1, 1], [1j, -1j]] / np.sqrt(2)]
    found = verify(symmetric_witness(state("w:8"), bases, [spin] * 3, -1.0))
    assert (found.status, found.lowest_value) == ("invalid", pytest.approx(-1))
    assert found.to_dict()["breaking_state"]["lines"] == [
        "qubits 0 to 7: singlets (|01⟩ − |10⟩)/√2, pair by pair"
    ]


def test_what_needs_the_full_matrix_says_so():
    witness = ghz_stabiliser_witness(state("ghz:20"))
    with pytest.raises(InputError, match="DMSO needs the full matrix"):
        verify(witness, dmso=True)
    with pytest.raises(InputError, match="limit needs the full matrix"):
        limit("ghz:20")
    assert {k: len(w.settings) for k, w in baselines_for(witness).items()} == {
        "fidelity": 21,
        "stabiliser": 2,
    }
