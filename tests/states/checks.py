import numpy as np


def assert_is_vector(target, amplitudes, dims=None):
    """The target is this vector, up to its length and overall phase."""
    vector = np.ravel(amplitudes) / np.linalg.norm(amplitudes)
    np.testing.assert_allclose(target.matrix, np.outer(vector, vector.conj()), atol=1e-10)
    assert target.dims == (dims or (2,) * int(np.log2(len(vector))))


def assert_is_a_state(target):
    assert target.matrix.shape == (np.prod(target.dims),) * 2
    np.testing.assert_allclose(target.matrix, target.matrix.conj().T, atol=1e-12)
    assert abs(np.trace(target.matrix) - 1) < 1e-9
    assert np.linalg.eigvalsh(target.matrix)[0] > -1e-12
