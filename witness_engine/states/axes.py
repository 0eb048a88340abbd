"""One notation for a qubit's axis: `X`, `Y`, `Z`, or `THETA@PHI` in degrees on the Bloch sphere.

A setting has an axis for each party, as `XZ` and `Z/45@0` do, or one for all, as `90@22.5` does.
"""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import PAULI_BASES, Array
from witness_engine.states.bloch import axis_angles, axis_basis

AXIS_FORMS = "X, Y, Z or THETA@PHI in degrees, as in XZ, Z/45@0 or 90@22.5"

_DECIMALS = 8
_ANGLE = r"\d{1,4}(?:\.\d{1,20})?"
_TILTED = rf"[-+]?{_ANGLE}°?@[-+]?{_ANGLE}°?"
_AXIS = rf"(?:[XYZ]|{_TILTED})"
_SETTING = re.compile(rf"[XYZ]+|{_AXIS}(?:[/_⊗]{_AXIS})*", re.ASCII)
# The last lookahead keeps 90@22,5 and 90@1.57rad from being cut short.
_IN_TEXT = re.compile(
    rf"(?<![A-Z\d.@]){_AXIS}(?:[/_⊗]{_AXIS})*(?![A-Z\d@]|[.,]\d|[ _]?(?:RAD|PI|Π))", re.ASCII
)
_PAULI_ANGLES = {(90.0, 0.0): "X", (90.0, 90.0): "Y", (0.0, 0.0): "Z"}


def axis_at(polar_deg: float, azimuth_deg: float) -> str:
    """The one spelling of the axis whose outcome 0 points along these angles."""
    polar = round(polar_deg % 360, _DECIMALS) % 360
    if polar > 180:
        polar, azimuth_deg = round(360 - polar, _DECIMALS), azimuth_deg + 180
    azimuth = round(azimuth_deg % 360, _DECIMALS) % 360 if polar % 180 else 0.0
    digits = (f"{angle:.{_DECIMALS}f}".rstrip("0").rstrip(".") for angle in (polar, azimuth))
    return _PAULI_ANGLES.get((polar, azimuth)) or "@".join(digits)


def setting_of_bases(bases: Iterable[Array]) -> str:
    """The setting that measures these bases of qubits."""
    return joined_axes([axis_at(*map(math.degrees, axis_angles(basis))) for basis in bases])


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
    return axis_basis(*(math.radians(float(angle)) for angle in axis.split("@")))
