"""The symmetric form, held against the same witness in the full space."""

import json
from dataclasses import replace

import numpy as np
import pytest

from witness_engine import InputError, load_witness, state
from witness_engine.numerics.linalg import complex_normal, kron, random_kets, random_unitary
from witness_engine.states import SymmetricState
from witness_engine.states.dicke import embedding
from witness_engine.training.baselines import fidelity_witness, stabiliser_witness
from witness_engine.witness.file import witness_from_dict, witness_to_dict, witness_to_json
from witness_engine.witness.forms.symmetric import symmetric_witness
from witness_engine.witness.forms.symmetric.blocks import SplitFactor


def random_witness(qubits, seed):
    rng = np.random.default_rng([qubits, seed])
    factors = tuple(
        SplitFactor(a, 0.2 * complex_normal(rng, (a + 1) * (qubits - a + 1), 2))
        for a in range(1, qubits // 2 + 1)
    )
    target = SymmetricState(amplitudes=random_kets(rng, qubits + 1))
    weights = rng.normal(size=(3, qubits + 1))
    return symmetric_witness(target, random_unitary(rng, 2, 3), weights, rng.normal(), factors)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("qubits", range(3, 7))
def test_the_blocks_and_the_full_space_give_one_floor(qubits, seed):
    witness = random_witness(qubits, seed)
    dense = witness.expanded()
    assert witness.proved_floor == pytest.approx(dense.proved_floor, abs=1e-10)
    for noise in (0, 0.4):
        assert witness.shot_model.value(noise) == pytest.approx(dense.shot_model.value(noise))
        assert np.allclose(witness.shot_model.deviations(noise), dense.shot_model.deviations(noise))
    valid = replace(witness, offset=witness.offset - witness.proved_floor)
    assert valid.status == valid.expanded().status == "proved"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("qubits", range(3, 7))
def test_an_invalid_witness_is_broken_by_a_real_state(qubits, seed):
    witness = random_witness(qubits, seed)
    invalid = replace(witness, offset=witness.offset - witness.lowest_found.value - 1e-3)
    dense, found = invalid.expanded(), invalid.lowest_found
    assert invalid.status == "invalid"
    assert dense.proved_floor < -1e-3 + 1e-9
    singlet = np.array([0, 1, -1, 0]) / np.sqrt(2)
    parts = [singlet] * found.singlets + [embedding(len(g) - 1) @ g for g in found.groups]
    ket = kron(part[:, None] for part in parts).ravel()
    assert dense.expectation(np.outer(ket, ket.conj())) == pytest.approx(-1e-3)
    if qubits < 6:
        assert dense.lowest_found.value == pytest.approx(-1e-3, abs=1e-6)


@pytest.mark.parametrize("text", ["ghz:8", "|0>^{⊗13} + e^(0.7i)|1>^{⊗13}"])
def test_the_ghz_baselines_have_their_textbook_tolerances(text):
    qubits = state(text).parties
    fidelity, stabiliser = fidelity_witness(text), stabiliser_witness(text)
    assert (len(fidelity.settings), len(stabiliser.settings)) == (qubits + 1, 2)
    assert fidelity.status == stabiliser.status == "proved"
    assert fidelity.noise_tolerance == pytest.approx(0.5 / (1 - 2.0**-qubits))
    assert stabiliser.noise_tolerance == pytest.approx(1 / (3 - 4 / 2**qubits))


def test_a_lopsided_ghz_state_has_a_fidelity_witness():
    witness = fidelity_witness("0.6|0>^{⊗9} + 0.8i|1>^{⊗9}")
    assert witness.status == "proved"
    assert witness.noise_tolerance == pytest.approx(0.36 / (1 - 2.0**-9))


def test_a_huge_value_on_white_noise_hides_no_negative_state():
    witness = stabiliser_witness("ghz:12")
    first, second = witness.settings
    steep = replace(first, weights=first.weights + 1e8 * (np.arange(13) == 6))
    cheat = replace(witness, settings=(steep, second), offset=witness.offset - 1e-3)
    assert cheat.scale > 1e7
    assert cheat.status == "invalid"


def test_a_file_keeps_the_witness_and_its_id():
    witness = stabiliser_witness("|0>^{⊗9} + i|1>^{⊗9}")
    document = json.loads(witness_to_json(witness))
    assert (document["format"], document["form"], document["qubits"]) == (2, "symmetric", 9)
    loaded = witness_from_dict(document)
    assert (loaded.fingerprint, loaded.status) == (witness.fingerprint, "proved")
    del document["certificate"][-1]
    assert witness_from_dict(document).status == "searched"


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (["qubits"], 40, "qubits"),
        (["qubits"], "8", "qubits"),
        (["qubits"], 9, r"settings\[0\].weights"),
        (["form"], "round", "form"),
        (["rules_out"], "fully-separable", "rules_out"),
        (["target", "re"], [1] * 9, "target must have a norm"),
        (["target", "im"], [0] * 8, "target.im"),
        (["settings", 1, "basis", "re"], [[1, 1], [0, 1]], r"settings\[1\].basis is not unitary"),
        (["settings", 0], {"weights": []}, r"settings\[0\] has no field 'basis'"),
        (["certificate", 0, "split"], 5, r"certificate\[0\].split"),
        (["certificate", 1, "split"], 1, r"certificate\[1\].split"),
        (["certificate", 2, "factor", "re"], [[0]], r"certificate\[2\].factor.re"),
        (["offset"], None, "offset"),
    ],
)
def test_a_malformed_file_names_the_field(path, value, named):
    place = document = witness_to_dict(stabiliser_witness("ghz:8"))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(InputError, match=named):
        witness_from_dict(document)


@pytest.mark.parametrize("name", ["ghz-12-scan", "ghz-20", "ghz-32", "w-8"])
def test_files_from_another_program_are_proved(shared, name):
    path = shared / "data" / "format-2" / f"{name}.json"
    witness = load_witness(path)
    assert witness.proved_floor >= -witness.slack
    assert witness.noise_tolerance == pytest.approx(json.loads(path.read_text())["noise_tolerance"])
