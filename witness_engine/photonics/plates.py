"""Wave-plate angles that select a witness's projectors.

An angle is that of the fast axis, from H towards D. A quarter-wave plate at 0° is diag(1, i).
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from itertools import product

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.io.safe_text import csv_text
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.witness.instructions import setting_axes
from witness_engine.witness.record import Witness

FIRST_PLATES = ("qwp", "hwp")
PORTS = ("H", "V")


@dataclass(frozen=True, kw_only=True)
class Analyser:
    """How a lab's polarisation analysers are built.

    `first` is the plate that light meets first, and `port` the polarisation that is detected.
    `reversed` says that the dials turn from H towards A. A zero is what a dial reads with the fast
    axis along H. The last three hold one entry for all parties, or one for each.
    """

    first: str = "qwp"
    port: str = "H"
    reversed: Sequence[bool] = (False,)
    qwp_zero_deg: Sequence[float] = (0.0,)
    hwp_zero_deg: Sequence[float] = (0.0,)

    def __post_init__(self) -> None:
        for name in ("reversed", "qwp_zero_deg", "hwp_zero_deg"):
            object.__setattr__(self, name, tuple(np.ravel(getattr(self, name)).tolist()))
        if self.first not in FIRST_PLATES:
            raise InputError(f"The first plate is qwp or hwp, not {quoted(self.first)}.")
        if self.port not in PORTS:
            raise InputError(f"The port is H or V, not {quoted(self.port)}.")
        if not all(abs(zero) <= 360 for zero in (*self.qwp_zero_deg, *self.hwp_zero_deg)):
            raise InputError("A mount's zero must be an angle from −360° to 360°.")

    def angles(self, ket: Array, party: int = 0) -> tuple[float, float]:
        """The quarter- and half-wave dials, in degrees, that send `ket` to the detector."""
        coherence = 2 * ket[0].conjugate() * ket[1]
        linear = complex(abs(ket[0]) ** 2 - abs(ket[1]) ** 2, coherence.real)
        # Rounding must not pick the axis of circular light, which has none.
        azimuth = math.degrees(math.atan2(linear.imag, linear.real)) / 2 * (abs(linear) > 1e-9)
        ellipticity = math.degrees(math.atan2(coherence.imag, abs(linear))) / 2
        detected = 90 * PORTS.index(self.port)
        if self.first == "qwp":  # along the ellipse's axis it makes the light linear
            quarter, half = azimuth, (azimuth - ellipticity + detected) / 2
        else:  # the half-wave plate turns the ellipse's axis onto the quarter-wave plate's
            quarter, half = detected - ellipticity, (detected - ellipticity + azimuth) / 2
        sign = -1 if _of_party(self.reversed, party) else 1
        return (
            _dial(sign * quarter + _of_party(self.qwp_zero_deg, party)),
            _dial(round(sign * half, 6) % 90 + _of_party(self.hwp_zero_deg, party)),
        )


@dataclass(frozen=True)
class PlateRow:
    """One party's dials for one joint outcome, and the name to save that histogram under.

    `axes` names the setting, as a table of counts may.
    """

    setting: int
    outcome: str
    party: int
    qwp_deg: float
    hwp_deg: float
    file: str
    axes: str = ""


def plate_sheet(witness: Witness, analyser: Analyser | None = None) -> list[PlateRow]:
    """A row for every setting, outcome and party.

    Without a matrix only the outcome 00…0 is listed: the other port of each analyser gives its 1,
    and a setting's outcomes go in one file.
    """
    analyser, parties = analyser or Analyser(), len(witness.dims)
    if set(witness.dims) != {2}:
        raise InputError(f"Wave plates measure qubits, but the witness has dims {witness.dims}.")
    for listed in (analyser.reversed, analyser.qwp_zero_deg, analyser.hwp_zero_deg):
        if len(listed) not in (1, parties):
            raise InputError(
                f"Give one zero or sign for all parties, or {parties} of them, not {len(listed)}."
            )
    large, rows = not witness.has_matrix, []
    outcomes = ["0" * parties] if large else outcome_labels(witness.dims)
    axes = setting_axes(witness)
    for index, setting in enumerate(witness.settings):
        dials = [
            [analyser.angles(ket, party) for ket in basis.T]
            for party, basis in enumerate(setting.bases)
        ]
        rows += [
            PlateRow(
                index,
                outcome,
                party,
                *dials[party][int(outcome[party])],
                f"s{index}.csv" if large else f"s{index}_{outcome}.csv",
                axes[index],
            )
            for outcome, party in product(outcomes, range(parties))
        ]
    return rows


def sheet_csv(rows: Sequence[PlateRow]) -> str:
    return csv_text([[field.name for field in fields(PlateRow)], *map(astuple, rows)])


def _of_party(values: Sequence[float], party: int) -> float:
    return values[party if len(values) > 1 else 0]


def _dial(degrees: float) -> float:
    """From 0° up to 180°, to a ten-thousandth of a degree."""
    return round(degrees % 180, 4) % 180
