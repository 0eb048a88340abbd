"""A projector as settings: expand it in local operators, and group those measured together."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from witness_engine.numerics.linalg import PAULI_BASES, Array, dagger
from witness_engine.numerics.unbiased import unbiased_basis
from witness_engine.training.baselines.frames import (
    NEGLIGIBLE,
    Frame,
    completed,
    expectations,
    seen_in,
)
from witness_engine.training.local_operators import apply_to_each
from witness_engine.witness.record import Setting


@dataclass(frozen=True, eq=False)
class _Scheme:
    """An orthonormal basis of one party's operators, with the identity first.

    Operator k has the eigenvalues `spectra[k]` in every basis b for which `measures[b, k]` holds.
    """

    bases: list[Array]
    spectra: Array
    measures: Array

    @classmethod
    def of(cls, parts: list[tuple[Array, Array]]) -> "_Scheme":
        """From each basis with the spectra of the traceless operators that it measures."""
        size = len(parts[0][0])
        spectra = np.vstack([np.full(size, size**-0.5), *(rows for _, rows in parts)])
        owners = np.repeat(range(-1, len(parts)), [1, *(len(rows) for _, rows in parts)])
        measures = (owners == np.arange(len(parts))[:, None]) | (owners < 0)
        return cls([basis for basis, _ in parts], spectra, measures)

    @property
    def operators(self) -> Array:
        bases = np.array(self.bases)[self.measures.argmax(axis=0)]
        return (bases * self.spectra[:, None, :]) @ dagger(bases)


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each word picks one basis a party. Together the words measure every term."""

    frame: Frame
    schemes: list[_Scheme]
    coefficients: Array
    words: list[tuple[int, ...]]

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[Setting]:
        chosen = np.zeros([len(scheme.bases) for scheme in self.schemes])
        chosen[tuple(np.transpose(self.words))] = 1
        # A term that several settings measure is shared among them, which lowers the variance.
        times = apply_to_each([scheme.measures.T for scheme in self.schemes], chosen)
        shares = self.coefficients / np.maximum(times, 1)
        bases = [
            [completed(support, basis) for basis in scheme.bases]
            for support, scheme in zip(self.frame, self.schemes, strict=True)
        ]
        outside = [(0, len(support) - support.shape[1]) for support in self.frame]
        for word in self.words:
            terms = _measured(self.schemes, word)
            spectra = [s.spectra[k.ravel()].T for s, k in zip(self.schemes, terms, strict=True)]
            weights = np.pad(apply_to_each(spectra, shares[terms]), outside).ravel()
            yield Setting(tuple(row[b] for row, b in zip(bases, word, strict=True)), weights)


def groupings(ket: Array, frame: Frame) -> Iterator[Grouping]:
    """Ways to write |ket⟩⟨ket| as settings, with Pauli bases or their kin in this frame."""
    amplitudes = seen_in(frame, ket)
    choices = [[_two_level_scheme(size) for size in amplitudes.shape]]
    if any(map(_is_odd_prime, amplitudes.shape)):
        choices.append(
            [
                (_unbiased_scheme if _is_odd_prime(n) else _two_level_scheme)(n)
                for n in amplitudes.shape
            ]
        )
    for schemes in choices:
        coefficients = expectations(amplitudes, [scheme.operators for scheme in schemes])
        yield Grouping(
            frame, schemes, coefficients, _cover(schemes, abs(coefficients) > NEGLIGIBLE)
        )


def _cover(schemes: list[_Scheme], needed: Array) -> list[tuple[int, ...]]:
    """A greedy set cover, after the words that a term with no identity in it forces."""
    tables = [scheme.measures.astype(float) for scheme in schemes]
    forced = apply_to_each(
        [table[:, 1:] for table in tables], needed[(slice(1, None),) * needed.ndim]
    )
    words = [tuple(word) for word in np.argwhere(forced)]
    needed = needed & (apply_to_each([table.T for table in tables], forced) == 0)
    while needed.any():
        gains = apply_to_each(tables, needed)
        words.append(np.unravel_index(gains.argmax(), gains.shape))
        needed[_measured(schemes, words[-1])] = False
    return words


def _measured(schemes: list[_Scheme], word: tuple[int, ...]) -> tuple[Array, ...]:
    return np.ix_(*(scheme.measures[b] for scheme, b in zip(schemes, word, strict=True)))


def _two_level_scheme(size: int) -> _Scheme:
    """The Gell-Mann matrices. Those on disjoint pairs of levels share a basis."""
    parts = [(np.eye(size, dtype=complex), _traceless_spectra(size))]
    for pairs, axis in product(_round_robin(size), "XY"):
        basis, spectra = np.eye(size, dtype=complex), np.zeros((len(pairs), size))
        for row, pair in enumerate(pairs):
            basis[np.ix_(pair, pair)] = PAULI_BASES[axis]
            spectra[row, pair] = 0.5**0.5, -(0.5**0.5)
        parts.append((basis, spectra))
    return _Scheme.of(parts)


def _unbiased_scheme(size: int) -> _Scheme:
    """The size + 1 mutually unbiased bases of an odd prime dimension."""
    bases = [unbiased_basis(index, size) for index in range(size + 1)]
    return _Scheme.of([(basis, _traceless_spectra(size)) for basis in bases])


def _round_robin(size: int) -> list[list[tuple[int, int]]]:
    """All pairs of levels, in the fewest rounds of disjoint pairs."""
    rounds = size - 1 + size % 2
    schedule: dict[int, list[tuple[int, int]]] = {}
    for low, high in combinations(range(size), 2):
        schedule.setdefault((low + (low if high == rounds else high)) % rounds, []).append(
            (low, high)
        )
    return list(schedule.values())


def _traceless_spectra(size: int) -> Array:
    return np.linalg.svd(np.ones((1, size)))[2][1:]


def _is_odd_prime(number: int) -> bool:
    return number > 2 and all(number % factor for factor in range(2, number))
