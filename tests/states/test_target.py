import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.examples import random_state
from tests.states.checks import assert_is_a_state, assert_is_vector
from witness_engine import InputError, State, state
from witness_engine.numerics.linalg import complex_normal, dagger, random_unitary


def test_a_vector_is_normalised_and_comes_back(rng):
    vector = 7 * complex_normal(rng, 6)
    target = state(vector, dims=(3, 2))
    assert_is_vector(target, vector, (3, 2))
    assert abs(np.vdot(target.vector, vector)) == pytest.approx(np.linalg.norm(vector))
    assert random_state(rng, (3, 2), rank=2).vector is None


def test_negative_eigenvalues_are_removed_as_in_smolin_gambetta_and_smith(rng):
    frame = random_unitary(rng, 6)

    def with_spectrum(*values):
        return frame * values @ dagger(frame)

    target = state(with_spectrum(0.6, 0.5, 0.35, 0.1, 0, -0.55), dims="2,3")
    np.testing.assert_allclose(target.matrix, with_spectrum(0.45, 0.35, 0.2, 0, 0, 0), atol=1e-12)
    assert f"moved by {np.linalg.norm([0.15, 0.15, 0.15, 0.1, 0.55]):.3g}" in target.notes[0]


@given(st.integers(0, 10**6), st.floats(0, 0.2))
@settings(max_examples=40)
def test_no_state_is_nearer_than_the_one_chosen(seed, error):
    rng = np.random.default_rng(seed)
    noise = complex_normal(rng, 6, 6) * error
    noise += dagger(noise) - 2 * np.trace(noise).real * np.eye(6) / 6
    measured = random_state(rng, (3, 2)).matrix + noise
    nearest = State.from_matrix(measured, (3, 2))
    assert_is_a_state(nearest)
    # At the projection onto a convex set, no state lies further along the residual.
    residual = measured - nearest.matrix
    assert np.linalg.eigvalsh(residual)[-1] <= np.vdot(residual, nearest.matrix).real + 1e-12


def test_a_trace_other_than_one_is_scaled_with_a_note():
    target = state(np.diag([10, 20, 30, 40]))
    np.testing.assert_allclose(target.matrix.diagonal(), [0.1, 0.2, 0.3, 0.4])
    assert "trace of 100" in target.notes[0]


@pytest.mark.parametrize(
    ("source", "dims", "cause"),
    [
        (np.triu(np.ones((4, 4))), None, "not Hermitian: row 1, column 2"),
        (np.eye(4) * 1j, None, "not Hermitian"),
        ([1, 0, 0, np.nan], None, "NaN"),
        (np.full((4, 4), np.inf), None, "infinite"),
        (np.zeros(4), None, "zero"),
        (-np.eye(4), None, "trace"),
        (np.ones(6), None, "dims"),
        (np.ones(6), "2,2", "does not fit"),
        (np.ones(2), None, "at least 4"),
        (np.arange(256), None, "not symmetric"),
        (np.ones(4), "4", "two parties"),
        (np.ones(4), "4,1", "2 or more"),
        (np.ones(4), "two,two", "whole numbers"),
        (np.ones(4), (2.5, 2), "whole numbers"),
        (np.ones((4, 3)), None, "4×3"),
        (np.ones((2, 2, 2)), None, "2×2×2"),
        ([], None, "size 0"),
        ([[1, 0], [1]], None, "A target is"),
        (None, None, "A target is"),
    ],
)
def test_bad_numbers_are_refused_with_their_cause(source, dims, cause):
    with pytest.raises(InputError, match=cause):
        state(source, dims=dims)
