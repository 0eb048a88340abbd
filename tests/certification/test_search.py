from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.examples import random_state, turned
from witness_engine import Monitor, state
from witness_engine.certification import seek_certificate
from witness_engine.certification.interior_point import interior_point_attempts
from witness_engine.certification.program import Program
from witness_engine.certification.splitting import splitting_attempts
from witness_engine.numerics.linalg import complex_normal, dagger, partial_transpose
from witness_engine.numerics.partitions import bipartitions, covered_partitions
from witness_engine.training.baselines import stabiliser_witness
from witness_engine.witness.certificate import proved_floor
from witness_engine.witness.seesaw import lowest_product_state


def floor_reached(operator, dims, partitions, goal, **options):
    certificate = seek_certificate(operator, dims, partitions, goal=goal, **options)
    return proved_floor(operator, dims, partitions, certificate)


@settings(max_examples=12)
@given(st.sampled_from([(2, 2), (2, 3), (3, 2)]), st.integers(0, 1000))
def test_the_floor_meets_the_seesaw_where_positive_transposes_mean_separable(dims, seed):
    operator = -random_state(np.random.default_rng(seed), dims, rank=2).matrix
    lowest = lowest_product_state(operator, dims, bipartitions(2), sweeps=3000).value
    assert floor_reached(operator, dims, bipartitions(2), lowest - 1e-10) == pytest.approx(
        lowest, abs=1e-8
    )


@pytest.mark.parametrize("rules_out", ["fully-separable", ((0, 2), (1,))])
def test_both_methods_close_the_gap_to_the_same_floor(rules_out, rng):
    dims = (2, 2, 2)
    (partition,) = covered_partitions(rules_out, 3)
    program = Program.of(-random_state(rng, dims, rank=2).matrix, dims, partition)
    interior = list(islice(interior_point_attempts(program), 20))
    best = max(map(program.floor, interior))
    assert min(map(program.ceiling, interior)) == pytest.approx(best, abs=1e-8)
    assert max(map(program.floor, splitting_attempts(program, 1500))) == pytest.approx(
        best, abs=1e-5
    )


def test_a_witness_with_many_small_eigenvalues_is_proved(rng):
    dims = (2, 4)
    first, second = (complex_normal(rng, 8, 5) * np.logspace(0, -4, 5) for _ in range(2))
    operator = first @ dagger(first) + partial_transpose(second @ dagger(second), dims, [1])
    assert floor_reached(operator, dims, bipartitions(2), -1e-11) > -1e-9


def test_a_tight_witness_past_the_interior_point_limit_is_proved(rng):
    witness = stabiliser_witness(turned(state("max-entangled:8"), rng))
    assert abs(floor_reached(witness.operator, witness.dims, witness.partitions, -1e-11)) < 1e-10


def test_a_cancelled_search_returns_a_sound_floor():
    witness = stabiliser_witness(state("ghz:3"))
    cancelled = Monitor(cancelled=lambda: True)
    floor = floor_reached(witness.operator, witness.dims, witness.partitions, 0, monitor=cancelled)
    assert floor == pytest.approx(np.linalg.eigvalsh(witness.operator)[0])
