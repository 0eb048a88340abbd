"""The state that explains counts best. It guides a fit, and no verdict rests on it."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from witness_engine.analysis.reconstruction.likeliest import Likelihood
from witness_engine.analysis.reconstruction.projector_maps import Listed
from witness_engine.numerics.linalg import Array
from witness_engine.states.dicke import multiplicities, powers
from witness_engine.statistics.ones import flip_matrix

_STARTS, _START_SETTINGS, _START_ITERATIONS = 12, 3, 100
_STEP = 1e-7


def likeliest_state(kets: Array, counts: Array, exposures: Array) -> Array:
    """The density matrix of most likelihood, if counts are Poisson(rate · exposure · ⟨k|ρ|k⟩).

    `kets` has a row for each count.
    """
    return Likelihood(Listed([kets]), counts[None], exposures[None]).maximum()


def likeliest_symmetric_state(
    bases: Sequence[Array], table: Array, allowed: Array | bool = True
) -> Array:
    """The Dicke amplitudes of the pure state that, with some noise, best explains the table.

    A row is a 2×2 basis on every qubit, and a column a number of ones. The noise is partly on
    each qubit and partly white. Several states may do equally well, and any of them will do.
    `allowed` marks the amplitudes that may differ from zero.
    """
    qubits, shares = table.shape[1] - 1, table / table.sum()
    kept = np.flatnonzero(np.broadcast_to(allowed, qubits + 1))
    frames = np.array([powers(basis, qubits)[-1][kept] for basis in bases])
    white = multiplicities(qubits) / 2**qubits

    def loss(flat: Array) -> tuple[float, Array]:
        vector, (flips, mixed) = flat[:-2].view(complex), flat[-2:] / [qubits, 1]
        channel = flip_matrix(qubits, flips)
        norm = np.vdot(vector, vector).real
        amplitudes = vector @ frames.conj()
        ideal = np.abs(amplitudes) ** 2 / norm
        chances = (1 - mixed) * ideal @ channel + mixed * white + 1e-14
        pulls = -shares / chances
        by_ideal = (1 - mixed) * pulls @ channel.T
        by_vector = np.einsum("mik,mk->i", frames, by_ideal * amplitudes)
        by_vector = 2 * (by_vector - np.vdot(by_ideal, ideal) * vector) / norm
        slope = (flip_matrix(qubits, flips + _STEP) - channel) / _STEP / qubits
        by_noise = (
            np.vdot(pulls, (1 - mixed) * ideal @ slope),
            np.vdot(pulls, white - ideal @ channel),
        )
        return -np.vdot(shares, np.log(chances)), np.append(by_vector.view(float), by_noise)

    # A start has one setting's own counts as its chances, with random phases.
    rng, best = np.random.default_rng(0), None
    sharpest = np.argsort(-(table**2).sum(axis=1) / (table.sum(axis=1) ** 2 + 1))[:_START_SETTINGS]
    limits = [(None, None)] * (2 * len(kept)) + [(0, qubits / 4), (0, 0.9)]
    for row in np.resize(sharpest, _STARTS):
        sizes = table[row] + 0.01 * table[row].mean() + 1e-9
        vector = frames[row] @ (sizes * np.exp(2j * np.pi * rng.random(qubits + 1)))
        start = np.append((vector / np.linalg.norm(vector)).view(float), [0.2, 0.1])
        found = minimize(
            loss, start, jac=True, bounds=limits, options={"maxiter": _START_ITERATIONS}
        )
        best = found if best is None or found.fun < best.fun else best
    assert best is not None
    amplitudes = np.zeros(qubits + 1, complex)
    amplitudes[kept] = best.x[:-2].view(complex)
    return amplitudes / np.linalg.norm(amplitudes)
