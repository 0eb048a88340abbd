import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.examples import random_state, turned
from witness_engine import InputError, NoWitnessError, state
from witness_engine.numerics.linalg import PAULI_BASES, reduced_state
from witness_engine.training.baselines import (
    fidelity_figures,
    fidelity_witness,
    stabiliser_witness,
)
from witness_engine.witness.file import witness_from_json, witness_to_json


@pytest.mark.parametrize(
    ("name", "count", "tolerance"),
    [
        ("bell", 3, 2 / 3),
        ("w:3", 5, 8 / 21),
        ("w:4", 7, 4 / 15),
        ("w:5", 9, 32 / 155),
        ("ghz:3", 4, 4 / 7),
        ("0.6|0101> + 0.8i|1010>", 5, 0.36 * 16 / 15),
        ("hypergraph:3", 10, 2 / 7),
        ("cluster:4", 9, 8 / 15),
        ("max-entangled:3", 4, 3 / 4),
        ("max-entangled:4", 7, 4 / 5),
        ("ghz:3:3", 10, 9 / 13),
    ],
)
def test_fidelity_witnesses_have_their_known_figures(name, count, tolerance):
    witness, figures = fidelity_witness(state(name)), fidelity_figures(state(name))
    assert witness.status == "proved"
    assert len(witness.settings) == figures.settings == count
    assert witness.noise_tolerance == pytest.approx(tolerance, abs=1e-9)
    assert figures.noise_tolerance == pytest.approx(tolerance, abs=1e-9)
    assert witness.scale == pytest.approx(1)


@settings(max_examples=20)
@given(
    st.sampled_from([(2, 2), (3, 2), (2, 9), (4, 4), (5, 5), (2, 2, 2), (2, 3, 2), (5, 2, 2)]),
    st.integers(0, 1000),
)
def test_the_settings_of_any_pure_state_add_up_to_its_projector(dims, seed):
    target = random_state(np.random.default_rng(seed), dims)
    witness = witness_from_json(witness_to_json(fidelity_witness(target)))
    alpha = max(
        np.linalg.eigvalsh(reduced_state(target.matrix, dims, [party]))[-1]
        for party in range(len(dims))
    )
    expected = (alpha * np.eye(target.dimension) - target.matrix) / (1 - 1 / target.dimension)
    assert np.allclose(witness.operator, expected, atol=1e-10)
    assert witness.status == "proved"


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("bell:psi-", 1 / 2),
        ("ghz:3", 2 / 5),
        ("ghz:5", 8 / 23),
        ("cluster:4", 1 / 3),
        ("cluster:5", 4 / 13),
    ],
)
def test_stabiliser_states_are_recognised_in_any_local_bases(name, tolerance, rng):
    for target in (state(name), turned(state(name), rng)):
        witness = stabiliser_witness(target)
        assert (witness.status, len(witness.settings)) == ("proved", 2)
        assert witness.noise_tolerance == pytest.approx(tolerance, abs=1e-9)


def test_the_ghz_witness_measures_z_and_x():
    first, second = stabiliser_witness(state("|000> + |111>")).settings
    assert np.allclose(first.bases, PAULI_BASES["Z"])
    assert np.allclose(second.bases, PAULI_BASES["X"])


def test_a_qutrit_ghz_state_has_a_stabiliser_witness():
    assert stabiliser_witness(state("ghz:3:3")).noise_tolerance == pytest.approx(3 / 7)


@pytest.mark.parametrize("name", ["w:3", "hypergraph:3", "0.7|000> + 0.71|111>"])
def test_other_states_have_no_stabiliser_witness(name):
    with pytest.raises(NoWitnessError, match="not recognised"):
        stabiliser_witness(state(name))


def test_a_product_across_one_cut_is_detected_only_under_a_weaker_claim():
    target = state("|000> + i|011>")
    with pytest.raises(NoWitnessError, match="product across 0/1,2"):
        fidelity_witness(target)
    for rules_out in ("fully-separable", "1/0,2"):
        witness = fidelity_witness(target, rules_out=rules_out)
        assert witness.status == "proved"
        assert witness.noise_tolerance == pytest.approx(4 / 7)


def test_a_mixed_target_is_refused(rng):
    with pytest.raises(InputError, match="pure target"):
        fidelity_witness(random_state(rng, (2, 2), rank=2))
