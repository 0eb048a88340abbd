import numpy as np
import pytest

from tests.examples import random_state
from witness_engine import state
from witness_engine.numerics.partitions import parse_rules_out, partition_label
from witness_engine.states.cuts import blocking_cuts, cuts


def test_a_pure_state_agrees_with_its_schmidt_coefficients(rng):
    target = random_state(rng, (2, 3, 2, 2))
    assert len(cuts(target)) == 7
    for cut in cuts(target):
        left, right = cut.partition
        tensor = target.vector.reshape(target.dims).transpose(*left, *right)
        schmidt = np.linalg.svdvals(tensor.reshape(np.prod(tensor.shape[: len(left)]), -1))
        assert cut.negativity == pytest.approx((schmidt.sum() ** 2 - 1) / 2)
        assert cut.entropy == pytest.approx(-(schmidt**2) @ np.log2(schmidt**2))


@pytest.mark.parametrize(("noise", "negativity"), [(0.2, 0.35), (2 / 3, 0), (0.9, 0)])
def test_a_werner_state(noise, negativity):
    (cut,) = cuts(state(state("bell:psi-").with_noise(noise)))
    assert (cut.negativity, cut.entropy) == (pytest.approx(negativity), None)


@pytest.mark.parametrize(
    ("ket", "claim", "expected"),
    [
        ("w:3", "biseparable", []),
        ("|+>|Φ+>", "biseparable", ["0/1,2"]),
        ("|+>|Φ+>", "0/1,2", ["0/1,2"]),
        ("|+>|Φ+>", "1/0,2", []),
        ("|+>|Φ+>", "fully-separable", []),
        ("|+0R>", "fully-separable", ["0,1/2", "0,2/1", "0/1,2"]),
    ],
)
def test_the_cuts_that_block_a_claim(ket, claim, expected):
    blocking = blocking_cuts(cuts(state(ket)), parse_rules_out(claim, 3))
    assert sorted(partition_label(cut.partition) for cut in blocking) == expected
