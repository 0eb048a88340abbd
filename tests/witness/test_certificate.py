import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.examples import bell_witness
from witness_engine import state
from witness_engine.numerics.linalg import complex_normal, dagger, partial_transpose
from witness_engine.numerics.partitions import bipartitions, transposable_sides
from witness_engine.witness.certificate import Entry, Term, proved_floor
from witness_engine.witness.seesaw import lowest_product_state

CUT = ((0,), (1, 2))


def test_the_bell_certificate_is_tight():
    witness = bell_witness()
    shifted = witness.operator - 0.1 * np.eye(4)
    floor = proved_floor(shifted, witness.dims, witness.partitions, witness.certificate)
    assert floor == pytest.approx(-0.1)


@given(st.integers(0, 10**6), st.sampled_from([CUT, ((0, 2), (1,)), ((0,), (1,), (2,))]))
@settings(max_examples=15)
def test_no_product_state_lies_below_the_floor(seed, partition):
    rng, dims = np.random.default_rng(seed), (3, 2, 2)
    terms = [Term(side, complex_normal(rng, 12, 1)) for side in transposable_sides(partition)]
    noise = 0.01 * complex_normal(rng, 12, 12)
    operator = noise + dagger(noise)
    operator += sum(
        partial_transpose(t.factor @ dagger(t.factor), dims, t.transpose) for t in terms
    )
    floor = proved_floor(operator, dims, [partition], (Entry(partition, tuple(terms)),))
    assert np.linalg.eigvalsh(operator)[0] < floor
    assert floor <= lowest_product_state(operator, dims, [partition], starts=8, sweeps=20).value


def test_a_transpose_that_splits_a_block_proves_nothing():
    factor = state("|0>|Ψ->").vector[:, None]
    operator = partial_transpose(factor @ dagger(factor), (2, 2, 2), [2])
    assert lowest_product_state(operator, (2, 2, 2), [CUT]).value == pytest.approx(-0.5)
    certificate = (Entry(CUT, (Term((2,), factor),)),)
    assert proved_floor(operator, (2, 2, 2), [CUT], certificate) == -math.inf


def test_every_cut_needs_an_entry():
    cuts = bipartitions(3)
    entries = tuple(Entry(cut, ()) for cut in cuts)
    assert proved_floor(np.eye(8), (2, 2, 2), cuts, entries) == pytest.approx(1)
    assert proved_floor(np.eye(8), (2, 2, 2), cuts, entries[1:]) == -math.inf


def test_a_factor_that_is_not_finite_proves_nothing():
    certificate = (Entry(CUT, (Term((0,), np.full((8, 1), np.nan)),)),)
    assert proved_floor(np.eye(8), (2, 2, 2), [CUT], certificate) == -math.inf
