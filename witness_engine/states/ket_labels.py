"""What stands between | and ⟩: one level or polarisation a party."""

import math
import re

from witness_engine.errors import quoted
from witness_engine.numerics.linalg import PAULI_BASES, Dims
from witness_engine.states.target import MAX_LEVELS

# A ket in the making: the amplitude of each tuple of levels. A plain number has the key ().
Amplitudes = dict[tuple[int, ...], complex]

_NAMED: dict[str, Amplitudes] = {
    name: {(level,): complex(x) for level, x in enumerate(PAULI_BASES[axis][:, outcome]) if x}
    for axis, outcomes in {
        "X": (("D", "+"), ("A", "-")),
        "Y": (("R", "+I"), ("L", "-I")),
        "Z": (("H", "↑"), ("V", "↓")),
    }.items()
    for outcome, names in enumerate(outcomes)
    for name in names
}
_HALF = math.sqrt(0.5)
_BELL: dict[str, Amplitudes] = {
    f"{name}{sign}": {(0, first): _HALF, (1, 1 - first): _HALF if sign == "+" else -_HALF}
    for first, name in enumerate(["PHI", "PSI"])
    for sign in "+-"
}
_SPELLINGS = {
    **dict.fromkeys("−–⁻", "-"),
    "⁺": "+",
    "^": "",
    "Φ": "PHI",
    "Ψ": "PSI",
    "EARLY": "H",
    "LATE": "V",
    "\\UPARROW": "↑",
    "\\DOWNARROW": "↓",
    "\\P": "P",
}


class LabelError(Exception):
    """The label has no meaning. The parser adds where it stands."""


def label_factors(label: str, dims: Dims | None) -> list[Amplitudes]:
    """The kets whose tensor product the label stands for."""
    plain = label.upper()
    for spelling, meaning in _SPELLINGS.items():
        plain = plain.replace(spelling, meaning)
    if bell := _BELL.get("".join(plain.split()).replace("_", "")):
        return [bell]
    if "_" in plain:
        raise LabelError("put the parties in order, party 0 first, and leave out their subscripts")
    if re.search("[,;]", plain):
        names = ["".join(name.split()) for name in re.split("[,;]", plain)]
    elif dims and max(dims) > 10:  # a level may have two digits
        names = re.findall(r"[0-9]+|[+-]I|\S", plain)
        if len(names) == 1 and len(plain.strip()) == len(dims):
            names = list(plain.strip())
    else:
        names = re.findall(r"[+-]I|\S", plain)
    if not names:
        raise LabelError("this ket is empty")
    return [_factor(name) for name in names]


def levels_used(ket: Amplitudes) -> Dims:
    """The fewest levels that each party needs, and at least two."""
    return tuple(max(2, max(levels) + 1) for levels in zip(*ket, strict=True))


def tensor(left: Amplitudes, right: Amplitudes) -> Amplitudes:
    return {a + b: x * y for a, x in left.items() for b, y in right.items()}


def _factor(name: str) -> Amplitudes:
    if name in _NAMED:
        return _NAMED[name]
    if not re.fullmatch("[0-9]+", name):
        raise LabelError(
            f"{quoted(name)} is not a level (0, 1, 2, …) or one of H, V, D, A, R, L, + and -"
        )
    if int(name) >= MAX_LEVELS:
        raise LabelError(f"level {name} is above the limit of {MAX_LEVELS} levels a party")
    return {(int(name),): 1}
