"""One notation for a qubit's axis: `X`, `Y`, `Z`, or `THETA@PHI` in degrees on the Bloch sphere.

A setting has an axis for each party, as `XZ` and `Z/45@0` do, or one for all, as `90@22.5` does.
"""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import PAULI_BASES, Array
from witness_engine.states.bloch import axis_angles, axis_basis

AXIS_FORMS = "X, Y, Z or THETA@PHI in degrees, as in XZ, Z/45@0 or 90@22.5"

MAX_RANGE = 2_000

_DECIMALS = 8
_ANGLE = r"\d{1,4}(?:\.\d{1,20})?"
_TILTED = rf"[-+]?{_ANGLE}°?@[-+]?{_ANGLE}°?"
_AXIS = rf"(?:[XYZ]|{_TILTED})"
_SETTING = re.compile(rf"[XYZ]+|{_AXIS}(?:[/_⊗]{_AXIS})*", re.ASCII)
# The last lookahead keeps 90@22,5 and 90@1.57rad from being cut short.
_IN_TEXT = re.compile(
    rf"(?<![A-Z\d.@]){_AXIS}(?:[/_⊗]{_AXIS})*(?![A-Z\d@]|[.,]\d|[ _]?(?:RAD|PI|Π))", re.ASCII
)
_RANGE = re.compile(":".join([rf"(-?{_ANGLE})"] * 3), re.ASCII)
_PAULI_ANGLES = {(90.0, 0.0): "X", (90.0, 90.0): "Y", (0.0, 0.0): "Z"}


def axis_at(polar_deg: float, azimuth_deg: float) -> str:
    """The one spelling of the axis whose outcome 0 points along these angles."""
    polar = round(polar_deg % 360, _DECIMALS) % 360
    if polar > 180:
        polar, azimuth_deg = round(360 - polar, _DECIMALS), azimuth_deg + 180
    azimuth = round(azimuth_deg % 360, _DECIMALS) % 360 if polar % 180 else 0.0
    return _PAULI_ANGLES.get((polar, azimuth)) or f"{_digits(polar)}@{_digits(azimuth)}"


def angles_of(axis: str) -> tuple[float, float]:
    """The polar angle and the azimuth of an axis in its one spelling."""
    if axis in PAULI_BASES:
        return next(angles for angles, name in _PAULI_ANGLES.items() if name == axis)
    polar, azimuth = map(float, axis.split("@"))
    return polar, azimuth


def setting_of_bases(bases: Iterable[Array], decimals: int = _DECIMALS) -> str:
    """The setting that measures these bases of qubits."""
    angles = (np.degrees(axis_angles(basis)).round(decimals).tolist() for basis in bases)
    return joined_axes([axis_at(*pair) for pair in angles])


def expanded_range(name: str) -> list[str]:
    """`90@0:90:45` stands for `90@0`, `90@45` and `90@90`. Any other name stands for itself."""
    if "@" not in name or not (match := _RANGE.search(name)):
        return [name]
    first, last, step = map(float, match.groups())
    steps = (last - first) / step if step else -1
    if not 0 <= steps < MAX_RANGE:
        raise InputError(f"{quoted(name)} must go from first to last in under {MAX_RANGE:,} steps.")
    # A step such as 180/7 cannot be typed exactly, so the ends are kept and it is rounded.
    is_even = abs(steps - round(steps)) < 0.02
    angles = np.linspace(first, last, round(steps) + 1) if is_even else np.arange(first, last, step)
    return [f"{name[: match.start()]}{_digits(angle)}{name[match.end() :]}" for angle in angles]


def joined_axes(axes: Sequence[str]) -> str:
    if all(axis in PAULI_BASES for axis in axes):
        return "".join(axes)
    return axes[0] if len(set(axes)) == 1 else "/".join(axes)


@lru_cache(4096)
def named_axes(text: str) -> tuple[str, ...]:
    """The axes that the text consists of, each in its one spelling. Empty for any other text."""
    text = re.sub(r"\s*([/@])\s*", r"\1", text.strip().upper())
    if not _SETTING.fullmatch(text):
        return ()
    return tuple(
        axis_at(*map(float, axis.replace("°", "").split("@"))) if "@" in axis else axis
        for axis in re.findall(_AXIS, text)
    )


def axes_of(setting: str, parties: int | None = None) -> tuple[str, ...]:
    """An axis for each of the parties, if their number is known."""
    if not (axes := named_axes(setting)):
        raise InputError(f"{quoted(setting)} is not a setting. An axis is {AXIS_FORMS}.")
    if parties is None or len(axes) == parties:
        return axes
    if len(axes) > 1:
        raise InputError(
            f"The setting {quoted(setting)} has {len(axes)} axes, but there are {parties} "
            "parties. Give one for each, or one for all."
        )
    return axes * parties


def axis_bases(setting: str, parties: int | None = None) -> list[Array]:
    return list(map(_basis, axes_of(setting, parties)))


def reversed_setting(setting: str) -> str:
    """The setting with its parties the other way round. Any other name stays as it is."""
    return joined_axes(axes[::-1]) if (axes := named_axes(setting)) else setting


def reads_both_ways(setting: str) -> bool:
    return (axes := named_axes(setting)) == axes[::-1]


def tilted_setting_in(text: str) -> tuple[str, str] | None:
    """The one setting with an `@` in a name such as `scan_90@22.5`, and the rest of the name."""
    upper = text.upper()
    found = [match for match in _IN_TEXT.finditer(upper) if "@" in match[0]]
    if len(found) != 1 or found[0][0].count("@") != text.count("@"):
        return None
    return "/".join(named_axes(found[0][0])), upper.replace(found[0][0], "")


@lru_cache(4096)
def _basis(axis: str) -> Array:
    if axis in PAULI_BASES:
        return PAULI_BASES[axis]
    return axis_basis(*map(math.radians, angles_of(axis)))


def _digits(angle: float) -> str:
    return f"{angle:.{_DECIMALS}f}".rstrip("0").rstrip(".")
