import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.examples import bell_witness, random_state, turned
from witness_engine import Setting, State, Witness, load_witness, save_witness, state, train
from witness_engine.numerics.linalg import reduced_state
from witness_engine.training.baselines import fidelity_witness, stabiliser_witness
from witness_engine.verification.report import verify
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.forms.dense.products import describe_product


def bare(witness, *, lowered=0.0, times=1.0):
    settings = tuple(Setting(s.bases, times * s.weights) for s in witness.settings)
    offset = times * (witness.offset - lowered)
    return replace(witness, settings=settings, offset=offset, certificate=None)


def test_a_sound_certificate_is_rechecked():
    found = verify(bell_witness())
    assert (found.status, found.certificate, found.corrected) == ("proved", "checked", None)
    assert found.lowest_value == pytest.approx(0, abs=1e-12)
    assert found.breaking_state is None


@pytest.mark.parametrize("rules_out", ["biseparable", "fully-separable", "1/0,2"])
@pytest.mark.parametrize("build", [fidelity_witness, stabiliser_witness])
def test_a_tight_witness_gets_a_certificate_at_its_own_offset(build, rules_out, rng):
    witness = bare(build(turned(state("ghz:3"), rng), rules_out=rules_out))
    found = verify(witness)
    assert (found.status, found.certificate) == ("proved", "found")
    assert found.corrected.offset == witness.offset
    assert found.corrected.proved_floor > -1e-10


def test_a_trained_witness_is_proved_again_without_its_certificate():
    assert verify(bare(train(state("bell"), 2, cache=False))).status == "proved"


def test_new_certificates_pass_the_independent_checker(shared, tmp_path, rng):
    given = [load_witness(path) for path in (shared / "data" / "witnesses").glob("*.json")]
    given += [
        fidelity_witness(random_state(rng, (2, 3, 2))),
        stabiliser_witness(state("cluster:4")),
    ]
    made = [*given, *(verify(bare(w, lowered=x)).corrected for w in given for x in (0, 0.002))]
    paths = [tmp_path / f"{index}.json" for index in range(len(made))]
    for witness, path in zip(made, paths, strict=True):
        save_witness(witness, path)
    checker = [sys.executable, shared / "tools" / "check_witness.py", *paths]
    lines = subprocess.run(checker, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [json.loads(line)["proved"] for line in lines] == [True] * len(made)


@pytest.mark.parametrize("times", [1e-30, 1e-9, 1, 1e9, 1e30])
def test_validity_does_not_depend_on_the_scale(times, rng):
    witness = stabiliser_witness(turned(state("ghz:3"), rng))
    assert verify(bare(witness, times=times)).status == "proved"
    found = verify(bare(witness, lowered=0.002, times=times))
    assert found.status == "invalid"
    assert found.lowest_value == pytest.approx(-0.002 * times)
    assert found.noise_tolerance == pytest.approx(0.402)
    assert found.corrected.status == "proved"
    assert found.corrected.noise_tolerance == pytest.approx(0.4, abs=1e-8)


def test_a_witness_that_fails_across_one_cut_shows_the_state_that_breaks_it():
    witness = fidelity_witness(state("|000> + |101> + 0.7i|010> + 0.7|111>"), rules_out="0/1,2")
    found = verify(replace(bare(witness), rules_out="biseparable"))
    breaking = found.breaking_state
    assert (found.status, breaking.partition) == ("invalid", ((0, 2), (1,)))
    projector = np.outer(breaking.ket, breaking.ket.conj())
    assert witness.expectation(projector) == pytest.approx(found.lowest_value)
    assert np.linalg.eigvalsh(reduced_state(projector, witness.dims, [1]))[-1] == pytest.approx(1)
    true_tolerance = fidelity_witness(witness.target).noise_tolerance
    assert found.corrected.noise_tolerance == pytest.approx(true_tolerance, abs=1e-8)


def forgeries(witness):
    first, *others = witness.certificate
    (term,) = first.terms
    yield tuple(others)
    yield (replace(first, terms=()), *others)
    yield (replace(first, terms=(Term(term.transpose, 1e50 * term.factor),)), *others)
    yield (Entry(first.partition, others[0].terms), *others)  # a transpose that splits a block


def test_a_forged_certificate_is_never_proved(rng):
    witness = stabiliser_witness(turned(state("ghz:3"), rng))
    for certificate in forgeries(witness):
        forged = replace(witness, certificate=certificate)
        found = verify(forged)
        assert (found.status, found.certificate) == ("searched", "forged")
        assert found.corrected.status == "proved"
        assert found.corrected.fingerprint != forged.fingerprint
        assert found.corrected.noise_tolerance == pytest.approx(0.4, abs=1e-9)
        assert verify(replace(forged, offset=forged.offset - 0.002)).status == "invalid"


def tiles_witness(epsilon):
    """The projector on the Tiles product basis, less ε. Its lowest product value is 0.0284."""
    e0, e1, e2 = np.eye(3)
    stopper = e0 + e1 + e2
    pairs = [(e0, e0 - e1), (e0 - e1, e2), (e2, e1 - e2), (e1 - e2, e0), (stopper, stopper)]
    settings = tuple(
        Setting(tuple(np.linalg.svd(ket[:, None] + 0j)[0] for ket in pair), np.eye(9)[0])
        for pair in pairs
    )
    target = State.from_matrix(np.eye(9) - sum(s.operator for s in settings), (3, 3))
    return Witness(target=target, settings=settings, offset=-epsilon)


def test_a_witness_of_bound_entanglement_is_only_searched():
    found = verify(tiles_witness(0.02))
    assert (found.status, found.certificate, found.corrected) == ("searched", "none", None)
    assert found.lowest_value == pytest.approx(0.0084, abs=1e-4)
    assert found.provable_offset == pytest.approx(0, abs=1e-4)
    assert "not detected" in str(found)


def test_a_correction_stays_searched_when_a_proof_would_cost_too_much():
    corrected = verify(tiles_witness(0.05)).corrected
    assert corrected.status == "searched"
    assert corrected.offset == pytest.approx(-0.0284, abs=1e-4)


def test_an_operator_that_no_offset_can_mend_has_no_correction():
    found = verify(
        replace(bare(bell_witness(), lowered=0.1), settings=bell_witness().settings[:1], offset=0.1)
    )
    assert (found.status, found.corrected) == ("invalid", None)


@pytest.mark.parametrize(
    ("offset", "status"), [(1.0, "proved"), (0.0, "proved"), (-1.0, "invalid")]
)
def test_a_multiple_of_the_identity_gets_a_report(offset, status):
    found = verify(replace(bare(bell_witness(), times=0), offset=offset), samples=10)
    assert found.status == status
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))[
        "lowest_value"
    ] == pytest.approx(offset)


def test_a_product_state_is_described_block_by_block():
    ket = state("0.6|010> + 0.8i|111>").vector
    assert describe_product(ket, (2, 2, 2), ((0, 2), (1,))) == [
        "parties 0, 2: 0.6|00⟩ + 0.8i|11⟩",
        "party 1: |1⟩",
    ]
