import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tests.examples import bell_witness, random_state
from witness_engine import InputError, Monitor, state
from witness_engine.training.baselines import fidelity_witness
from witness_engine.verification.sampling import sampling_test


def test_the_histogram_has_the_mean_and_variance_of_the_papers_mixtures():
    test = sampling_test(bell_witness(), 200_000)
    assert (len(test.counts), test.samples, test.negative) == (100, 200_000, 0)
    assert 0 in test.edges and not test.counts[test.edges[1:] <= 0].any()
    centres = (test.edges[1:] + test.edges[:-1]) / 2
    mean = np.average(centres, weights=test.counts)
    # On product states the value is uniform on [0, 1/2], and E Σw² = (α + 1)/(Dα + 1).
    assert mean == pytest.approx(0.25, abs=2e-3)
    variance = np.average((centres - mean) ** 2, weights=test.counts)
    assert variance == pytest.approx(1.01 / 1.04 / 48, rel=0.01)


def test_samples_are_products_across_the_cut_that_is_claimed():
    one_cut = fidelity_witness(state("|000> + i|101>"), rules_out="0/1,2")
    assert sampling_test(one_cut, 20_000).negative == 0
    test = sampling_test(replace(one_cut, rules_out="biseparable"), 20_000)
    assert test.negative > 0
    assert test.lowest_product.partition == ((0, 2), (1,))


def test_the_lowest_product_has_its_stated_value_on_unequal_parties(rng):
    witness = fidelity_witness(random_state(rng, (2, 3, 4)), rules_out="1/0,2")
    test = sampling_test(witness, 500)
    ket = test.lowest_product.ket
    assert np.vdot(ket, witness.operator @ ket) == pytest.approx(test.lowest_product.value)
    assert 0 <= test.lowest_product.value <= test.lowest_value + 1e-12


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        sampling_test(bell_witness(), samples)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(300_000) < 1.1 * peak(100_000)


def test_a_cancel_keeps_the_samples_so_far():
    test = sampling_test(bell_witness(), 30_000_000, monitor=Monitor(cancelled=lambda: True))
    assert 0 < test.samples < 100_000


@pytest.mark.parametrize("samples", [0, -1, 1.5, 10**10, "many"])
def test_a_bad_number_of_samples_is_refused(samples):
    with pytest.raises(InputError, match="samples must be"):
        sampling_test(bell_witness(), samples)
