"""What a file may leave open, in one table. The flags, controls and saved keys are made from it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import chain, islice
from numbers import Real
from typing import Any

from witness_engine.counts.bit_order import BIT_ORDERS
from witness_engine.counts.bits import MAX_BITS
from witness_engine.counts.completeness import MISSING_OUTCOMES, RECORDED
from witness_engine.counts.projectors import ANGLES, HANDEDNESS
from witness_engine.errors import InputError, check_whole, quoted
from witness_engine.io.tabular import DECIMAL_MARKS
from witness_engine.reading.roles import role_pairs
from witness_engine.states.axes import expanded_range

PICOSECONDS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "ms": 1e9, "s": 1e12}
SKIP = "-"  # in place of a setting, it leaves those counts out
_MOST_NAMES = 100_000
MAX_NUMBER = 1e15  # counts stay exact in a float, and times stay far from overflow


@dataclass(frozen=True)
class Option:
    """`label` names its control, and `help` explains its flag. `kind` is its type in JSON.

    `choices` maps each value that it may have to a wording. One that holds `for_one_file` only is
    left out of a layout. One that is `in_mapping` is shown beside the roles of the columns.
    """

    label: str
    help: str
    kind: type = str
    metavar: str | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    for_one_file: bool = False
    in_mapping: bool = False


def _option(label: str, help: str, *choices: str, **more: Any) -> Any:
    wordings = dict(zip(choices, more.pop("worded", choices), strict=True))
    option = Option(label, help, choices=wordings, **more)
    blanks: dict[type, object] = {bool: False, list: (), dict: ()}
    return field(default=blanks.get(option.kind), metadata={"option": option})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file may leave open. See docs/lab-files.md.

    `columns` maps roles to headings or column letters. It is kept as pairs, to be hashable.
    """

    counts_column: str | None = _option(
        "Column of coincidences", "the column that holds the raw coincidences", metavar="NAME"
    )
    seconds_column: str | None = _option(
        "Column of recording times", "the column of recording times, or none", metavar="NAME"
    )
    time_unit: str | None = _option("Unit of time", "where the file does not say", *PICOSECONDS)
    bin_width_ps: float | None = _option(
        "Bin width (ps)", "where the file gives no times", kind=float, metavar="W"
    )
    decimal_mark: str | None = _option(
        "Decimal mark", "where 1,234 or 1.234 is ambiguous", *DECIMAL_MARKS
    )
    handedness: str | None = _option(
        "Which is R in your lab?",
        "R is (H + iV)/sqrt 2 (plus, the default) or (H - iV)/sqrt 2; arm by arm: plus,minus",
        metavar="plus|minus",
    )
    count_scale: float | None = _option(
        "Factor from means or rates to counts",
        "turns means, rates or frequencies into counts",
        kind=float,
        metavar="K",
        for_one_file=True,
    )
    recorded: str | None = _option(
        "A setting's outcomes were recorded", "how a setting's outcomes were recorded", *RECORDED
    )
    missing_outcomes: str | None = _option(
        "An outcome that a table leaves out is",
        "what a row that is left out means",
        *MISSING_OUTCOMES,
        for_one_file=True,
    )
    raw_counts: bool = _option(
        "These are raw counts",
        "vouch for numbers that look processed",
        kind=bool,
        for_one_file=True,
    )
    pool: bool = _option(
        "Pool repeats that differ",
        "add up repeats that disagree, or that a column or a field tells apart",
        kind=bool,
        for_one_file=True,
    )
    where: Any = _option(  # noqa: RUF009
        "Only the rows where",
        "take only the rows with this value in this column; repeatable",
        kind=dict,
        metavar="COLUMN=VALUE",
        for_one_file=True,
    )
    columns: Any = _option(  # noqa: RUF009 (it returns a field)
        "Roles of the columns",
        "a column's role, by its heading or letter: projector, party0, party1, setting, outcome, "
        "phase, ones, counts, counts00, counts01, run1, run2, seconds, efficiency or delay; "
        "repeatable",
        kind=dict,
        metavar="ROLE=NAME",
        in_mapping=True,
    )
    sheet: str | None = _option(
        "Sheet or path",
        "the sheet, path, array or register that holds the counts",
        metavar="NAME",
        in_mapping=True,
    )
    cells: str | None = _option(
        "Only the cells",
        "the block of a sheet or a text file that is the table",
        metavar="B3:F20",
        in_mapping=True,
    )
    parts: Any = _option(  # noqa: RUF009
        "Settings of the sets of counts",
        "the setting of the counts at a path of `witness read --list`; * matches many, which take "
        "a list or a range such as 90@0:157.5:22.5; repeatable",
        kind=dict,
        metavar="PATH=SETTING",
        in_mapping=True,
    )
    angles: str | None = _option(
        "The angles are",
        "what the angles are (default: a polariser's degrees)",
        *ANGLES,
        worded=(
            "a polariser's, in degrees",
            "a half-wave plate's dial",
            "a polariser's, in radians",
            "phases, in degrees",
            "phases, in radians",
        ),
        in_mapping=True,
    )
    settings: tuple[str, ...] = _option(
        "Names of the settings, in order",
        "names or axes, such as Z/45@0, for numbered settings; - leaves a circuit out",
        kind=list,
        metavar="XX,YY,ZZ",
        in_mapping=True,
    )
    qubits: int | None = _option(
        "Number of qubits",
        "for tallies by the number of ones, where neither a setting nor a witness says it",
        kind=int,
        metavar="N",
        for_one_file=True,
    )
    bit_order: str | None = _option(
        "Party 0 is",
        "qiskit has party 0 on the right of an outcome",
        *BIT_ORDERS,
        worded=(
            "on the right of outcomes, as in Qiskit",
            "on the left",
            "on the right of outcomes and settings",
        ),
        in_mapping=True,
    )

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
        object.__setattr__(self, "where", _pairs("where", self.where))
        object.__setattr__(self, "parts", _pairs("parts", self.parts))
        object.__setattr__(self, "settings", setting_names(self.settings))
        for name, option in OPTIONS.items():
            value, words = getattr(self, name), name.removesuffix("_ps").replace("_", " ")
            if option.choices:
                _require_among(name, value, *option.choices)
            elif option.kind is float:
                require_positive(words, value)
            elif option.kind is int and value is not None:
                check_whole(value, f"The number of {words}", 2, MAX_BITS)
            elif option.kind is bool and not isinstance(value, bool):
                raise InputError(f"{name} is True or False, not {quoted(value)}.")
            elif option.kind is str and not isinstance(value, str | None):
                raise InputError(f"The {words} is chosen by its name, not by {value!r}.")
        for arm in () if self.handedness is None else self.handedness.split(","):
            _require_among("handedness", arm, *HANDEDNESS)


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions)}


def require_positive(what: str, value: float | None) -> None:
    if value is not None and not (is_number(value) and 1 / MAX_NUMBER <= value <= MAX_NUMBER):
        raise InputError(
            f"The {what} must be above 0 and at most {MAX_NUMBER:g}, not {quoted(value)}."
        )


def is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def setting_names(settings: object) -> tuple[str, ...]:
    """From a list, or from text with commas or spaces between the names."""
    listed = re.split(r"[\s,;\[\]()]+", settings) if isinstance(settings, str) else settings or ()
    if not isinstance(listed, Iterable):
        raise InputError(f"settings is a list of names such as XX,YY,ZZ, not {quoted(settings)}.")
    names = filter(None, (str(name).strip() for name in listed))
    return tuple(islice(chain.from_iterable(map(expanded_range, names)), _MOST_NAMES))


def _pairs(name: str, given: Any) -> tuple[tuple[str, str], ...]:
    """From a dictionary, from pairs, or from text such as `a=1; b=2`."""
    if isinstance(given, str):
        given = [entry.rsplit("=", 1) for entry in re.split(r"[;\n]", given) if entry.strip()]
    listed = given.items() if isinstance(given, Mapping) else given or ()
    try:
        return tuple((str(key).strip(), str(value).strip()) for key, value in listed)
    except (TypeError, ValueError):
        raise InputError(f"{name} takes {OPTIONS[name].metavar}, not {quoted(given)}.") from None


def _require_among(what: str, value: str | None, *allowed: str) -> None:
    if value is not None and value not in allowed:
        raise InputError(f"{what} must be one of {', '.join(allowed)}, not {quoted(value)}.")
