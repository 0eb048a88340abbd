"""The roles that a column can play in a table of counts. docs/lab-files.md explains each."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from witness_engine.errors import InputError, quoted

NO_COLUMN = "none"

Roles = dict[str, int]  # from a role to its column

_ROLE = re.compile(
    r"projector|setting|phase|ones|seconds|efficiency|delay|party\d\d?|run\d{1,3}|outcome\d{0,2}"
    r"|counts(|[\d:]{1,64}|[HVDARL]{1,7}|-?\d{1,4}(\.\d+)?°)",
    re.ASCII,
)


def role_named(text: object) -> str:
    """The standard spelling of a role: `party0` for `Party 0`, and `counts01` for `counts+-`."""
    role = re.sub(r"[\s_]", "", str(text).lower())
    if role.startswith("counts"):
        rest = role.removeprefix("counts").replace("deg", "°").upper()
        signs = rest.translate(str.maketrans("+-", "01"))
        role = "counts" + (signs if re.fullmatch(r"[+-]+", rest) else rest)
    if not _ROLE.fullmatch(role):
        raise InputError(
            f"{quoted(text)} is not a role. The roles are projector, party0, party1, …, setting, "
            "phase, outcome, ones, counts, counts00, counts01, …, run1, run2, …, seconds, "
            "efficiency and delay."
        )
    return role


def role_pairs(columns: object) -> tuple[tuple[str, str], ...]:
    """Roles and their columns' names, from a dictionary or from pairs. No role comes twice."""
    given = columns.items() if isinstance(columns, Mapping) else columns
    pairs: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("columns must be a dictionary, from a role to a heading or a letter.")
    found: dict[str, str] = {}
    for text, name in pairs:
        if found.setdefault(role := role_named(text), str(name)) != str(name):
            raise InputError(f"The role {role} is given to two columns.")
    return tuple(sorted(found.items()))


def family_of(role: str) -> str:
    """Roles of one family are chosen together: `measured`, `outcome`, `counts`, or one alone."""
    if role.startswith(("projector", "party", "setting", "phase")):
        return "measured"
    if role.startswith(("outcome", "ones")):
        return "outcome"
    return "counts" if role.startswith(("counts", "run")) else role


def is_label_role(role: str) -> bool:
    """Whether a column of this role says what was measured, or with which outcome."""
    return family_of(role) in ("measured", "outcome")


def numbered(roles: Mapping[str, int], stem: str) -> dict[int, int]:
    """The columns of `party0`, `party1`, … or of `outcome0`, `outcome1`, …, by party in order."""
    found = (role for role in roles if role.startswith(stem) and role != stem)
    return dict(sorted((int(role.removeprefix(stem)), roles[role]) for role in found))


def count_columns(roles: Mapping[str, int]) -> dict[str, int]:
    """The columns of counts, by what their role adds to a row's label: nothing, `01` or `H`."""
    found = (role for role in sorted(roles, key=roles.__getitem__) if role.startswith("counts"))
    return {role.removeprefix("counts"): roles[role] for role in found}
