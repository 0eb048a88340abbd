"""The record that every experiment ends in, whatever its files looked like."""

from dataclasses import dataclass
from typing import Literal

from witness_engine.linalg import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Tally:
    """The count of one product projector.

    The projector is given by `kets`, one a party, or else by a witness's `setting` and `outcome`.
    Tallies of one `group` were recorded together, as the outcomes of the same shots. A tally with
    no group was recorded on its own, for `seconds` where that is known.
    """

    label: str
    count: float
    kets: tuple[Array, ...] | None = None
    setting: int | None = None
    outcome: tuple[int, ...] | None = None
    group: str | None = None
    seconds: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Counts:
    """One experiment's raw counts.

    `readout_errors` has, for each qubit of a device, the chances of reading 0 as 1 and 1 as 0.
    `noise_fraction` is the background's share of the counts, known only from histograms.
    """

    tallies: tuple[Tally, ...]
    platform: Literal["photonic", "device"] = "photonic"
    noise_fraction: float | None = None
    readout_errors: tuple[tuple[float, float], ...] | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()
