"""A ket as a person reads it."""

import numpy as np

from witness_engine.numerics.linalg import Array

_DIGITS = 4
UNSEEN = 0.5 * 10**-_DIGITS


def describe_ket(ket: Array) -> str:
    """Such as `0.7071|0⟩ − 0.7071i|1⟩`. The overall phase makes the first amplitude positive."""
    first = ket[np.abs(ket) > 2 * UNSEEN][0]
    terms = []
    for level, value in enumerate((ket * abs(first) / first).round(_DIGITS) + 0):
        if value.real and value.imag:
            terms.append(f"+ ({value.real:g} {_signed(value.imag)}i)|{level}⟩")
        elif value:
            terms.append(f"{_signed(value.real or value.imag)}{'i' * bool(value.imag)}|{level}⟩")
    return " ".join(terms).replace(" 1|", " |").removeprefix("+ ").replace("-", "−")


def _signed(value: float) -> str:
    return f"{'−' if value < 0 else '+'} {abs(value):g}"
