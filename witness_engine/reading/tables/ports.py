"""Headings that each stand for an outcome: `N++`, `01`, the ports `1/4`, or a grid's labels."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from witness_engine.counts.projectors import angle_in, is_angle_scan, polarisation_letters
from witness_engine.reading.parts import Part
from witness_engine.reading.roles import Roles
from witness_engine.reading.tables import headings as head

_SIDES = ("+-", "01", "pm", "tr", "hv", "ud", "↑↓")
_CROSSED = r"(⊥|_?perp|'|′)?"
_SEPARATORS = r"[\s_,;()\[\]|<>⟩]"


def bit_columns(part: Part, columns: Sequence[int]) -> Roles:
    """Outcomes written as digits, of which a table may list only some."""
    by_prefix: dict[str, dict[str, int]] = defaultdict(dict)
    for column in columns:
        bare = re.sub(_SEPARATORS + "|['\"]", "", part.headings[column].lower())
        if "." in bare and (number := part.number(bare)) is not None:  # a spreadsheet's 10.0
            bare = f"{number:g}"
        if match := re.fullmatch(r"(|n|c|cc|counts?|coinc[a-z]*)(\d{1,64}|\d+(?::\d+)+)", bare):
            by_prefix[match[1]][match[2]] = column
    found = max(by_prefix.values(), key=len, default={})
    has_zeros = any(not digits.strip("0:") for digits in found)
    are_bits = all(set(digits) <= {"0", "1"} for digits in found)
    if len(found) < 2 or not (has_zeros or are_bits) or max(map(len, found)) < 2:
        return {}
    return {f"counts{digits}": column for digits, column in found.items()}


def port_columns(part: Part, columns: Sequence[int], parties: int | None) -> Roles:
    """A column for every outcome of two-sided analysers, under headings of one pattern."""
    headings = {
        column: re.sub(r"(?i)[(\[](counts|cts|hz|cps|1/s)[)\]]", "", part.headings[column]).lower()
        for column in columns
    }
    complete = []
    for count in (parties,) if parties else (4, 3, 2):
        patterns: dict[str, dict[str, int]] = defaultdict(dict)
        for column, heading in headings.items():
            for pattern, bits in _readings(re.sub(_SEPARATORS, "", heading), count):
                patterns[pattern].setdefault(bits, column)
        complete += [ports for ports in patterns.values() if len(ports) == 2**count]
    if not complete and parties == 2:
        complete = [_channel_pairs(headings)]
    if len(complete) > 1:
        complete = [p for p in complete if head.is_raw(part.headings[next(iter(p.values()))])]
    if len(complete) != 1:
        return {}
    return {f"counts{bits}": column for bits, column in complete[0].items()}


def run_columns(part: Part, columns: Sequence[int]) -> Roles:
    """Repeats side by side, under `run 1`, `run 2`, …"""
    form = re.compile(
        r"(?i)((counts?|coinc\w*)[ _]?)?(run|trial|rep(eat)?|meas\w*?|messung)[ _#]*\d+"
    )
    found = [column for column in columns if form.fullmatch(part.headings[column])]
    return {f"run{n}": column for n, column in enumerate(found, 1)} if len(found) > 1 else {}


def are_turned_in_turn(headings: Sequence[str]) -> bool:
    """`N(a,b⊥)` or `HV` is counted after a polariser was turned, and not by a second detector."""
    return any(re.search(r"(?i)⊥|perp|['′]|[HV]{2}", heading) for heading in headings)


def grid_columns(part: Part, first: int) -> Roles:
    """The columns of a grid, whose headings are one party's and whose rows are the other's."""
    columns = [c for c, heading in enumerate(part.headings) if c != first and part.sample(c)]
    columns = [c for c in columns if part.is_numeric(c) or polarisation_letters(part.headings[c])]
    columns = [c for c in columns if part.headings[c].lower() not in ("total", "sum")]
    if len(columns) < 2 or head.is_time(part.headings[first]):
        return {}
    across, down = [part.headings[column] for column in columns], part.sample(first)
    is_turned = bool(re.search(r"(?i)angle|alpha|beta|theta|deg|°", part.headings[first]))
    letters = [polarisation_letters(cell) or "" for cell in (*across, *down)]
    if all(len(letter) == 1 for letter in letters[: len(across)]) and (
        any(letters[len(across) :]) or is_turned
    ):
        names = letters[: len(across)]
    else:
        bare = [re.sub(r"^[^\W\d]+\s*=\s*", "", cell) for cell in across]
        angles = [angle_in(cell, part.number) for cell in bare]
        rows = list(dict.fromkeys(angle_in(cell, part.number) for cell in down))
        if not (is_angle_scan(angles) and is_angle_scan([a for a in rows if a is not None])):
            return {}
        names = [f"{angle:g}°" for angle in angles]
    roles = {f"counts{name}": column for name, column in zip(names, columns, strict=True)}
    return roles if len(roles) == len(columns) else {}


def _readings(heading: str, parties: int) -> list[tuple[str, str]]:
    """Each way to read a heading as a pattern and an outcome: `n++` is `n`, with 00."""
    found = []
    for sides in _SIDES:
        side = f"([{re.escape(sides)}])"
        marked = "".join(f"{party}{side}" for party in "abcd"[:parties])
        for form in (f"(.*?){side * parties}()", f"(){side * parties}(.+)", f"(.*?){marked}()"):
            if match := re.fullmatch(form, heading):
                before, *marks, after = match.groups()
                bits = "".join(str(sides.index(mark)) for mark in marks)
                found.append((f"{before}|{sides}|{after}", bits))
    if parties == 2 and (m := re.fullmatch(rf"(.*?)[aα]{_CROSSED}[bβ]{_CROSSED}", heading)):
        found.append((f"{m[1]}|crossed", f"{bool(m[2]):d}{bool(m[3]):d}"))
    return found


def _channel_pairs(headings: dict[int, str]) -> dict[str, int]:
    """`1/4`, `1/3`, `2/4`, `2/3`. The channels of the first such column are the + ports."""
    pairs = {
        (match[2], match[3]): column
        for column, heading in headings.items()
        if (match := re.fullmatch(r"(\D*)(\d)\D{0,5}(\d)\W?", heading)) and head.is_raw(match[1])
    }
    left, right = (list(dict.fromkeys(pair[side] for pair in pairs)) for side in (0, 1))
    if len(pairs) != 4 or len(left) != 2 or len(set(left + right)) != 4:
        return {}
    return {f"{a}{b}": pairs[left[a], right[b]] for a, b in product((0, 1), repeat=2)}
