"""The mutually unbiased bases `mub0`, `mub1`, … of a pair. docs/claims.md defines them."""

import re
from functools import lru_cache

import numpy as np

from witness_engine.errors import InputError, check_whole
from witness_engine.numerics.linalg import Array, fourier_basis


def unbiased_index(name: str) -> int | None:
    """3 for `mub3`, `MUB 3` or `mub_3`. None for other text."""
    match = re.fullmatch(r"mub[ _-]?([0-9]{1,4})", name.strip().lower())
    return int(match[1]) if match else None


def unbiased_count(levels: int) -> int:
    """How many bases have a name: all d + 1 for a power of a prime, and at least three."""
    check_whole(levels, "The number of levels", 2)
    prime, power = _least_factor(levels)
    return (levels if prime**power == levels else prime) + 1


def unbiased_setting(index: int, levels: int) -> tuple[Array, Array]:
    """Both parties' bases. Party 1's is the conjugate, so Σ|kk⟩ gives equal outcomes in each."""
    basis = unbiased_basis(index, levels)
    return basis, basis.conj()


def unbiased_basis(index: int, levels: int) -> Array:
    """Party 0's basis, with outcome k in column k.

    `mub0` is the standard basis. For an odd prime d, ket k of `mubB` has the amplitudes
    ω^((B−1)n² + kn)/√d.

    >>> overlaps = unbiased_basis(1, 5).conj().T @ unbiased_basis(2, 5)
    >>> np.allclose(abs(overlaps) ** 2, 1 / 5)
    True
    """
    if not 0 <= index < unbiased_count(levels):
        raise InputError(
            f"With {levels} levels the unbiased bases are mub0 to mub{unbiased_count(levels) - 1}, "
            f"so there is no mub{index}."
        )
    if index == 0:
        return np.eye(levels, dtype=complex)
    prime, power = _least_factor(levels)
    if prime**power == levels:
        modulus, digits = prime, _digits(prime, power)
        squares = np.einsum(
            "ni,ij,nj->n", digits, _quadratic_forms(prime, power)[index - 1], digits
        )
        waves = np.exp(2j * np.pi * (digits @ digits.T % prime) / prime) / np.sqrt(levels)
    else:
        modulus, squares = levels, (index - 1) * np.arange(levels) ** 2
        waves = fourier_basis(levels)
    period = modulus if modulus % 2 else 2 * modulus
    return np.exp(2j * np.pi * (squares % period) / period)[:, None] * waves


def _least_factor(number: int) -> tuple[int, int]:
    """The least prime that divides the number, and how often it does."""
    prime = next(factor for factor in range(2, number + 1) if number % factor == 0)
    return prime, max(n for n in range(number.bit_length()) if number % prime**n == 0)


def _digits(prime: int, power: int) -> Array:
    """A row for each number below prime^power, with its leading digit first."""
    return np.indices((prime,) * power).reshape(power, -1).T


@lru_cache
def _quadratic_forms(prime: int, power: int) -> Array:
    """Symmetric matrices modulo the prime, any two of which have an invertible difference.

    They are the Hankel matrices of the sequences that obey an irreducible recurrence.
    """
    starts, places = _digits(prime, power), np.add.outer(range(power), range(power))
    for recurrence in starts:
        sequences = starts
        for _ in range(power - 1):
            sequences = np.column_stack([sequences, sequences[:, -power:] @ recurrence % prime])
        if (np.linalg.det(sequences[1:, places]).round() % prime).all():
            break
    return sequences[:, places]
