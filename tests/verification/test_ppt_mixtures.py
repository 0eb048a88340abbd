import csv

import numpy as np
import pytest

from tests.examples import random_state, turned
from witness_engine import InputError, State, WitnessError, state
from witness_engine.numerics.linalg import partial_transpose
from witness_engine.verification import ppt_mixtures
from witness_engine.verification.ppt_mixtures import genuine_negativity, limit


@pytest.mark.parametrize(
    ("name", "tolerance", "negativity"),
    [("|00> + i|11>", 2 / 3, 0.5), ("ghz:3", 4 / 7, 0.5), ("w:3", 0.5210, 0.4428)],
)
def test_known_figures_hold_in_any_local_bases(name, tolerance, negativity, rng):
    for target in (state(name), turned(state(name), rng)):
        assert limit(target) == pytest.approx(tolerance, abs=1e-4)
        assert genuine_negativity(target) == pytest.approx(negativity, abs=1e-4)


def test_the_limit_matches_the_reference_table_up_to_four_qubits(shared):
    with (shared / "targets.csv").open() as file:
        expected = {row["target"]: row["limit"] for row in csv.DictReader(file)}
    small = {name: float(value) for name, value in expected.items() if state(name).dimension <= 16}
    assert len(small) >= 10
    assert {name: limit(state(name)) for name in small} == pytest.approx(small, abs=1e-3)


@pytest.mark.parametrize(
    ("dims", "rules_out", "sides"),
    [
        ((3, 2), "biseparable", [1]),
        ((2, 2, 2), "1/0,2", [1]),
        ((2, 2, 2), "fully-separable", [0, 1, 2]),
    ],
)
def test_for_one_partition_the_limit_is_where_every_transpose_is_positive(
    dims, rules_out, sides, rng
):
    target = random_state(rng, dims, rank=2)
    lowest = min(np.linalg.eigvalsh(partial_transpose(target.matrix, dims, [j]))[0] for j in sides)
    expected = lowest / (lowest - 1 / target.dimension)
    assert limit(target, rules_out=rules_out) == pytest.approx(expected, abs=1e-4)


def test_a_mixture_over_different_cuts_has_a_limit_of_zero():
    kets = ("|000> + |011>", "|000> + i|101>", "|000> - |110>")
    target = State.from_matrix(sum(state(ket).matrix for ket in kets))
    assert limit(target) == genuine_negativity(target) == 0


def test_an_unfinished_solve_is_an_error(monkeypatch):
    monkeypatch.setitem(ppt_mixtures._SOLVER_OPTIONS, "max_iters", 3)
    with pytest.raises(WitnessError, match="semidefinite program"):
        limit(state("w:3"))


def test_six_qubits_are_refused():
    with pytest.raises(InputError, match="up to five qubits"):
        limit(state("w:6"))
