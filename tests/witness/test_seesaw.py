import numpy as np
import pytest

from tests.examples import random_state, turned
from witness_engine import state
from witness_engine.numerics.partitions import bipartitions, covered_partitions
from witness_engine.witness.seesaw import lowest_product_state


@pytest.mark.parametrize(
    ("name", "rules_out", "overlap"),
    [
        ("w:3", "biseparable", 2 / 3),
        ("w:3", "fully-separable", 4 / 9),
        ("dicke:4:2", "fully-separable", 3 / 8),
        ("cluster:4", "biseparable", 1 / 2),
        ("ghz:3:3", "biseparable", 1 / 3),
    ],
)
def test_known_overlaps_with_product_states(name, rules_out, overlap, rng):
    target = turned(state(name), rng)
    partitions = covered_partitions(rules_out, target.parties)
    found = lowest_product_state(-target.matrix, target.dims, partitions)
    assert found.value == pytest.approx(-overlap, abs=1e-7)


@pytest.mark.parametrize("cut", bipartitions(4), ids=str)
def test_the_state_found_is_the_top_schmidt_pair(cut, rng):
    target = random_state(rng, (3, 2, 4, 2))

    def schmidt(ket):
        tensor = ket.reshape(target.dims).transpose(*cut[0], *cut[1])
        return np.linalg.svdvals(tensor.reshape(np.prod(tensor.shape[: len(cut[0])]), -1))

    found = lowest_product_state(-target.matrix, target.dims, [cut])
    assert found.value == pytest.approx(-(schmidt(target.vector)[0] ** 2))
    assert found.value == pytest.approx(-(abs(np.vdot(found.ket, target.vector)) ** 2))
    assert schmidt(found.ket)[0] == pytest.approx(1)
