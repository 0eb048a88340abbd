"""The settings that the search starts from. A start has one row of bases for each setting."""

from collections.abc import Iterator, Sequence
from itertools import count, product

import numpy as np

from witness_engine.numerics.linalg import (
    PAULI_BASES,
    PAULIS,
    Array,
    Dims,
    complex_normal,
    fourier_basis,
    nearest_unitary,
    random_unitary,
)
from witness_engine.states import State
from witness_engine.training.local_operators import product_traces

Start = list[list[Array]]

_PAULI_TRIES = 24
_IZXY = np.array([np.eye(2), *PAULIS[[2, 0, 1]]])


def random_starts(dims: Dims, settings: int, rng: np.random.Generator) -> Iterator[Start]:
    while True:
        yield [[random_unitary(rng, size) for size in dims] for _ in range(settings)]


def close_starts(dims: Dims, settings: int, rng: np.random.Generator) -> Iterator[Start]:
    """Settings that differ little. Witnesses with large cancelling weights are of this kind."""
    for (centre,) in random_starts(dims, 1, rng):
        yield [
            [nearest_unitary(basis + 0.15 * complex_normal(rng, *basis.shape)) for basis in centre]
            for _ in range(settings)
        ]


def heralded_starts(
    dims: Dims, settings: int, heralds: Sequence[int], rng: np.random.Generator
) -> Iterator[Start]:
    """One of `heralds` keeps its basis in every setting, and so heralds a state of the others."""
    for turn, start in enumerate(random_starts(dims, settings, rng)):
        herald = rng.choice(heralds)
        kept = np.eye(dims[herald], dtype=complex) if turn % 2 == 0 else start[0][herald]
        for setting in start:
            setting[herald] = kept
        yield start


def textbook_starts(dims: Dims, settings: int) -> Iterator[Start]:
    """Z, and bases unbiased to it: in every pair of levels, in one pair, in all levels, in three.

    A mirrored start turns every other party the opposite way, as a maximally entangled pair needs.
    """
    widest = max(dims)
    shapes = [(2, widest // 2), (2, 1), (widest, 1), (min(widest, 3), 1)]
    for levels, blocks in dict.fromkeys(shapes):
        for mirror in (1, -1) if levels > 2 else (1,):
            yield [[np.eye(size, dtype=complex) for size in dims]] + [
                [
                    _unbiased(size, min(levels, size), blocks, mirror**party * k, settings - 1)
                    for party, size in enumerate(dims)
                ]
                for k in range(settings - 1)
            ]


def shared_axis_starts(dims: Dims, settings: int, rng: np.random.Generator) -> Iterator[Start]:
    """All parties measure along one Bloch axis. The axes form a cone, a fan, or lie at random."""
    for turn in count():
        with_pole, shape = turn % 2 == 0, ("cone", "fan", "cone", "random")[turn // 2 % 4]
        free = settings - with_pole
        if shape == "cone":
            opening = (1.1, 0.8, 1.35)[turn // 4 % 3] + rng.uniform(-0.1, 0.1)
            polar, azimuth = np.full(free, opening), 2 * np.pi * np.arange(free) / free
        elif shape == "fan":
            polar, azimuth = np.pi * (np.arange(free) + rng.random()) / settings, np.zeros(free)
        else:
            polar, azimuth = np.arccos(rng.uniform(-1, 1, free)), rng.uniform(0, 2 * np.pi, free)
        azimuth += turn // 8 * np.pi / 2
        axes = [(0.0, 0.0)] * with_pole + list(zip(polar, azimuth, strict=True))
        yield [[_two_level(size, *axis) for size in dims] for axis in axes]


def pauli_starts(target: State, settings: int, rng: np.random.Generator) -> Iterator[Start]:
    """Pauli settings that see the most of a qubit target: its stabiliser settings, if it has any.

    Each next setting adds the most squared correlations. Later starts are noisier in their choice.
    """
    qubits = target.parties
    words = np.array(list(product(range(3), repeat=qubits)))
    subsets = np.array(list(product(range(2), repeat=qubits)))
    seen = ((words[:, None] + 1) * subsets) @ 4 ** np.arange(qubits)[::-1]
    strength = product_traces(target.matrix, [_IZXY] * qubits).ravel() ** 2
    strength[0] = 0
    bases = [PAULI_BASES[axis] for axis in "ZXY"]
    offered = set()
    for turn in range(_PAULI_TRIES):
        unseen, chosen = strength.copy(), []
        for _ in range(settings):
            luck = np.exp(turn / 20 * rng.normal(size=len(words)))
            merit = (unseen[seen].sum(axis=1) + 1e-6) * luck
            chosen.append(merit.round(9).argmax())
            unseen[seen[chosen[-1]]] = 0
        if frozenset(chosen) not in offered:
            offered.add(frozenset(chosen))
            yield [[bases[axis] for axis in word] for word in words[chosen]]


def _unbiased(size: int, levels: int, blocks: int, index: int, family: int) -> Array:
    """Fourier bases on blocks of `levels` levels. `index` picks one of a family by a chirp."""
    angle = np.pi * index / family if levels == 2 else np.pi * index * (1 + levels % 2) / levels
    block = np.exp(1j * angle * np.arange(levels)[:, None] ** 2) * fourier_basis(levels)
    turned = np.kron(np.eye(min(blocks, size // levels)), block)
    basis = np.eye(size, dtype=complex)
    basis[: len(turned), : len(turned)] = turned
    return basis


def _two_level(size: int, polar: float, azimuth: float) -> Array:
    cos, sin = np.cos(polar / 2), np.sin(polar / 2) * np.exp(1j * azimuth)
    basis = np.eye(size, dtype=complex)
    basis[:2, :2] = [[cos, -sin.conjugate()], [sin, cos]]
    return basis
