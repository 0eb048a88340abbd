import re

import numpy as np
import pytest
from hypothesis import given, strategies as st

from tests.examples import bell_witness
from witness_engine import state
from witness_engine.numerics.linalg import PAULI_BASES, fourier_basis, random_kets, random_unitary
from witness_engine.training.baselines import fidelity_witness
from witness_engine.witness.instructions import describe_basis, describe_ket, split_shots


@pytest.mark.parametrize(
    ("basis", "name"),
    [
        (PAULI_BASES["X"] * [1j, -1], "X (D, A)"),
        (np.array([[1, 1], [1j, -1j]]) / 2**0.5, "Y (R, L)"),
        (np.array([[1, 1], [-1j, 1j]]) / 2**0.5, "−Y (L, R)"),
        (np.array([[0, 1], [1, 0]]), "−Z (V, H)"),
        (np.array([[3**0.5, 1], [-1j, 3**0.5 * 1j]]) / 2, "θ = 60.00°, φ = 270.00°"),
        (fourier_basis(3), "Fourier"),
        (fourier_basis(3).conj(), "inverse Fourier"),
        (np.eye(3)[:, [1, 0, 2]], "see its kets"),
    ],
)
def test_known_bases_have_their_names(basis, name):
    assert describe_basis(basis) == name


def test_the_angles_rebuild_outcome_0(rng):
    for basis in random_unitary(rng, 2, 50):
        polar, azimuth = np.radians(list(map(float, re.findall(r"[\d.]+", describe_basis(basis)))))
        rebuilt = [np.cos(polar / 2), np.exp(1j * azimuth) * np.sin(polar / 2)]
        assert abs(np.vdot(rebuilt, basis[:, 0])) == pytest.approx(1, abs=1e-8)


def test_a_described_ket_parses_back_to_itself(rng):
    assert describe_ket(np.array([0, 0.6j, 0.8])) == "0.6|1⟩ − 0.8i|2⟩"
    assert describe_ket(np.array([0, -1j, 0])) == "|1⟩"
    for ket in random_kets(rng, 20, 3):
        parsed = state(describe_ket(ket).replace("⟩", "0⟩"), dims="3,2").vector[::2]
        assert abs(np.vdot(parsed, ket)) == pytest.approx(1, abs=1e-7)


@given(st.integers(3, 10**9), st.floats(0, 1))
def test_a_split_uses_every_shot_and_skips_no_setting(shots, noise):
    split = split_shots(bell_witness(), shots, noise)
    assert sum(split) == shots
    assert min(split) >= 1


def test_the_split_reaches_the_smallest_error():
    witness = fidelity_witness(state("w:3"))
    model, split = witness.shot_model, np.array(split_shots(witness, 10_000, 0.2))
    error = np.sqrt((model.deviations(0.2) ** 2 / split).sum())
    assert error == pytest.approx(model.std_error(0.2, 10_000), rel=1e-5)
    assert len(set(split)) > 1
