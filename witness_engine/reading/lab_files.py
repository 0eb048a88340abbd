"""A lab's file, what was read from it, and the choices that settle how it is read."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from witness_engine.counts.bit_order import BIT_ORDERS
from witness_engine.counts.completeness import MISSING_OUTCOMES, RECORDED
from witness_engine.counts.projectors import ANGLES, HANDEDNESS
from witness_engine.counts.tallies import SeenOutcomes, Tally
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.io.tabular import DECIMAL_MARKS
from witness_engine.numerics.linalg import Array
from witness_engine.reading.roles import role_pairs

PICOSECONDS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "ms": 1e9, "s": 1e12}
MAX_NUMBER = 1e15  # counts stay exact in a float, and times stay far from overflow


@dataclass(frozen=True)
class LabFile:
    """A file as it was saved. The name is only ever shown, never opened."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file may leave open. See docs/lab-files.md.

    `columns` maps roles to headings or column letters. It is kept as pairs, to be hashable.
    """

    counts_column: str | None = None
    seconds_column: str | None = None
    time_unit: str | None = None
    bin_width_ps: float | None = None
    decimal_mark: str | None = None
    handedness: str | None = None
    count_scale: float | None = None
    recorded: str | None = None
    missing_outcomes: str | None = None
    raw_counts: bool = False
    columns: Any = ()
    sheet: str | None = None
    angles: str | None = None
    settings: tuple[str, ...] = ()
    bit_order: str | None = None

    @property
    def all_columns(self) -> dict[str, str]:
        """`columns`, with the two that have a keyword of their own."""
        own = {"counts": self.counts_column, "seconds": self.seconds_column}
        return dict(self.columns) | {role: name for role, name in own.items() if name is not None}

    @property
    def counts_choice(self) -> str | None:
        return self.all_columns.get("counts")

    @property
    def seconds_choice(self) -> str | None:
        return self.all_columns.get("seconds")

    @property
    def is_mapped(self) -> bool:
        """Whether the user has given a role other than the two that any kind of file can have."""
        return bool(self.all_columns.keys() - {"counts", "seconds"})

    def with_only_seconds(self) -> "ReadOptions":
        """These options without any column but that of the recording times."""
        return replace(self, columns=(), counts_column=None, seconds_column=self.seconds_choice)

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", role_pairs(self.columns or ()))
        object.__setattr__(self, "settings", _names(self.settings))
        for name in (self.sheet, self.counts_column, self.seconds_column):
            if not isinstance(name, str | None):
                raise InputError(f"A sheet or a column is chosen by its name, not by {name!r}.")
        _require_among("kind of angle", self.angles, *ANGLES)
        _require_among("bit order", self.bit_order, *BIT_ORDERS)
        _require_among("time unit", self.time_unit, *PICOSECONDS)
        _require_among("decimal mark", self.decimal_mark, *DECIMAL_MARKS)
        _require_among("way of recording", self.recorded, *RECORDED)
        _require_among("meaning of missing outcomes", self.missing_outcomes, *MISSING_OUTCOMES)
        for arm in str(self.handedness).split(",") if self.handedness is not None else ():
            _require_among("handedness", arm, *HANDEDNESS)
        if not isinstance(self.raw_counts, bool):
            raise InputError(f"raw_counts is True or False, not {quoted(self.raw_counts)}.")
        _require_positive("bin width", self.bin_width_ps)
        _require_positive("count scale", self.count_scale)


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
        if self.center_ps is not None and not _is_number(self.center_ps):
            raise InputError(f"The window's centre must be a number, not {self.center_ps}.")
        if not isinstance(self.projectors, Mapping) or not all(
            isinstance(label, str | None) for label in self.projectors.values()
        ):
            raise InputError("projectors must be a dictionary, from a curve's name to its label.")
        _require_positive("window's width", self.window_ps)
        for name, seconds in self.seconds.items():
            _require_positive(f"recording time of {name}", seconds)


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


@dataclass(frozen=True, eq=False, kw_only=True)
class FileContents:
    """What one file holds: histograms, or else a table of counts.

    `parts` names the sheets or paths that were read, and `roles` the columns of the first.
    `lists_shots` is as in `Part`, and `exposures` has one entry a table. `sparse`, `not_raw` and
    `bit_order_is_open` are as in `Counts`.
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


def _names(settings: object) -> tuple[str, ...]:
    """From a list, or from text with commas or spaces between the names."""
    listed = re.split(r"[\s,;]+", settings) if isinstance(settings, str) else settings or ()
    if not isinstance(listed, Iterable):
        raise InputError(f"settings is a list of names such as XX,YY,ZZ, not {quoted(settings)}.")
    return tuple(filter(None, (str(name).strip() for name in listed)))


def _require_among(what: str, value: str | None, *allowed: str) -> None:
    if value is not None and value not in allowed:
        raise InputError(f"The {what} is one of {', '.join(allowed)}, not {quoted(value)}.")


def _require_positive(what: str, value: float | None) -> None:
    if value is not None and not (_is_number(value) and 1 / MAX_NUMBER <= value <= MAX_NUMBER):
        raise InputError(
            f"The {what} must be above 0 and at most {MAX_NUMBER:g}, not {quoted(value)}."
        )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
