"""The detector efficiencies that a table states, in columns or in a remark, for each count."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from witness_engine.counts.tallies import Tally
from witness_engine.errors import InputError, quoted
from witness_engine.reading.parts import Part
from witness_engine.reading.remarks import is_efficiency, stated_efficiencies
from witness_engine.reading.roles import Roles, count_columns

UNMATCHED = (
    "unequal detector efficiencies are stated, and it is not clear whose counts they changed"
)

_SIDES = ({"0", "+", "t", "p", "plus", "h", ""}, {"1", "-", "r", "m", "minus", "v", "'", "perp"})
_PARTIES = {"a": 0, "alice": 0, "signal": 0, "b": 1, "bob": 1, "idler": 1, "c": 2, "d": 3}


def efficiencies_of(
    part: Part, roles: Roles, projectors: Mapping[int, Sequence[Tally]]
) -> dict[int, Sequence[float]] | None:
    """For each column of counts, one a row. Empty if none matter, None if they match nothing."""
    named = [c for c, heading in enumerate(part.headings) if is_efficiency(heading)]
    named = [c for c in named if c not in roles.values() and part.sample(c)]
    columns = [roles["efficiency"]] if "efficiency" in roles else named
    stated = stated_efficiencies(part.remarks)
    if columns and (len(projectors) == 1 or len(columns) == 1):
        product = np.prod([_column(part, column) for column in columns], axis=0).tolist()
        return dict.fromkeys(projectors, product)
    for column in columns:
        if np.ptp(values := _column(part, column)):
            return None
        stated += stated_efficiencies([(0, f"{part.headings[column]} = {values[0]}")])
    if len({value for _, value in stated}) < 2:
        return {}
    values_by_name = {name.lower(): value for name, value in stated}
    marks = {column: mark for mark, column in count_columns(roles).items()}
    found = {
        column: [_of(t, marks[column], part.headings[column], values_by_name) for t in tallies]
        for column, tallies in projectors.items()
    }
    if len(values_by_name) == len(stated) and all(map(all, found.values())):
        return dict(found)
    # With one detector a party, every count has the same factor.
    parties = len((first := next(iter(projectors.values()))[0]).kets or first.outcome or ())
    by_port = any(name in _SIDES[1] - {"1"} for name in values_by_name)
    return {} if len(stated) <= parties and not by_port else None


def _column(part: Part, column: int) -> np.ndarray:
    cells = part.columns[column]
    values = np.array([part.number(cell.rstrip("% ")) or 0 for cell in cells])
    for row in np.flatnonzero(~((values > 1e-9) & (values <= 100)))[:1]:
        raise InputError(f"{part.place(row)} has {quoted(cells[row])} for an efficiency.")
    if len({cell.endswith("%") for cell in cells}) > 1:
        raise InputError(f"Only some efficiencies in {quoted(part.names[column])} are in percent.")
    return values


def _of(tally: Tally, mark: str, heading: str, stated: Mapping[str, float]) -> float:
    """By the pair's name, by the channels in its heading, or by each party's port. Else 0."""
    bits = mark if mark.isdigit() else "".join(map(str, tally.outcome or ()))
    signs = bits.translate(str.maketrans("01", "+-"))
    for name in filter(None, (heading.lower(), tally.label.lower(), bits, signs)):
        if name in stated:
            return stated[name]
    by_number = {re.sub(r"^(ch|d|det)[ _]?", "", name): value for name, value in stated.items()}
    channels = re.findall(r"\d", heading)
    if len(by_number) == 4 and len(channels) == 2 and set(channels) - {"0", "1"}:
        return math.prod(by_number.get(channel, 0) for channel in channels)
    if not bits:
        return math.prod(stated.get(letter, 0) for letter in tally.label.lower())
    ports: dict[tuple[int | None, int], float] = {}
    for name, value in stated.items():
        party = max((p for p in _PARTIES if name.startswith(p)), key=len, default="")
        side = name.removeprefix(party).strip("_ ")
        for index in (index for index, names in enumerate(_SIDES) if side in names and name):
            ports[_PARTIES.get(party), index] = value
    return math.prod(
        ports.get((party, int(bit)), ports.get((None, int(bit)), 0))
        for party, bit in enumerate(bits)
    )
