"""The state that explains counts best. It guides a fit, and no verdict rests on it."""

import math

import numpy as np
from scipy.optimize import minimize

from witness_engine.linalg import Array, dagger

_ITERATIONS = 500


def likeliest_state(kets: Array, counts: Array, exposures: Array) -> Array:
    """The density matrix of most likelihood, if counts are Poisson(rate · exposure · ⟨k|ρ|k⟩).

    `kets` has a row for each count.
    """
    size, bras = kets.shape[1], kets.conj()
    shares = counts / counts.sum()
    exposures = exposures * size / exposures.sum()

    def loss(flat: Array) -> tuple[float, Array]:
        amplitudes = bras @ flat.view(complex).reshape(size, size)
        chances = (amplitudes.real**2 + amplitudes.imag**2).sum(axis=1) + 1e-14
        gradient = 2 * kets.T @ ((exposures - shares / chances)[:, None] * amplitudes)
        return exposures @ chances - shares @ np.log(chances), gradient.ravel().view(float)

    start = np.eye(size, dtype=complex).ravel().view(float) / math.sqrt(size)
    options = {"maxiter": _ITERATIONS, "ftol": 1e-3 / counts.sum(), "gtol": 0}
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x
    factor = found.view(complex).reshape(size, size)
    return factor @ dagger(factor) / np.vdot(factor, factor).real
