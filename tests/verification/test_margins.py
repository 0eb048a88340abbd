import math
from dataclasses import replace

import numpy as np
import pytest

from witness_engine import fidelity_witness, stabiliser_witness, state, unbiased_witness
from witness_engine.verification import cut_margins, describe_certificate

# The largest squared Schmidt coefficients across the cuts of parties 0, 1 and 2.
LOPSIDED, LARGEST = "sqrt(0.2)|100> + sqrt(0.35)i|010> - sqrt(0.45)|001>", (0.8, 0.65, 0.55)


def test_a_fidelity_witness_has_the_margins_of_its_schmidt_coefficients():
    witness = fidelity_witness(state(LOPSIDED))
    unit = -witness.shot_model.value(0) / (1 - max(LARGEST))
    margins = {row.cut: row for row in cut_margins(witness)}
    for cut, largest in zip(("0/1,2", "0,2/1", "0,1/2"), LARGEST, strict=True):
        row = margins[cut]
        assert row.lowest == pytest.approx(unit * (max(LARGEST) - largest), abs=1e-6)
        assert -witness.slack <= row.floor <= row.lowest + 1e-9
        assert row.margin == pytest.approx(row.floor + unit * (1 - max(LARGEST)))


@pytest.mark.parametrize(
    ("target", "cuts"), [("ghz:6", ["1 against 5 (6 cuts)"]), ("ghz:20", ["1 against 19"])]
)
def test_the_worst_row_is_the_floor_that_decides_the_status(target, cuts):
    witness = stabiliser_witness(state(target))
    margins = cut_margins(witness)
    assert len(margins) == len(witness.dims) // 2
    assert set(cuts) <= {row.cut for row in margins}
    assert min(row.floor for row in margins) == witness.proved_floor
    assert min(row.lowest for row in margins) == pytest.approx(0, abs=1e-8)


def test_a_broken_witness_shows_on_which_cut_it_breaks():
    witness = fidelity_witness(state(LOPSIDED))
    lowered = replace(witness, offset=witness.offset - 0.01, certificate=None)
    margins = cut_margins(lowered)
    assert [row.cut for row in margins if row.lowest < 0] == ["0/1,2"]
    assert all(row.floor == -math.inf for row in margins)
    assert "no certificate" in describe_certificate(lowered)


def test_a_schmidt_number_is_explained_by_its_own_kind_of_proof():
    witness = unbiased_witness(state("max-entangled:3"), rules_out="schmidt:2")
    (row,) = cut_margins(witness)
    assert np.allclose([row.floor, row.lowest], 0, atol=1e-5)
    assert "Schmidt number 2 or less" in describe_certificate(witness)
