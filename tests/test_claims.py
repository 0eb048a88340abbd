"""Schmidt number and depth, from the request to the file and the attack on it."""

import json
import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from witness_engine import (
    InputError,
    NoWitnessError,
    State,
    fidelity_witness,
    ladder,
    limit,
    load_witness,
    sampling_test,
    stabiliser_witness,
    state,
    train,
    unbiased_witness,
    verify,
)
from witness_engine.certification.pair_terms import PairTerms
from witness_engine.numerics.linalg import (
    complex_normal,
    kron,
    outcome_probabilities,
    random_unitary,
)
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.numerics.partitions import covered_partitions, parse_rules_out
from witness_engine.training.pairs import starts
from witness_engine.training.pairs.descent import PairDescent
from witness_engine.training.pairs.problem import PairProblem
from witness_engine.witness import turning
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.claims import Claim, rungs
from witness_engine.witness.file import (
    witness_from_dict,
    witness_from_json,
    witness_to_dict,
    witness_to_json,
)


def turned(rng, coefficients, dims):
    left, right = (random_unitary(rng, size)[:, : len(coefficients)] for size in dims)
    return State.from_vector((left * coefficients) @ right.T, dims)


@pytest.mark.parametrize(
    ("text", "parties", "meant"),
    [
        (" Schmidt number = 3", 2, "schmidt:3"),
        ("schmidt_number:3", 2, "schmidt:3"),
        ({"schmidt_number": 3.0}, 2, "schmidt:3"),
        ("schmidt:1", 2, "biseparable"),
        ("DEPTH 2", 4, "depth:2"),
        ("depth:1", 4, "fully-separable"),
        ({"depth": 3}, 4, "biseparable"),
    ],
)
def test_claims_are_read_as_typed(text, parties, meant):
    assert parse_rules_out(text, parties) == meant


@given(st.sampled_from(["schmidt", "depth"]), st.text(" :=-.0123e²", max_size=5), st.integers(2, 5))
def test_any_text_gives_a_claim_or_a_message(kind, rest, parties):
    try:
        claim = parse_rules_out(kind + rest, parties)
    except InputError:
        return
    assert parse_rules_out(Claim(claim, parties).to_json(), parties) == claim


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ghz:3 --rules-out schmidt:2", "two parties"),
        ("max-entangled:3 --rules-out schmidt:3", "Schmidt number is 3"),
        ("|00>+|22> --rules-out schmidt:2", "Schmidt number is 2"),
        ("max-entangled:3 --rules-out schmidt:0", "1 or more"),
        ("max-entangled:3 --rules-out schmidt:-2", "1 or more"),
        ("w:4 --rules-out depth:4", "at most 3"),
        ("max-entangled:20", "up to 19 levels"),
        ("max-entangled:33", "32 levels"),
        ("w:4 --rules-out depth:2 --method adversarial", "does not support"),
        ("max-entangled:3 --rules-out schmidt:2 --method eigenstates", "does not support"),
    ],
)
def test_bad_claims_are_refused(cli, words, cause):
    done = cli("train", *words.split(), "-m", 2)
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    ("parties", "depth", "count"), [(4, 2, 3), (5, 2, 15), (5, 3, 10), (6, 3, 25), (7, 5, 56)]
)
def test_a_depth_covers_the_partitions_that_cannot_merge(parties, depth, count):
    assert len(set(covered_partitions(f"depth:{depth}", parties))) == count


@pytest.mark.parametrize("dims", [(4, 5), (2,) * 5])
def test_each_rung_implies_those_below_it_and_no_others(dims):
    claims = rungs(dims)
    implied = [[high.implies(low) for low in claims] for high in claims]
    assert np.array_equal(implied, np.tri(len(claims)))


def test_sums_over_a_pairs_settings_match_the_plain_ones(rng):
    bases = [random_unitary(rng, size, 2) for size in (3, 4)]
    weights, frames = rng.normal(size=(2, 3, 4)), kron(bases)
    plain = sum((u * w.ravel()) @ u.conj().T for u, w in zip(frames, weights, strict=True))
    assert np.allclose(PairSettings(bases).operator(weights), plain)
    tables = PairSettings(bases).probabilities(plain)
    assert np.allclose(tables.reshape(2, -1), outcome_probabilities(plain, bases))


@pytest.mark.parametrize("rank", [1, 2])
def test_the_descents_gradient_matches_differences(rng, rank):
    target = turned(rng, [3, 2, 2], (3, 4)).with_noise(0.05)
    problem = PairProblem(dims=(3, 4), rank=rank, price=0.05, target=target)
    start = starts.perturb_bases(problem, next(starts.textbook_points(problem, 2)), rng)
    descent = PairDescent(problem, start, turning=True)
    point = descent._optimiser.points + 0.01 * rng.normal(size=descent._optimiser.points.shape)
    step = 1e-6 * rng.normal(size=point.shape)
    change = descent._loss(point + step)[0] - descent._loss(point - step)[0]
    assert change[0] == pytest.approx(2 * np.vdot(descent._loss(point)[1], step), rel=1e-4)


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_the_fidelity_witness_of_unequal_coefficients_is_proved_and_tight(rng, rank):
    coefficients = np.array([4, 3, 2, 1]) / 30**0.5
    target = turned(rng, coefficients, (4, 5))
    witness = fidelity_witness(target, rules_out=f"schmidt:{rank}")
    bound = np.square(coefficients[:rank]).sum()
    assert witness.status == "proved"
    assert witness.noise_tolerance == pytest.approx((1 - bound) / (1 - 1 / 20))
    assert witness.lowest_found.value == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("d", "m", "r"), [(3, 4, 1), (4, 5, 3), (6, 3, 2), (13, 5, 9)])
def test_the_textbook_witness_has_its_known_tolerance(rng, d, m, r):
    witness = unbiased_witness(turned(rng, np.ones(d), (d, d)), m, rules_out=f"schmidt:{r}")
    assert witness.status == "proved"
    assert witness.noise_tolerance == pytest.approx((m - 1) * (d - r) / (m * (d - 1)))


def test_training_beats_the_textbook_on_unequal_coefficients(rng):
    target = turned(rng, [1, 0.8, 0.45], (3, 4))
    witness = train(target, 2, rules_out="schmidt:2", shots="inf")
    textbook = unbiased_witness(target, 2, rules_out="schmidt:2")
    assert witness.status == "proved" and witness.lowest_found.value >= -1e-9
    assert limit(target, rules_out="schmidt:2") >= witness.noise_tolerance
    assert witness.noise_tolerance >= textbook.noise_tolerance + 0.005


def test_a_mixed_target_that_no_reduction_sees_has_no_witness():
    noisy = State.from_matrix(state("max-entangled:3").with_noise(0.38), (3, 3))
    assert limit("max-entangled:3", rules_out="schmidt:2") == pytest.approx(0.375)
    with pytest.raises(NoWitnessError, match="any number of settings"):
        train(noisy, 4, rules_out="schmidt:2")


def test_a_depth_is_trained_proved_and_weaker_than_genuine_entanglement():
    witness = train("ghz:4", bases="XXXX,ZZZZ", rules_out="depth:2", shots="inf")
    assert (witness.status, witness.claim) == ("proved", "an entanglement depth of at least 3")
    assert witness.noise_tolerance >= 0.44
    assert replace(witness, rules_out="biseparable").status == "invalid"


def test_the_ladder_falls_as_the_claim_rises():
    found = ladder(unbiased_witness("max-entangled:3", 4), max_seconds=1)
    assert [rung.claim.rank for rung in found] == [1, 2]
    for rung, most in zip(found, (0.75, 0.375), strict=True):  # the target's own thresholds
        assert most + 1e-9 >= rung.witness.noise_tolerance >= most - 0.005


@pytest.fixture
def witness(rng):
    return unbiased_witness(turned(rng, [1, 1, 1, 0.9], (4, 4)), 3, rules_out="schmidt:2")


def test_only_the_new_claims_are_written_in_format_2(witness):
    depth = stabiliser_witness("cluster:4", rules_out="depth:2")
    for each, claim in [(witness, {"schmidt_number": 2}), (depth, {"depth": 2})]:
        document, again = witness_to_dict(each), witness_from_json(witness_to_json(each))
        assert (document["format"], document["rules_out"]) == (2, claim)
        assert (again.fingerprint, again.status) == (each.fingerprint, "proved")
    assert witness_to_dict(stabiliser_witness("ghz:4", rules_out="depth:3"))["format"] == 1


def test_a_file_that_claims_a_higher_rank_is_broken_by_a_state_of_that_rank(witness):
    document = witness_to_dict(witness) | {"rules_out": {"schmidt_number": 3}}
    found = verify(witness_from_json(json.dumps(document)))
    ket = found.breaking_state.ket
    assert found.status == "invalid" and "Schmidt rank 3" in found.findings[1]
    assert np.linalg.matrix_rank(ket.reshape(4, 4), 1e-9) == 3
    assert np.vdot(ket, witness.operator @ ket).real == pytest.approx(found.lowest_value)
    assert found.corrected.status == "proved"


def test_a_transpose_proves_no_schmidt_number(rng):
    entangled = unbiased_witness("max-entangled:3")
    assert isinstance(entangled.certificate[0].terms[0], Term)
    assert replace(entangled, rules_out="schmidt:2").status == "invalid"
    assert sampling_test(replace(entangled, rules_out="schmidt:2"), 2000).negative > 0


def test_a_reduction_proves_nothing_about_three_parties(rng):
    entry = PairTerms((2, 4), 2).entry(complex_normal(rng, 2, 8, 1))
    three = stabiliser_witness("ghz:3", rules_out="0/1,2")
    forged = replace(three, certificate=(Entry(three.partitions[0], entry.terms),))
    assert forged.proved_floor == -np.inf


def test_a_lost_certificate_is_found_again(witness):
    found = verify(replace(witness, certificate=None), samples=500)
    assert (found.status, found.certificate, found.sampling.negative) == ("proved", "found", 0)
    with pytest.raises(InputError, match="DMSO does not support"):
        verify(witness, dmso=True)


def test_the_independent_checker_agrees(shared, witness):
    check = runpy.run_path(shared / "tools/check_witness.py")["check"]
    for each in (witness, fidelity_witness("w:5", rules_out="depth:2")):
        report = check(json.loads(witness_to_json(each)))
        assert report["proved"] and not report["faults"]
    theirs = load_witness(shared / "data/format-2/schmidt-7.json")
    assert (theirs.status, theirs.claim) == ("proved", "a Schmidt number of at least 7")


def test_many_levels_are_trained_in_pairs_of_levels():
    witness = train("max-entangled:12", 2, shots="inf", max_seconds=0.5)
    assert witness.status == "proved" and witness.noise_tolerance >= 12 / 14 - 1e-5


@pytest.mark.parametrize(("levels", "tolerance"), [(5, 5 / 13), (10, 5 / 9)])
def test_a_reduction_on_four_levels_survives_the_most_noise(levels, tolerance):
    target = state(f"max-entangled:{levels}")
    problem = PairProblem(dims=target.dims, rank=2, price=0, target=target.matrix)
    fewer, point = starts.best_on_fewer_levels(problem, 2)
    assert fewer.levels[0].shape == (levels, 4) and fewer.reach(point) == pytest.approx(tolerance)


def test_a_witness_on_fewer_levels_is_proved_in_its_file(rng):
    left, right = random_unitary(rng, 5), random_unitary(rng, 6)
    target = State.from_vector(left @ right[:5], (5, 6))
    witness = train(target, 2, rules_out="schmidt:2", shots="inf", max_seconds=1)
    document = witness_to_dict(witness)
    assert witness.noise_tolerance > 3 / 7 - 1e-4 and document["format"] == 3
    again = witness_from_dict(document)
    assert again.status == turning.turned(again, [left, right]).status == "proved"
    assert again.lowest_found.value > -1e-8
    document["certificate"][0]["terms"][0]["levels"]["re"][0][0] += 0.5
    assert witness_from_dict(document).status == "searched"
