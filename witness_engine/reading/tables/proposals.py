"""The roles that a table's headings and cells suggest. The user's own choice always comes first."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from witness_engine.counts.projectors import (
    angle_in,
    is_angle_scan,
    label_of,
    polarisation_letters,
    setting_in_name,
)
from witness_engine.errors import InputError, quoted
from witness_engine.numerics.unbiased import unbiased_index
from witness_engine.reading import durations
from witness_engine.reading.audit.columns import raw_column
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.parts import Part
from witness_engine.reading.roles import NO_COLUMN, Roles, family_of
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.phases import is_phase
from witness_engine.reading.tables.ports import bit_columns, grid_columns, port_columns, run_columns
from witness_engine.states.axes import named_axes

_SETTING = {"setting", "settings", "basis", "bases", "pauli", "measurement", "observable"}
_OUTCOME = {"outcome", "outcomes", "bitstring", "bitstrings", "bits", "result", "port", "level"}
_OUTCOME_CELL = re.compile(r"[\s'\"=|(\[]*(0[xb][\da-f]+|[-+\d][-+\d\s.,:eE]*)\W*")
_ONES = re.compile(r"((n|no|num|number)( of)? )?ones|(hamming )?weight|excitations")
_ANGLE = re.compile(
    r"°|\b(deg\w*|rad|angles?|angol\w+|[áâa]ngulo|winkel|alpha|beta|gamma|theta|[αβγθϑ]|"
    r"(pol|lp|hwp|qwp|ang|angle|theta|[θϑ])[abc]?|polari[sz]\w+|analy[sz]\w+|plate|waveplate)\b"
)
_PARTY_ORDER = [
    {"0"},
    {"1", "a", "alice", "alpha", "α", "signal", "left", "pola", "x"},
    {"2", "b", "bob", "beta", "β", "idler", "right", "polb", "y"},
    {"3", "c", "charlie", "gamma", "γ"},
]


def proposed_roles(part: Part, options: ReadOptions) -> Roles:
    """From each role to its column. What is not clear is left out."""
    given = _locate_columns(part, options.all_columns)
    declined = {family_of(role) for role, name in options.all_columns.items() if role not in given}
    settled = declined | {family_of(role) for role in given}
    own = None if part.roles is None else _locate_columns(part, part.roles)
    if "delay" in given or "projector" in given:
        settled |= {"measured", "outcome"}
    roles = dict(given)

    def add(found: Roles) -> None:
        for role, column in found.items():
            if family_of(role) not in settled and column not in roles.values():
                roles[role] = column

    add(_label_roles(part, options, given) if own is None else own)
    if own is None and "counts" not in settled:
        add(_count_roles(part, roles, options))
    return roles


def with_role(
    options: ReadOptions, shown: Mapping[str, str], name: str, role: str | None
) -> ReadOptions:
    """The options once a column is given this role, or none. `shown` has the roles so far.

    The other columns of the same family keep theirs, and a role that is taken away stays away.
    """
    lost = [own for own, column in shown.items() if column == name]
    touched = {family_of(own) for own in (*lost, *filter(None, [role]))}
    columns = {k: v for k, v in options.all_columns.items() if family_of(k) not in touched}
    columns |= {k: v for k, v in shown.items() if family_of(k) in touched and v != name}
    columns |= {role: name} if role else {}
    if lost and not role and family_of(lost[0]) not in map(family_of, columns):
        columns[lost[0]] = NO_COLUMN
    return replace(options, columns=columns, counts_column=None, seconds_column=None)


def number_columns(part: Part, roles: Mapping[str, int]) -> list[int]:
    """The columns that could hold counts: those of numbers, with no role and no other meaning."""
    found: list[int] = []
    indices: list[int] = []
    for column, heading in enumerate(part.headings):
        if column in roles.values() or durations.is_duration(heading):
            continue
        # A column that matters is refused line by line if it is unreadable, never passed over.
        if part.is_numeric(column) or head.is_coincidences(heading):
            (indices if is_running_index(part, column) else found).append(column)
    return found or indices


def is_running_index(part: Part, column: int) -> bool:
    """pandas writes its index with no heading: 0, 1, 2, … or, after a concat, all 0."""
    numbers = [part.number(cell) for cell in part.sample(column)]
    if not numbers or numbers[0] not in (0, 1) or not head.is_index(part.headings[column]):
        return False
    if part.headings[column] and not head.words(part.headings[column]):
        return False
    constant = len(set(numbers)) == 1 and any(part.headings) and column == 0
    first = int(numbers[0] == 1)
    return constant or numbers == list(range(first, first + len(numbers)))


def _locate_columns(part: Part, names: Mapping[str, str]) -> Roles:
    roles: Roles = {}
    for role, name in names.items():
        column = part.find(name)
        if column is None and (name.lower() == NO_COLUMN or role == "seconds"):
            continue  # the times may stand in a line above the table
        if column is None:
            kind = " of numbers" * role.startswith("counts")
            raise InputError(
                f"There is no column{kind} named {quoted(name)}. The file has {part.described()}."
            )
        if column in roles.values():
            raise InputError(f"The column {quoted(part.names[column])} is given two roles.")
        roles[role] = column
    return roles


def _label_roles(part: Part, options: ReadOptions, given: Roles) -> Roles:
    """Labels are trusted over angles, because labs mount their optics differently."""
    free = [c for c in range(len(part.columns)) if c not in given.values() and part.sample(c)]
    outcomes = _outcome_roles(part, free)
    free = [column for column in free if column not in outcomes.values()]
    has_outcome = bool(outcomes) or any(family_of(role) == "outcome" for role in given)
    by_outcome = has_outcome or bit_columns(part, free) or port_columns(part, free, None)
    settings = _setting_roles(part, free) if by_outcome else {}
    if settings and not part.is_numeric(min(settings.values())):
        return settings | outcomes
    if whole := _label_columns(part, free, lambda c: label_of(c, bare_angles=c.startswith("("))):
        # Beside a column of bases such as HV or DA, the projectors are the more varied.
        if len(whole) > 1 and (has_outcome or port_columns(part, free, len(whole))):
            return _parties(part, whole) | outcomes
        return {"projector": max(whole, key=lambda c: len(set(part.sample(c))))} | outcomes
    if len(letters := _label_columns(part, free, polarisation_letters)) > 1:
        return _parties(part, letters) | outcomes
    if free and grid_columns(part, down := (letters or free)[0]):
        corner = set(head.words(re.split(r"[\\/|]", part.headings[down])[0]))
        return {"party1" if corner & _PARTY_ORDER[2] else "party0": down}
    if len(angles := _angle_columns(part, free, given)) > 1:
        return _parties(part, angles) | outcomes
    if (
        len(
            axes := [
                c for c in free if _mostly(part, c, lambda cell: "@" in cell and named_axes(cell))
            ]
        )
        > 1
    ):
        return _parties(part, axes) | outcomes
    phases = [c for c in free if is_phase(part.headings[c]) and len(set(part.sample(c))) > 1]
    if len(phases) > 1 and not settings:
        return _parties(part, phases) | outcomes
    if phases and by_outcome and not (settings or options.settings):
        return {"phase": phases[0]} | outcomes
    return settings | outcomes if settings or options.settings or setting_in_name(part.name) else {}


def _outcome_roles(part: Part, free: list[int]) -> Roles:
    names = {column: head.words(part.headings[column]) for column in free}
    ones = [column for column in free if _ONES.fullmatch(" ".join(names[column]))]
    if ones and not any(_OUTCOME & set(words) for words in names.values()):
        return {"ones": ones[0]}
    found = [
        column
        for column, words in names.items()
        if (_OUTCOME & set(words) or words in (["state"], ["output"]))
        and len(words) < 3
        and not any(cell.isalpha() and label_of(cell) for cell in part.sample(column))
        and _mostly(part, column, _OUTCOME_CELL.fullmatch)
    ]
    if len(found) > 1 and all(len(names[column]) == 2 for column in found):
        return {f"outcome{party}": column for party, column in enumerate(_party_order(part, found))}
    return {"outcome": found[0]} if found else {}


def _setting_roles(part: Part, free: list[int]) -> Roles:
    if (
        len(axes := [c for c in free if _mostly(part, c, lambda cell: len(named_axes(cell)) == 1)])
        > 1
    ):
        return _parties(part, axes)
    named = [
        column
        for column in free
        if _SETTING & set(head.words(part.headings[column])) and not _mostly(part, column, label_of)
    ]
    if len(named) == 1 and not part.is_numeric(named[0]):
        return {"setting": named[0]}
    spelled = [c for c in free if _mostly(part, c, _is_setting_name)]
    return {"setting": found[0]} if len(found := spelled or named) == 1 else {}


def _is_setting_name(cell: str) -> bool:
    return len(named_axes(cell)) > ("@" not in cell) or unbiased_index(cell) is not None


def _mostly(part: Part, column: int, holds: Callable[[str], object]) -> bool:
    cells = Counter(part.sample(column))
    return 2 * sum(times for cell, times in cells.items() if holds(cell)) >= cells.total() > 0


def _label_columns(part: Part, free: list[int], read: Callable[[str], str | None]) -> list[int]:
    """A column of dashes is not a column of A, so labels must vary."""
    found = [column for column in free if _mostly(part, column, read)]
    varied = [c for c in found if len(set(filter(None, map(read, set(part.sample(c)))))) > 1]
    named = [c for c in found if re.search("(?i)proj|label", part.headings[c])]
    return varied or named


def _angle_columns(part: Part, free: list[int], given: Roles) -> list[int]:
    angles = {c: [angle_in(cell, part.number) for cell in part.sample(c)] for c in free}
    free = [c for c in free if 2 * angles[c].count(None) < len(angles[c])]
    counted = [c for c in range(len(part.headings)) if head.is_counts(part.headings[c])]
    free = [
        c
        for c in free
        if c not in counted
        and not head.is_beside_counts(re.sub("(?i)signal|idler", "", part.headings[c]))
    ]
    named = [
        column
        for column in free
        if _ANGLE.search(" ".join(head.words(part.headings[column])))
        or "°" in part.sample(column)[0]
        if not re.search(r"(?i)pump|temp|crystal|quartz|phase|°\s*[CF]\b", part.headings[column])
    ]
    varied = [column for column in named if len(set(angles[column])) > 1]
    # A polariser's own angle is trusted over the dial of the plate that stands in for it.
    direct = [column for column in varied if "hwp" not in part.headings[column].lower()]
    varied = direct if len(direct) > 1 else varied
    if len(named) > 1:
        plates = [c for c in named if "qwp" in part.headings[c].lower() and c not in varied]
        return varied + plates if len(varied) > 1 else named
    # Under other headings, angles are known by coming round again, beside plain counts.
    scans = [c for c in free if len(set(angles[c])) < len(angles[c]) and _are_turned(angles[c])]
    counts_known = (
        counted or "counts" in given or "C" in part.headings or port_columns(part, list(angles), 2)
    )
    return scans if len(scans) == 2 and counts_known else []


def _are_turned(angles: list[float | None]) -> bool:
    """Whether two of them are a quarter or an eighth of a turn apart, as in any test."""
    seen = {angle for angle in angles if angle is not None}
    apart = any(angle + step in seen for angle in seen for step in (45, 90))
    return apart and is_angle_scan(sorted(seen))


def _parties(part: Part, columns: list[int]) -> Roles:
    return {f"party{party}": column for party, column in enumerate(_party_order(part, columns))}


def _party_order(part: Part, columns: list[int]) -> list[int]:
    """Alice before Bob and alpha before beta, wherever they stand. Otherwise left to right."""
    named = [set(head.words(part.headings[column])) for column in columns]
    ranks = [[rank for rank, known in enumerate(_PARTY_ORDER) if known & own] for own in named]
    if all(len(rank) == 1 for rank in ranks):
        return [column for _, column in sorted(zip(ranks, columns, strict=True))]
    return columns


def _count_roles(part: Part, roles: Roles, options: ReadOptions) -> Roles:
    free = number_columns(part, roles)
    parties = [column for role, column in roles.items() if role.startswith("party")]
    if "delay" in roles:
        return {}
    if len(parties) == 1:
        return grid_columns(part, parties[0])
    if not any(family_of(role) == "outcome" for role in roles):
        unused = [c for c in range(len(part.headings)) if c not in roles.values()]
        if "setting" in roles or "phase" in roles or (options.settings and not roles):
            found = bit_columns(part, unused) or port_columns(part, free, None)
        else:
            found = port_columns(part, free, len(parties) or None) if roles else {}
        if found:
            return found
    if runs := run_columns(part, free):
        return runs
    column = head.likely_counts([part.names[column] for column in free])
    return {} if column is None else {"counts": raw_column(part, free[column])}
