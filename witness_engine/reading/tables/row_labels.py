"""Which projector each count of a table belongs to, once its columns have their roles."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from witness_engine.counts.projectors import (
    ANGLES,
    PHASES,
    angle_in,
    angle_note,
    axis_projector,
    label_of,
    polarisation_letters,
    projector,
    setting_in_name,
)
from witness_engine.counts.tallies import Tally
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import left_out
from witness_engine.reading.lab_files import ReadOptions, first_few, naming
from witness_engine.reading.parts import Part
from witness_engine.reading.roles import Roles, count_columns, is_label_role, numbered
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.outcomes import (
    about_naming,
    named_settings,
    outcomes_in,
    plain_tallies,
)
from witness_engine.reading.tables.phases import about_phases, is_phase, phase_axes
from witness_engine.states.axes import angles_of, named_axes

_CROSSED = dict(zip("HVDARL", "VHADLR", strict=True))
_BASES = {"HV": "H", "DA": "D", "RL": "R"}
# A label that is written once for a block leaves at least half of its column empty.
_LEAST_EMPTY = 0.4
_IN_RADIANS = ("radians", "phase-radians")

_Cell = TypeVar("_Cell")
_Read = TypeVar("_Read")
_Arms = tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class LabelledRows:
    """The rows that have a label. `projectors` has, for each column of counts, one a row."""

    part: Part
    projectors: dict[int, list[Tally]]
    notes: tuple[str, ...] = ()


def find_labelled_rows(part: Part, roles: Roles, options: ReadOptions) -> LabelledRows:
    part, notes = _labelled_only(part, roles)
    counted, parties = count_columns(roles), numbered(roles, "party")
    described: list[str] = [role for role in ("projector", "setting", "phase") if role in roles]
    described += ["party"] * bool(parties)
    if len(described) > 1:
        raise InputError(
            f"The roles {' and '.join(described)} both say what was measured. Use one."
        )
    outcomes = _outcomes(part, roles)
    if (outcomes and set(counted) != {""}) or ("" in counted and len(counted) > 1):
        raise InputError("Give either one column of counts, or a column for each outcome.")
    by_outcome = outcomes is not None or all(re.fullmatch(r"[\d:]+", mark) for mark in counted)
    settings = None
    if "setting" in roles:
        settings = named_settings(part, part.columns[roles["setting"]], options)
    elif (column := roles.get("phase")) is not None:
        settings = phase_axes(part, part.columns[column], part.headings[column], options)
    elif not described and by_outcome:
        settings = _unlisted_settings(part, options, by_row=outcomes is None)
    elif parties and _are_bases(part, parties, by_outcome=by_outcome):
        settings = [
            "/".join(row)
            for row in zip(*map(part.columns.__getitem__, parties.values()), strict=True)
        ]
    if settings is not None:
        if not by_outcome:
            raise InputError("A setting needs a column of outcomes, or a column for each outcome.")
        listed = {column: outcomes or [mark] * part.size for mark, column in counted.items()}
        projectors = plain_tallies(part, settings, listed, options, by_ones="ones" in roles)
        keys = part.columns[roles["setting"]] if "setting" in roles else settings
        notes += about_naming(part, keys, settings, options)
        return LabelledRows(part=part, projectors=projectors, notes=notes)
    if "ones" in roles:
        raise InputError("A tally by the number of ones needs a column of settings.")
    projectors = _polarisations(part, roles, outcomes, options, by_outcome=by_outcome)
    if len(parties) > 1:
        notes += (
            f"The photons are, in order: {', '.join(part.names[c] for c in parties.values())}.",
        )
    if any("°" in each[0].label for each in projectors.values()):
        notes += about_phases([part.headings[column] for column in parties.values()], options)
    notes += angle_note((t.label for each in projectors.values() for t in each), options.angles)
    return LabelledRows(part=part, projectors=projectors, notes=notes)


def filled_down(cells: Sequence[str]) -> list[str]:
    last = ""
    return [last := cell or last for cell in cells]


def _are_bases(part: Part, parties: dict[int, int], *, by_outcome: bool) -> bool:
    """With no outcomes, an axis such as 45@0 is a projector: that of its outcome 0."""
    cells = {cell for column in parties.values() for cell in part.sample(column)}
    return all(len(named_axes(c)) == 1 for c in cells) and (by_outcome or "@" not in "".join(cells))


def _labelled_only(part: Part, roles: Roles) -> tuple[Part, tuple[str, ...]]:
    """Rows with no label at all are left out. A label that stands once holds for its block."""
    labels = [c for role, c in roles.items() if is_label_role(role)]
    if all(all(part.columns[column]) for column in labels):
        return part, ()
    rows = zip(*(part.columns[column] for column in labels), strict=True)
    has_label = list(map(any, rows))
    notes: tuple[str, ...] = ()
    if lost := [row for row, found in enumerate(has_label) if not found]:
        places = [part.place(row).lower() for row in lost]
        notes = (left_out(f"{first_few(places, 8)}.", "having no label"),)
        part = part.keeping([row for row, found in enumerate(has_label) if found])
    if not part.size:
        raise InputError("No row has a label.")
    columns = list(part.columns)
    for column in (column for column in labels if not all(columns[column])):
        cells = list(columns[column])
        if not cells[0] or cells.count("") < _LEAST_EMPTY * len(cells):
            raise InputError(
                f"{part.place(cells.index(''))}: The label in "
                f"{quoted(part.names[column])} is missing."
            )
        columns[column] = filled_down(cells)
        notes += (f"An empty cell in {quoted(part.names[column])} repeats the label above it.",)
    return replace(part, columns=columns), notes


def _outcomes(part: Part, roles: Roles) -> Sequence[str] | None:
    each = [part.columns[column] for column in numbered(roles, "outcome").values()]
    whole = [part.columns[roles[role]] for role in ("outcome", "ones") if role in roles]
    if len(whole) + bool(each) > 1:
        raise InputError("Give the outcomes once: whole, party by party, or as the number of ones.")
    if not each:
        return whole[0] if whole else None
    levels = []
    for cells in each:
        numbers = {cell: part.number(cell + "1" * (cell in "+-")) for cell in set(cells)}
        signed = -1 in numbers.values() or "+" in numbers
        names = {1: "0", -1: "1"} if signed else {}
        spelled = {c: c if n is None else names.get(n, f"{n:g}") for c, n in numbers.items()}  # type: ignore[call-overload]
        levels.append(list(map(spelled.__getitem__, cells)))
    return [":".join(row) for row in zip(*levels, strict=True)]


def _unlisted_settings(part: Part, options: ReadOptions, *, by_row: bool) -> Sequence[str]:
    if not options.settings and (word := setting_in_name(part.name)):
        return [word] * part.size
    cells = list(map(str, range(part.size))) if by_row else ["0"] * part.size
    return named_settings(part, cells, options, are_indices=False)


def _polarisations(
    part: Part,
    roles: Roles,
    outcomes: Sequence[str] | None,
    options: ReadOptions,
    *,
    by_outcome: bool,
) -> dict[int, list[Tally]]:
    parties, counted = numbered(roles, "party"), count_columns(roles)
    if "projector" in roles:
        cells = part.columns[roles["projector"]]
        rows = _each(part, cells, lambda cell: _whole_label(cell, by_outcome=by_outcome))
    elif parties:
        rows = list(zip(*_party_arms(part, parties, options, by_outcome=by_outcome), strict=True))
    elif "" not in counted:
        rows = [()] * part.size
    elif len(options.settings) == part.size:
        rows = _each(part, options.settings, lambda cell: _whole_label(cell, by_outcome=False))
    else:
        raise InputError(
            f"No column says what was measured, so the settings must name all {part.size} rows, "
            f"not {len(options.settings)}."
        )
    # A grid's headings are those of the party that has no column.
    slot = next(party for party in range(len(parties) + 1) if party not in parties)
    is_grid = not by_outcome and "" not in counted
    if parties and max(parties) >= len(parties) + is_grid:
        raise InputError(f"No column has the role party{slot}.")
    slot = slot if parties else len(rows[0])
    found = {}
    for mark, column in counted.items():
        if by_outcome:
            listed = outcomes or [mark] * part.size
            bits = outcomes_in(part, listed, [len(arms) for arms in rows])
            arms = _each(part, list(zip(rows, bits, strict=True)), lambda p: _port(*p, options))
        else:
            added = (mark,) if mark.endswith("°") else tuple(mark)
            arms = [row[:slot] + added + row[slot:] for row in rows]
        found[column] = _each(part, arms, lambda row: _projector(row, options))
    return found


def _each(part: Part, cells: Sequence[_Cell], read: Callable[[_Cell], _Read]) -> list[_Read]:
    """Every distinct cell is read once, and a complaint names the first line that has it."""
    known: dict[_Cell, _Read] = {}
    for row, cell in enumerate(cells):
        if cell not in known:
            with naming(part.place(row)):
                known[cell] = read(cell)
    return list(map(known.__getitem__, cells))


def _projector(arms: _Arms, options: ReadOptions) -> Tally:
    if len(arms) == 1 and "_" not in arms[0]:
        raise InputError("A projector needs a label for each of at least two parties.")
    if len(arms) > 1 and any("@" in arm for arm in arms):
        return axis_projector(arms, options.handedness, options.angles)
    return projector(",".join(arms), options.handedness, options.angles)


def _whole_label(cell: str, *, by_outcome: bool) -> _Arms:
    bases = [polarisation_letters(piece) for piece in re.split(r"[\s,;/_⊗x-]+", cell)]
    if by_outcome and all(basis in _BASES for basis in bases):
        return tuple(_BASES[str(basis)] for basis in bases) * (1 + (len(bases) == 1))
    if "@" in cell and len(axes := named_axes(cell)) > 1:
        return tuple(map(_tilted, axes))
    if (label := label_of(cell, bare_angles=True)) is None:
        raise InputError(f"{quoted(cell)} is not a projector such as HV, s0_01 or XY_01.")
    return (label,) if "_" in label else tuple(label.split(",") if "°" in label else label)


def _port(arms: _Arms, bits: tuple[int, ...], options: ReadOptions) -> _Arms:
    """Outcome 0 is what the row names, and outcome 1 is the polarisation across it."""
    if len(bits) != len(arms) or max(bits) > 1:
        raise InputError(f"{''.join(map(str, bits))} is not an outcome of {','.join(arms)}.")
    turn = (180 if options.angles in PHASES else 90) / ANGLES[options.angles or "polariser"]

    def crossed(arm: str) -> str:
        if "@" in arm:
            polar, azimuth = angles_of(arm)
            return f"{180 - polar:.8f}@{azimuth + 180:.8f}"
        return _CROSSED.get(arm) or f"{float(arm[:-1]) + turn:.12g}°"

    return tuple(crossed(arm) if bit else arm for arm, bit in zip(arms, bits, strict=True))


def _tilted(axis: str) -> str:
    """By its angles, since a lone letter is a polarisation."""
    return "{:.8f}@{:.8f}".format(*angles_of(axis))


def _party_arms(
    part: Part, parties: dict[int, int], options: ReadOptions, *, by_outcome: bool
) -> list[list[str]]:
    columns = _named_levels(part, [part.columns[c] for c in parties.values()], options)
    headings = [part.headings[column] for column in parties.values()]
    named = {word for heading in headings for word in head.words(heading)}
    in_radians = bool(named & {"rad", "radians"}) and options.angles not in _IN_RADIANS

    def arm(cell: str) -> str:
        letters = polarisation_letters(cell) or ""
        if len(letters) == 1 or (by_outcome and letters in _BASES):
            return letters[0]
        if len(axes := named_axes(cell.replace(part.decimal_mark, "."))) == 1:
            return _tilted(axes[0])
        if (angle := angle_in(cell, part.number)) is None:
            raise InputError(
                f"{quoted(cell)} is neither an angle nor one of H, V, D, A, R, L, nor an axis "
                "such as 45@0."
            )
        return f"{round(math.degrees(angle), 2) if in_radians else angle:.12g}°"

    arms = [_each(part, cells, arm) for cells in columns]
    angles = np.array([float(a[:-1]) for each in arms for a in set(each) if a.endswith("°")])
    if angles.size:
        stated = in_radians or bool(named & {"deg", "degrees", "°"}) or "°" in columns[0][0]
        _require_plain_angles(angles, " ".join(headings).lower(), options, has_unit=stated)
    return arms


def _require_plain_angles(
    angles: np.ndarray, headings: str, options: ReadOptions, *, has_unit: bool
) -> None:
    if re.search(r"qwp|quarter|[λl]/4", headings):
        raise InputError(
            "The table gives quarter-wave-plate angles, whose meaning differs between labs. "
            "Add a column of projector labels such as HV."
        )
    if re.search(r"hwp|plate|[λl]/2", headings) and options.angles is None:
        raise AmbiguousInputError(
            "The headings speak of wave-plate angles. A half-wave plate's dial is half the angle "
            "of the polarisation, and some labs write down the one and some the other.",
            option="angles",
            choices=("half-wave", "polariser"),
        )
    if not has_unit and np.abs(angles).max() <= 2 * math.pi + 0.01:
        if (angles == angles.round()).all():
            raise AmbiguousInputError(
                "The parties' settings are numbered. Name them in order, as H,V,D,A or as angles: "
                "once for all parties, or party by party.",
                option="settings",
            )
        if options.angles not in _IN_RADIANS:
            raise AmbiguousInputError(
                "The angles have no unit, and are small enough to be radians. If they are "
                "degrees, add (deg) to their headings.",
                option="angles",
                choices=_IN_RADIANS
                if is_phase(headings) or options.angles in PHASES
                else ("radians",),
            )


def _named_levels(
    part: Part, columns: list[Sequence[str]], options: ReadOptions
) -> list[Sequence[str]]:
    """The parties' cells, with the names that the settings give to indices or to marks like a′."""
    names = [
        name if polarisation_letters(name) or named_axes(name) else name.rstrip("°") + "°"
        for name in options.settings
    ]
    if not names or all(polarisation_letters(cells[0]) for cells in columns[::-1][:2]):
        return columns
    levels = [part.levels(cells) for cells in columns]
    sizes = [len(each) for each in levels]
    if len(names) not in (sum(sizes), *(sizes[:1] if len(set(sizes)) == 1 else ())):
        raise InputError(
            f"The parties have {' and '.join(map(str, sizes))} settings, not {len(names)}."
        )
    supply = iter(names * len(columns))
    lookups = [
        {level: next(supply).replace(".", part.decimal_mark) for level in each} for each in levels
    ]
    return [list(map(own.__getitem__, cells)) for own, cells in zip(lookups, columns, strict=True)]
