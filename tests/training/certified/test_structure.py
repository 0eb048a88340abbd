"""Symmetry, frames and starts come from the state, never from its name."""

import numpy as np
import pytest

from tests.examples import random_state, turned
from witness_engine import state
from witness_engine.numerics.linalg import PAULI_BASES
from witness_engine.numerics.partitions import bipartitions
from witness_engine.training.certified.frames import natural_frame, seen_in
from witness_engine.training.certified.proof import Candidate
from witness_engine.training.certified.start_groups import limit_starts, opening_groups
from witness_engine.training.certified.starts import pauli_starts
from witness_engine.training.certified.symmetry import Symmetry
from witness_engine.training.request import Request


@pytest.mark.parametrize(
    ("target", "classes", "orbits"),
    [
        ("w:7", [[0, 1, 2, 3, 4, 5, 6]], 3),
        ("|001> + |100> + 2i|010>", [[0, 2], [1]], 2),
        ("|001> + i|100> + 2|010>", [[0], [1], [2]], 3),
        ("hypergraph:4:012,23", [[0, 1], [2], [3]], 5),
    ],
)
def test_interchangeable_parties_and_their_cuts(target, classes, orbits):
    symmetry = Symmetry.of(state(target))
    assert list(map(list, symmetry.classes)) == classes
    cuts = bipartitions(len(symmetry.dims))
    assert len({symmetry.representative(cut)[0] for cut in cuts}) == orbits


@pytest.mark.parametrize("name", ["w:4", "w:7", "ghz:4", "ghz:3:3", "max-entangled:5"])
def test_the_natural_frame_undoes_local_unitaries(name, rng):
    hidden = turned(state(name), rng)
    found = seen_in(hidden, natural_frame(hidden, rng))
    np.testing.assert_allclose(found.matrix, state(name).matrix, atol=1e-4)


def test_the_first_pauli_start_is_the_stabiliser_settings(rng):
    start = next(pauli_starts(state("|000> + i|111>"), 2, rng))
    letters = [
        "".join(next(a for a, b in PAULI_BASES.items() if b is basis) for basis in setting)
        for setting in start
    ]
    odd_in_y = [word for word in letters if "Z" not in word and word.count("Y") % 2]
    assert "ZZZ" in letters
    assert len(odd_in_y) == 1


@pytest.mark.parametrize("rules_out", ["biseparable", "fully-separable", "0,2/1,3"])
def test_the_certificate_survives_the_way_back_to_the_lab(rules_out, rng):
    """Even from the opening points, in every frame and under every subgroup."""
    request = Request.checked(turned(state("w:4"), rng), 3, rules_out=rules_out)
    groups = opening_groups(request)
    assert len(groups) == (5 if rules_out == "biseparable" else 2)
    for group in groups:
        candidate = Candidate.proved(group.problem, group.batch[:1])
        witness = candidate.witness(request)
        assert witness.status == "proved"
        assert witness.shot_model.value(0) == pytest.approx(candidate.model.value(0), abs=1e-4)


def test_a_short_time_keeps_the_cheapest_starts(rng):
    groups = opening_groups(Request.checked(state("w:5"), 3))
    few = limit_starts(groups, 1.0)
    assert sum(group.step_cost for group in few) <= 1.0
    assert [len(group.problem.partitions) for group in few] == [2]
    (group,) = limit_starts(opening_groups(Request.checked(random_state(rng, (2, 2, 2)), 3)), 0)
    assert len(group.batch) == 1
    assert group.problem.turning
