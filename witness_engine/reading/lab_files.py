"""A lab's file, what was read from it, and the choices that settle how it is read."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from witness_engine.counts.tallies import SeenOutcomes, Tally
from witness_engine.errors import AmbiguousInputError, InputError
from witness_engine.numerics.linalg import Array
from witness_engine.reading.options import (
    MAX_NUMBER as MAX_NUMBER,
    PICOSECONDS as PICOSECONDS,
    ReadOptions as ReadOptions,
    is_number,
    require_positive,
)


@dataclass(frozen=True)
class LabFile:
    """A file as it was saved. The name is only ever shown, never opened."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What turns histograms into counts. None leaves the window to be found.

    `projectors` and `seconds` go by a curve's name. An empty projector leaves the curve out.
    """

    center_ps: float | None = None
    window_ps: float | None = None
    projectors: Mapping[str, str] = field(default_factory=dict)
    seconds: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.center_ps is not None and not is_number(self.center_ps):
            raise InputError(f"The window's centre must be a number, not {self.center_ps}.")
        if not isinstance(self.projectors, Mapping) or not all(
            isinstance(label, str | None) for label in self.projectors.values()
        ):
            raise InputError("projectors must be a dictionary, from a curve's name to its label.")
        require_positive("window's width", self.window_ps)
        for name, seconds in self.seconds.items():
            require_positive(f"recording time of {name}", seconds)


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposure:
    """What a file says of one recording. `source` names the line or column that gave `seconds`.

    `unexplained` holds its other numbers by name. They matter if they differ between recordings.
    """

    seconds: float | None = None
    source: str = ""
    efficiency: float | None = None
    unexplained: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """One histogram on evenly spaced, rising times. `title` tells it from others in its file."""

    times_ps: Array
    counts: Array
    title: str = ""
    seconds: float | None = None
    exposure: Exposure = field(default_factory=Exposure)
    not_raw: tuple[str, ...] = ()

    @property
    def bin_width_ps(self) -> float:
        return float(self.times_ps[-1] - self.times_ps[0]) / (len(self.times_ps) - 1)

    @property
    def is_counted(self) -> bool:
        """False for a normalised or averaged curve, whose statistics are unknown."""
        return bool((self.counts == self.counts.round()).all())


class NamedCircuit(NamedTuple):
    """`witness` and `axes` are those of a table which a sweep exported."""

    setting: str | None
    bits: int
    delay_us: float | None = None
    witness: str = ""
    axes: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class FileContents:
    """What one file holds: histograms, or else a table of counts.

    `parts` names the sheets or paths that were read, and `roles` the columns of the first.
    `lists_shots` is as in `Part`, and `exposures` has one entry a table. `sparse`, `not_raw`,
    `confirmed` and `bit_order_is_open` are as in `Counts`. `device_sign` says what shows a device
    in the file. A file that is read by circuit has what it says of each one in `circuits`.
    Where the user chose sets of counts, `paths` has all that there were to choose from.
    """

    name: str = ""
    curves: tuple[Curve, ...] = ()
    tallies: tuple[Tally, ...] = ()
    sparse: tuple[SeenOutcomes, ...] = ()
    simulated: bool = False
    notes: tuple[str, ...] = ()
    not_raw: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    lists_shots: bool = False
    bit_order_is_open: bool = False
    exposures: tuple[Exposure, ...] = ()
    device_sign: str = ""
    confirmed: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()
    circuits: tuple[NamedCircuit, ...] = ()
    is_named_by_user: bool = False

    @property
    def platform(self) -> tuple[Literal["photonic", "device"], str]:
        """The platform that the reader saw, and what showed it. That is empty if nothing did."""
        if self.device_sign:
            return "device", self.device_sign
        if self.curves:
            return "photonic", "the files hold coincidence histograms"
        named = any("_" not in tally.label and tally.outcome is None for tally in self.tallies[:1])
        return "photonic", "the files name polarisations" * named

    def listed(self) -> Iterator[tuple[str, float]]:
        """The label and the count of every row."""
        yield from ((tally.label, tally.count) for tally in self.tallies)
        for seen in self.sparse:
            for label, count in zip(seen.labels(), seen.counts.tolist(), strict=True):
                yield f"{seen.name}_{label}", count

    def named_curves(self) -> dict[str, Curve]:
        if len(self.curves) == 1:
            return {self.name: self.curves[0]}
        return {f"{self.name}: {curve.title}": curve for curve in self.curves}


def confirmed_by_all(readings: Iterable[FileContents]) -> tuple[str, ...]:
    return tuple(sorted(set.intersection(*(set(reading.confirmed) for reading in readings))))


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the name of a file, a sheet or a line before any complaint about it."""
    try:
        yield
    except AmbiguousInputError as error:
        message = f"{place}: {error}"
        raise type(error)(message, option=error.option, choices=error.choices) from None
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def first_few(names: Iterable[str], most: int = 5) -> str:
    """A list for a message, which says how many it leaves out."""
    listed = list(names)
    return ", ".join(listed[:most]) + f" and {len(listed) - most:,} more" * (len(listed) > most)
