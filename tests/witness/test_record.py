from dataclasses import replace

import numpy as np
import pytest

from tests.examples import bell_witness, random_state
from witness_engine import Setting, Witness, state
from witness_engine.numerics.linalg import outcome_labels, random_unitary
from witness_engine.witness.certificate import Entry, Term


def scaled(witness, factor):
    ((entry,), (term,)) = witness.certificate, witness.certificate[0].terms
    return replace(
        witness,
        offset=witness.offset * factor,
        settings=tuple(Setting(s.bases, s.weights * factor) for s in witness.settings),
        certificate=(Entry(entry.partition, (Term(term.transpose, term.factor * factor**0.5),)),),
    )


def test_the_operator_is_the_weighted_sum_of_outcome_projectors(rng):
    first, second, weights = random_unitary(rng, 3), random_unitary(rng, 2), rng.normal(size=6)
    target = random_state(rng, (3, 2), rank=2)
    witness = Witness(target=target, settings=(Setting((first, second), weights),), offset=0.3)
    kets = [np.kron(u, v) for u in first.T for v in second.T]
    terms = [w * np.outer(ket, ket.conj()) for w, ket in zip(weights, kets, strict=True)]
    np.testing.assert_allclose(witness.operator, 0.3 * np.eye(6) + sum(terms), atol=1e-14)
    noisy = target.with_noise(0.2)
    assert witness.expectation(noisy) == pytest.approx(np.trace(noisy @ witness.operator).real)
    assert witness.expectation(noisy) == pytest.approx(witness.shot_model.value(0.2))


@pytest.mark.parametrize("factor", [1e-12, 1, 1e12])
def test_the_status_follows_the_numbers_at_any_scale(factor):
    witness = bell_witness()
    assert scaled(witness, factor).status == "proved"
    assert replace(scaled(witness, factor), certificate=None).status == "searched"
    assert scaled(replace(witness, offset=0.25 - 1e-7), factor).status == "invalid"


def test_rescaling_gives_noise_minus_tolerance_and_keeps_the_proof():
    witness = scaled(bell_witness(), 7).rescaled()
    assert witness.expectation(witness.target.with_noise(0.1)) == pytest.approx(0.1 - 2 / 3)
    assert witness.status == "proved"


def test_a_target_that_is_not_detected_has_no_tolerance():
    witness = replace(bell_witness(), target=state("bell:psi-"))
    assert (witness.noise_tolerance, witness.usable_tolerance) == (0, 0)


def test_the_fingerprint_follows_the_numbers_and_not_the_name():
    witness = bell_witness()
    changes = [{"offset": 0.3}, {"shots": 5}, {"certificate": None}, {"target": state("bell:psi-")}]
    prints = {replace(witness, **change).fingerprint for change in [{}, {"name": "x"}, *changes]}
    assert len(prints) == 1 + len(changes)


def test_the_summary_names_the_shots_needed_when_the_budget_is_too_small():
    assert "0.6667" in str(bell_witness())
    assert "shots needed" not in str(bell_witness())
    weak = replace(bell_witness(), target=state(state("bell").with_noise(0.6)), shots=100)
    assert "shots needed      4,72" in str(weak)  # 25 · 9(1 − v²)/(1 − 3v)² = 4725 at v = 0.4


def test_outcome_labels_stay_distinct_past_ten_levels():
    assert outcome_labels((3, 2)) == ["00", "01", "10", "11", "20", "21"]
    assert outcome_labels((11, 11))[11:13] == ["1-0", "1-1"]
