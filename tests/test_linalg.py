from functools import reduce

import numpy as np
import pytest

from witness_engine.numerics import linalg
from witness_engine.numerics.linalg import complex_normal, dagger

DIMS = (2, 3, 4)


@pytest.fixture
def factors(rng):
    return [complex_normal(rng, size, size) for size in DIMS]


def product(*factors):
    return reduce(np.kron, factors)


def test_kron_agrees_with_numpy_on_a_batch_of_rectangles(rng):
    batches = [complex_normal(rng, 5, *shape) for shape in [(2, 3), (3, 1), (2, 2)]]
    np.testing.assert_allclose(linalg.kron(batches), list(map(product, *batches)))


def test_a_partial_transpose_acts_on_the_named_factors(factors):
    a, b, c = factors
    batch = np.array([product(a, b, c)] * 2)
    np.testing.assert_allclose(
        linalg.partial_transpose(batch, DIMS, [0, 2]), [product(a.T, b, c.T)] * 2
    )


def test_permuting_parties_reorders_the_factors(factors):
    a, b, c = factors
    permuted = linalg.permute_parties(product(a, b, c), DIMS, [2, 0, 1])
    np.testing.assert_allclose(permuted, product(c, a, b))


def test_a_reduced_state_keeps_the_parties_in_the_order_asked(factors):
    a, b, c = factors
    reduced = linalg.reduced_state(product(a, b, c), DIMS, [2, 0])
    np.testing.assert_allclose(reduced, np.trace(b) * product(c, a))


def test_outcome_probabilities_follow_the_born_rule(rng):
    ket = linalg.random_kets(rng, 6)
    first, second = linalg.random_unitary(rng, 3), linalg.random_unitary(rng, 2)
    expected = [abs(np.vdot(np.kron(u, v), ket)) ** 2 for u in first.T for v in second.T]
    found = linalg.outcome_probabilities(np.outer(ket, ket.conj()), [first, second])
    np.testing.assert_allclose(found, expected)
    assert found.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("axis", "pauli"),
    [("X", [[0, 1], [1, 0]]), ("Y", [[0, -1j], [1j, 0]]), ("Z", [[1, 0], [0, -1]])],
)
def test_outcome_0_is_the_plus_one_eigenvector(axis, pauli):
    basis = linalg.PAULI_BASES[axis]
    np.testing.assert_allclose(dagger(basis) @ pauli @ basis, np.diag([1, -1]), atol=1e-15)


def test_the_fourier_basis_is_the_inverse_transform():
    expected = np.fft.ifft(np.eye(5), norm="ortho")
    np.testing.assert_allclose(linalg.fourier_basis(5), expected, atol=1e-14)


def test_random_unitaries_have_the_moments_of_the_haar_measure(rng):
    unitaries = linalg.random_unitary(rng, 3, 4000)
    np.testing.assert_allclose(dagger(unitaries) @ unitaries - np.eye(3), 0, atol=1e-12)
    traces = np.trace(unitaries, axis1=1, axis2=2)
    assert abs(traces.mean()) < 0.06
    assert np.mean(abs(traces) ** 2) == pytest.approx(1, abs=0.06)
