"""The parity proof, against the dense check, the independent checker and bad files."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.ghz_scans import ghz, random_witness
from witness_engine import (
    InputError,
    fidelity_witness,
    load_witness,
    save_witness,
    stabiliser_witness,
    state,
    train,
    verify,
)
from witness_engine.numerics.linalg import kron
from witness_engine.states.bloch import axis_basis
from witness_engine.witness.fields import matrix_to_dict
from witness_engine.witness.file import witness_from_dict, witness_to_dict
from witness_engine.witness.forms.parity import in_oldest_format
from witness_engine.witness.seesaw import lowest_product_state

CLAIMS = [(3, "biseparable"), (3, "fully-separable"), (4, "biseparable"), (4, "depth:2")]
CLAIMS += [(5, "biseparable"), (5, "depth:2"), (6, "biseparable"), (6, "depth:2")]


def as_vector(product):
    kets = []
    for group, (first, second) in zip(product.groups, product.ket.reshape(-1, 2), strict=True):
        kets.append(np.zeros((2**group.size, 1), complex))
        kets[-1][[2**group.ones - 1, -(2**group.ones)], 0] = first, second
    return kron(kets).ravel()


@pytest.mark.parametrize(("qubits", "claim"), CLAIMS)
def test_random_witnesses_agree_with_the_dense_check(qubits, claim, rng):
    for lowered in (0, 0.03, 0, 0.03)[: 2 if qubits > 4 else 4]:
        witness = random_witness(qubits, claim, rng)
        witness = replace(witness, offset=witness.offset - lowered)
        dense, found = witness.expanded(), witness.lowest_found
        searched = lowest_product_state(dense.operator, dense.dims, dense.partitions[::3], starts=4)
        assert witness.proved_floor == pytest.approx(-lowered, abs=1e-10)
        assert dense.proved_floor == pytest.approx(-lowered, abs=1e-9)
        assert searched.value >= witness.proved_floor - 1e-10
        assert np.unique(witness.form.spectrum(witness).round(8)) == pytest.approx(
            np.unique(np.linalg.eigvalsh(dense.operator).round(8)), abs=1e-7
        )
        vector = as_vector(found)
        assert dense.expectation(np.outer(vector, vector.conj())) == pytest.approx(found.value)
        assert max(map(len, found.partition)) <= witness.tested_claim.depth
        if claim == "biseparable":  # the condition is then necessary too
            assert found.value == pytest.approx(-lowered, abs=1e-8)
            assert witness.status == dense.status == ("invalid" if lowered else "proved")
            assert in_oldest_format(witness).proved_floor == pytest.approx(-lowered, abs=1e-9)


def test_the_chances_on_a_lopsided_target_are_borns(rng):
    witness = replace(random_witness(5, "biseparable", rng), target=ghz(5, 1.1, 0.3))
    dense = witness.expanded()
    assert witness.shot_model.value(0) == pytest.approx(dense.expectation(dense.target.matrix))


@pytest.mark.parametrize("qubits", [33, 256])
def test_the_textbook_witnesses_have_their_known_tolerances(qubits):
    target = f"|0>^{{⊗{qubits}}} + e^(0.7i)|1>^{{⊗{qubits}}}"
    for build, tolerance in ((fidelity_witness, 1 / 2), (stabiliser_witness, 1 / 3)):
        witness = build(target)
        assert witness.status == "proved"
        assert witness.noise_tolerance == pytest.approx(tolerance)


def test_what_format_2_holds_is_still_written_in_it():
    formats = [witness_to_dict(stabiliser_witness(f"ghz:{n}"))["format"] for n in (32, 33)]
    assert formats == [2, 3]


def test_an_invalid_witness_of_many_qubits_shows_the_state_that_breaks_it():
    witness = fidelity_witness("ghz:100")
    found = verify(replace(witness, offset=witness.offset - 0.01))
    assert (found.status, found.lowest_value) == ("invalid", pytest.approx(-0.01))
    assert found.breaking_lines[0].startswith("qubit") and "99" in found.breaking_lines[-1]
    assert found.corrected.status == "proved"


def test_a_witness_of_a_depth_does_not_pass_for_a_stronger_claim():
    weak = train("ghz:60", 5, rules_out="depth:20")
    assert weak.status == "proved" and weak.noise_tolerance > 0.7
    assert replace(weak, rules_out="depth:30").status == "invalid"
    assert replace(weak, rules_out="biseparable").status == "invalid"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["qubits"], 257, "from 3 to 256"),
        (["settings", 1, "basis"], matrix_to_dict(axis_basis(1.57, 0)), r"\[1\].basis is 89.95"),
        (["settings", 1, "weights", 5], 0.3, "whether the number of ones is even"),
        (["target", "re"], [0.6, 0.8, *[0] * 39], "first and last amplitude"),
        (["rules_out"], [[0], list(range(1, 40))], "not the one partition"),
        (["format"], 2, "from 3 to 32"),
        (["form"], "parity", "form must be"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(path, value, message):
    document = place = witness_to_dict(stabiliser_witness("ghz:40"))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(InputError, match=message):
        witness_from_dict(document)


@pytest.mark.parametrize(
    "target", ["ghz:257", "w:33", "|0>^{⊗257} + |1>^{⊗257}", "|GHZ_40>+|W_40>"]
)
def test_a_state_past_the_limits_is_refused(target):
    with pytest.raises(InputError, match="256"):
        state(target)


def test_the_independent_checker_proves_each_file(shared, tmp_path):
    witnesses = [
        fidelity_witness("ghz:256"),
        stabiliser_witness("ghz:9", rules_out="fully-separable"),
        train("|0>^{⊗50} - 2i|1>^{⊗50}", 4, rules_out="depth:7", noise="local"),
        train("ghz:64", 3, rules_out="fully-separable"),
        train("ghz:14", 4),
    ]
    files = [tmp_path / f"{index}.json" for index in range(len(witnesses))]
    for witness, file in zip(witnesses, files, strict=True):
        save_witness(witness, file)
    command = [sys.executable, shared / "tools" / "check_witness.py", *files]
    lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert [(r["proved"], r["faults"]) for r in map(json.loads, lines)] == [(True, [])] * len(files)
    assert load_witness(shared / "data" / "format-3" / "parity-40.json").status == "proved"
