"""Where a state will be measured, as far as a verdict has to allow for it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Dims
from witness_engine.statistics.allowances import (
    MAX_BASIS_ERROR_DEG,
    MAX_DRIFT_PERCENT,
    PHOTONIC_BASIS_ERROR_DEG,
    PHOTONIC_DRIFT_PERCENT,
    Allowances,
    with_detectors,
    within,
)

MAX_READOUT_PERCENT = 50.0
_LIMITS = {
    "basis_error_deg": (MAX_BASIS_ERROR_DEG, "basis error in degrees"),
    "drift_percent": (MAX_DRIFT_PERCENT, "drift in percent"),
    "detector_percent": (MAX_DRIFT_PERCENT, "error of each detector in percent"),
    "readout_percent": (MAX_READOUT_PERCENT, "readout error in percent"),
}


@dataclass(frozen=True, kw_only=True)
class Apparatus:
    """The faults that the verdict will allow for, and how a setting's outcomes are recorded.

    A plan takes the qubits to be really misread at `readout_percent`. Misalignment and drift are
    limits that it pays for: any that does occur counts as part of the noise.
    `detector_percent` is how far the efficiency of each single detector may be off.
    """

    basis_error_deg: float = 0.0
    drift_percent: float = 0.0
    readout_percent: float = 0.0
    recorded: Literal["together", "separately"] = "separately"
    detector_percent: float = 0.0

    def __post_init__(self) -> None:
        for name, (limit, words) in _LIMITS.items():
            object.__setattr__(self, name, within(getattr(self, name), limit, words) + 0.0)
        if not isinstance(self.recorded, str) or self.recorded not in ("together", "separately"):
            raise InputError(
                f"recorded must be together or separately, not {quoted(self.recorded)}."
            )

    @classmethod
    def allowing(cls, allowances: Allowances, *, together: bool) -> "Apparatus":
        """One with faults at least as large. Their drift already includes the detectors'."""
        return cls(
            basis_error_deg=allowances.basis_error_deg,
            drift_percent=allowances.drift_percent,
            readout_percent=allowances.readout_percent,
            recorded="together" if together else "separately",
        )

    @property
    def together(self) -> bool:
        """Whether a setting's outcomes share their shots."""
        return self.recorded == "together"

    def allowances(self, dims: Dims) -> Allowances:
        """Its faults, as a verdict on parties of these levels allows for them."""
        errors = np.full((len(dims), 2), self.readout_percent / 100)
        if errors.any() and max(dims) > 2:
            raise InputError(f"Readout errors are for qubits, but dims are {list(dims)}.")
        return Allowances(
            basis_error_deg=self.basis_error_deg,
            drift_percent=with_detectors(self.drift_percent, self.detector_percent, len(dims)),
            detector_percent=self.detector_percent,
            readout_errors=errors if errors.any() else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Without a figure for the detectors, it is one that earlier releases can read."""
        figures = asdict(self).items()
        return {name: value for name, value in figures if value or name != "detector_percent"}

    def __str__(self) -> str:
        faults = [
            text.format(amount)
            for amount, text in (
                (self.basis_error_deg, "{:g}° of misalignment"),
                (self.drift_percent, "{:g}% of drift"),
                (self.detector_percent, "{:g}% in each detector"),
                (self.readout_percent, "{:.3g}% of readout error"),
            )
            if amount
        ]
        recorded = f", outcomes recorded {self.recorded}" if self.basis_error_deg else ""
        return (" and ".join(faults) or "no faults") + recorded


PHOTONS = Apparatus(basis_error_deg=PHOTONIC_BASIS_ERROR_DEG, drift_percent=PHOTONIC_DRIFT_PERCENT)
DEVICE = Apparatus(readout_percent=2, recorded="together")
APPARATUS_NAMES = {"photons": PHOTONS, "device": DEVICE}
PLATFORMS = {"photons": "photons", "device": "qubits that are read out one by one"}

ApparatusLike = Apparatus | str | Mapping[str, Any] | None


def as_apparatus(source: object, **changes: Any) -> Apparatus | None:
    """An apparatus from itself, its name or its fields, with the `changes` that are not None.

    Changes alone start from `device` if they give a readout error, and else from `photons`, as the
    defaults of a verdict do. With neither there is no apparatus.
    """
    changes = {name: value for name, value in changes.items() if value is not None}
    if source is None and changes:
        source = DEVICE if changes.get("readout_percent") else PHOTONS
    if source is None:
        return None
    if isinstance(source, str):
        source = APPARATUS_NAMES.get(source, source)
    names = [field.name for field in fields(Apparatus)]
    if isinstance(source, Mapping) and set(source) <= set(names):
        source = Apparatus(**source)
    if not isinstance(source, Apparatus):
        raise InputError(
            f"apparatus must be photons, device, or give {', '.join(names)}; not {quoted(source)}."
        )
    return replace(source, **changes)
