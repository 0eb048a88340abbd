"""The named bases are unbiased, and follow the formula that files rely on."""

from itertools import combinations

import numpy as np
import pytest

from witness_engine import InputError
from witness_engine.numerics.unbiased import (
    unbiased_basis,
    unbiased_count,
    unbiased_index,
    unbiased_setting,
)


@pytest.mark.parametrize("levels", range(2, 33))
def test_the_bases_are_unitary_and_mutually_unbiased(levels):
    bases = [unbiased_basis(index, levels) for index in range(unbiased_count(levels))]
    for basis in bases:
        assert np.abs(basis.conj().T @ basis - np.eye(levels)).max() < 1e-13
    for first, second in combinations(bases, 2):
        assert np.abs(np.abs(first.conj().T @ second) ** 2 - 1 / levels).max() < 1e-13


def test_how_many_have_a_name():
    counts = {levels: unbiased_count(levels) for levels in (2, 4, 6, 9, 10, 15, 19, 32)}
    assert counts == {2: 3, 4: 5, 6: 3, 9: 10, 10: 3, 15: 4, 19: 20, 32: 33}
    with pytest.raises(InputError, match="mub0 to mub2"):
        unbiased_basis(3, 10)


@pytest.mark.parametrize("levels", [0, 1, -2, 2.5])
def test_a_party_needs_two_whole_levels(levels):
    with pytest.raises(InputError, match="levels must be a whole number of 2 or more"):
        unbiased_basis(3, levels)


def test_an_odd_prime_follows_the_documented_formula():
    n, k = np.indices((7, 7))
    for index in range(1, 8):
        expected = np.exp(2j * np.pi * ((index - 1) * n**2 + k * n) / 7) / np.sqrt(7)
        assert np.allclose(unbiased_setting(index, 7), [expected, expected.conj()])


def test_names():
    names = ["mub3", " MUB 12", "Mub_0", "mub", "mub-x", "3"]
    assert list(map(unbiased_index, names)) == [3, 12, 0, None, None, None]
