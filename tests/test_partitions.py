import pytest

from witness_engine import InputError
from witness_engine.numerics.partitions import (
    bipartitions,
    covered_partitions,
    describe_claim,
    parse_rules_out,
    transposable_sides,
)


@pytest.mark.parametrize("parties", range(2, 8))
def test_every_cut_appears_once(parties):
    everyone = frozenset(range(parties))
    sides = [frozenset(j for j in everyone if mask >> j & 1) for mask in range(1, 2**parties - 1)]
    found = [frozenset(map(frozenset, cut)) for cut in bipartitions(parties)]
    assert len(found) == 2 ** (parties - 1) - 1
    assert set(found) == {frozenset([side, everyone - side]) for side in sides}


@pytest.mark.parametrize(
    ("given", "covered", "claim"),
    [
        (" Biseparable", bipartitions(3), "genuine multipartite"),
        ("Fully separable", [((0,), (1,), (2,))], "some of the parties"),
        ("2, 1 | 0", [((0,), (1, 2))], "across 0/1,2"),
        ([[1], [2, 0]], [((0, 2), (1,))], "across 0,2/1"),
    ],
)
def test_what_a_claim_covers(given, covered, claim):
    rules_out = parse_rules_out(given, 3)
    assert covered_partitions(rules_out, 3) == covered
    assert claim in describe_claim(rules_out, 3)


@pytest.mark.parametrize(
    "given",
    ["separable", "", "0/1", "0,1,2", "0/1,1,2", "0/1,3", "0//1,2", None, [[0], [True, 2]], [0, 1]],
)
def test_a_malformed_claim_is_refused(given):
    with pytest.raises(InputError, match="rules_out must"):
        parse_rules_out(given, 3)


def test_no_transposable_side_splits_a_block():
    assert transposable_sides(((0, 3), (1,), (2, 4))) == [(1,), (2, 4), (1, 2, 4)]
