"""Local bases in which a target looks simple, so that no start depends on how it was written."""

import numpy as np

from witness_engine.numerics.linalg import Array, dagger, kron, nearest_unitary, random_unitary
from witness_engine.states import State

Frame = tuple[Array, ...]

_TRIES = 12
_SWEEPS = 40
_CLEAR_GAP = 0.15


def lab_frame(target: State) -> Frame:
    return tuple(np.eye(size, dtype=complex) for size in target.dims)


def seen_in(target: State, frame: Frame) -> State:
    """The target written in the frame's bases."""
    unitary = kron(frame)
    return State(dagger(unitary) @ target.matrix @ unitary, target.dims)


def natural_frame(target: State, rng: np.random.Generator) -> Frame:
    """Bases that concentrate the target's main ket on few outcomes, with positive amplitudes.

    For two parties they are the Schmidt bases. GHZ and W states come out in their textbook form.
    """
    ket = np.linalg.eigh(target.matrix)[1][:, -1].reshape(target.dims)
    frame = _marginal_axes(ket) or _concentrating(ket, rng)
    frame = tuple(b[:, order] for b, order in zip(frame, _level_orders(ket, frame), strict=True))
    return tuple(b * phase for b, phase in zip(frame, _phases(ket, frame, rng), strict=True))


def _amplitudes(ket: Array, frame: Frame) -> Array:
    return (dagger(kron(frame)) @ ket.ravel()).reshape(*frame[0].shape[:-2], *ket.shape)


def _marginal_axes(ket: Array) -> Frame | None:
    """Each party's own eigenbasis, which every local symmetry keeps. None if one is ambiguous."""
    rows = (np.moveaxis(ket, party, 0).reshape(size, -1) for party, size in enumerate(ket.shape))
    spectra, bases = zip(*(np.linalg.eigh(row @ dagger(row)) for row in rows), strict=True)
    return bases if all(np.diff(spectrum).min() > _CLEAR_GAP for spectrum in spectra) else None


def _concentrating(ket: Array, rng: np.random.Generator) -> Frame:
    """Maximise Σp², which is convex in each basis, by repeated polar steps."""
    bases = [random_unitary(rng, size, _TRIES) for size in ket.shape]
    amplitudes = _amplitudes(ket, tuple(bases))
    for _ in range(_SWEEPS):
        for party, size in enumerate(ket.shape):
            moved = np.moveaxis(amplitudes, party + 1, 1)
            rows = moved.reshape(_TRIES, size, -1)
            turn = nearest_unitary(rows @ dagger(rows * np.abs(rows) ** 2))
            bases[party] = bases[party] @ turn
            amplitudes = np.moveaxis((dagger(turn) @ rows).reshape(moved.shape), 1, party + 1)
    best = (np.abs(amplitudes.reshape(_TRIES, -1)) ** 4).sum(axis=1).argmax()
    return tuple(basis[best] for basis in bases)


def _level_orders(ket: Array, frame: Frame) -> list[list[int]]:
    """Likely levels first. Among equally likely ones, those seen together get the same number."""
    probabilities = np.abs(_amplitudes(ket, frame)) ** 2
    parties = range(ket.ndim)
    merit = 1e-2 * probabilities + sum(
        probabilities.sum(axis=tuple(set(parties) - {party}), keepdims=True) for party in parties
    )
    orders: list[list[int]] = [[] for _ in parties]
    for _ in range(min(ket.shape)):
        for party, level in enumerate(np.unravel_index(merit.argmax(), merit.shape)):
            orders[party].append(int(level))
            np.moveaxis(merit, party, 0)[level] = -1
    return [
        order + [level for level in range(size) if level not in order]
        for order, size in zip(orders, ket.shape, strict=True)
    ]


def _phases(ket: Array, frame: Frame, rng: np.random.Generator) -> list[Array]:
    """The phase of each level that makes the sum of all amplitudes largest."""
    phases = [np.exp(2j * np.pi * rng.random((_TRIES, size))) for size in ket.shape]
    amplitudes = _amplitudes(ket, frame).ravel() * kron(p[:, None] for p in phases)[:, 0].conj()
    for _ in range(_SWEEPS):
        for party, size in enumerate(ket.shape):
            rows = amplitudes.reshape(_TRIES, int(np.prod(ket.shape[:party])), size, -1)
            turn = np.exp(1j * np.angle(rows.sum(axis=(1, 3))))
            phases[party] = phases[party] * turn
            amplitudes = (rows * turn.conj()[:, None, :, None]).reshape(_TRIES, -1)
    best = np.abs(amplitudes.sum(axis=1)).argmax()
    return [phase[best] for phase in phases]
