"""Typed kets of more than seven qubits, and Dicke states named inside a ket.

Such a ket is still a dictionary of amplitudes. A Dicke state of n qubits with k ones takes one key
there, the level −1 − k repeated n times, so that 32 qubits need no long list of bit strings.
"""

import itertools
import math
import re
from collections import defaultdict

import numpy as np

from witness_engine.states.dicke import multiplicities, product_amplitudes
from witness_engine.states.ket_labels import Amplitudes, LabelError
from witness_engine.states.symmetric import (
    LIMITS,
    MAX_GHZ_QUBITS,
    MAX_SYMMETRIC_QUBITS,
    not_symmetric,
    symmetric_state,
)
from witness_engine.states.target import MAX_PARTIES, State

_MAX_PRODUCT_TERMS = 256
_UNEQUAL = 1e-9
_COUNT = r"([0-9]{1,6})"
_DICKE = re.compile(rf"(?:DICKE[:_(^]*|D[:_(^]+){_COUNT}\)?[:,;_^(]+{_COUNT}\)?")
_FAMILY = re.compile(rf"(GHZ|W)[:_(]*{_COUNT}\)?")
_BARE = re.compile(
    r"(?<![|A-Za-z])(?:dicke:\d+:\d+|(?:ghz|w):\d+|D(?:icke)?\(\d+, *\d+\))(?![\w:>⟩]|\.\w)", re.I
)


def with_bars(text: str) -> str:
    """`dicke:8:1 + D(8,7)` as a ket. One family alone is left as it is."""
    if len(text) > 5_000 or re.fullmatch(r"[\w\s:]*", text) or re.search("[|>⟩]", text):
        return text
    return _BARE.sub(r"|\g<0>>", text)


def named_ket(label: str) -> Amplitudes | None:
    """The state of a label such as `D(8,2)`, `D_8^2`, `W_8` or `GHZ8`, if it is one."""
    plain = "".join(label.upper().split())
    if dicke := _DICKE.fullmatch(plain):
        # Authors put the two numbers in either order, and the larger must be the qubits.
        ones, qubits = sorted(map(int, dicke.groups()))
        if plain.startswith("DICKE:") and qubits != int(dicke[1]):
            raise LabelError(f"{ones} qubits cannot hold {qubits} excitations")
        return _dicke_sum(qubits, {ones: 1})
    if family := _FAMILY.fullmatch(plain):
        qubits = int(family[2])
        terms = {1: 1.0} if family[1] == "W" else dict.fromkeys((0, qubits), math.sqrt(0.5))
        return _dicke_sum(qubits, dict(terms))
    return None


def many_copies(ket: Amplitudes, count: int) -> Amplitudes | None:
    """A superposition of one qubit, taken 8 to 32 times. None for any other power."""
    if not MAX_PARTIES < count <= MAX_SYMMETRIC_QUBITS or set(ket) != {(0,), (1,)}:
        return None
    with np.errstate(all="ignore"):
        amplitudes = product_amplitudes(np.array([ket[0,], ket[1,]], complex), count)
    return _dicke_sum(count, dict(enumerate(amplitudes.tolist())))


def are_qubits(value: Amplitudes) -> bool:
    """Whether a ket that is too large to be dense could still turn out to be symmetric."""
    return all(len(levels) <= MAX_GHZ_QUBITS and max(levels) < 2 for levels in value)


def can_multiply(left: Amplitudes, right: Amplitudes) -> bool:
    """Whether the product of two large kets, or of one and a number, can be written out."""
    if () in left or () in right:
        return True
    strings = all(min(levels) >= 0 for levels in (*left, *right))
    return strings and len(left) * len(right) <= _MAX_PRODUCT_TERMS


def large_state(value: Amplitudes, name: str) -> State:
    """The symmetric state of a parsed ket of more than seven qubits."""
    qubits = len(next(iter(value)))
    amplitudes = np.zeros(qubits + 1, complex)
    strings = defaultdict(list)
    for levels, amplitude in value.items():
        if levels[0] < 0:
            amplitudes[-1 - levels[0]] += amplitude
        elif amplitude:
            strings[sum(levels)].append(amplitude)
    for ones, found in strings.items():
        count = multiplicities(qubits)[ones]
        if len(found) < count or np.abs(np.array(found) / found[0] - 1).max() > _UNEQUAL:
            raise not_symmetric(qubits)
        amplitudes[ones] += found[0] * math.sqrt(count)
    return symmetric_state(amplitudes, name)


def _dicke_sum(qubits: int, terms: dict[int, complex]) -> Amplitudes:
    if qubits < 1:
        raise LabelError("a Dicke state needs at least one qubit")
    if qubits > MAX_GHZ_QUBITS:
        raise LabelError(f"{qubits} qubits are above the limit: {LIMITS}")
    if qubits > MAX_PARTIES:
        return {(-1 - ones,) * qubits: complex(x) for ones, x in terms.items()}
    return {
        bits: complex(terms[sum(bits)]) / math.sqrt(math.comb(qubits, sum(bits)))
        for bits in itertools.product((0, 1), repeat=qubits)
        if sum(bits) in terms
    }
