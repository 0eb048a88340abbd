"""Text protocols, which name each number in its line: `X = 0 deg, Y = 22.5 deg  rate: 1636`."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from witness_engine.counts.projectors import label_of
from witness_engine.errors import InputError
from witness_engine.io.tabular import read_table
from witness_engine.reading.parts import MAX_ROWS, Part

_TOP_LINES = 200
_LEAST_LINES = 4
_LONGEST_LINE = 400
_NUMBER = r"[-+]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?"
_UNIT = r"°|deg\w*|rad|m?s|sec|min|k?Hz|cps|/s"
_NAMED = re.compile(
    rf"(?i)((?<!\w)[^\W\d][\w.]*(?: [^\W\d]\w*){{0,2}}) ?[:=] ?({_NUMBER}|[HVDARL]+(?!\w))"
    rf" ?((?:{_UNIT})(?!\w| ?[:=]))?"
)
_LABELLED = re.compile(
    rf"(?i)(?:[NC]_?(?= ?[(\[]|[HVDARL]{{2}}) ?)?[(\[]?([^:=()\[\]]+?)[)\]]? ?(?:[:=]|->) ?"
    rf"({_NUMBER})(?: ?(?:counts|cts|coincidences))?"
)

_Fields = dict[str, str]


def protocol_part(
    lines: Sequence[str], name: str = "", decimal_mark: str | None = None
) -> Part | None:
    """None unless several lines name the same numbers, or each give the count of a projector."""
    for fields_of in (_labelled, _named):
        found = (tuple(fields_of(_tidied(line))) for line in lines[:_TOP_LINES])
        usual = Counter(names for names in found if len(names) > 1).most_common(1)
        if usual and usual[0][1] >= _LEAST_LINES:
            return _part(lines, fields_of, usual[0][0], name, decimal_mark)
    return None


def _part(
    lines: Sequence[str],
    fields_of: Callable[[str], _Fields],
    headings: tuple[str, ...],
    name: str,
    decimal_mark: str | None,
) -> Part:
    rows, remarks = {}, []
    first = re.compile(rf"(?i){re.escape(headings[0].split(' (')[0])} ?[:=]")
    for number, line in enumerate(lines, 1):
        fields = fields_of(text := _tidied(line))
        if tuple(fields) == headings:
            rows[number] = [*fields.values()]
        elif first.match(text) or (_is_projector(re.split("[:=]", text)[0]) and text[:2].isupper()):
            raise InputError(f"Line {number} is cut off, or is not written like the others.")
        elif line.strip():
            remarks.append((number, line.strip()))
    if len(rows) > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows.")
    columns = list(zip(*rows.values(), strict=True))
    numbers = [cells for key, cells in zip(headings, columns, strict=True) if key != "projector"]
    text = "\n".join(map("\t".join, zip(*numbers, strict=True)))
    return Part(
        name=name,
        headings=headings,
        columns=columns,
        roles={role: role for role in headings} if fields_of is _labelled else None,
        lines=list(rows),
        remarks=remarks,
        decimal_mark=read_table(text, separator="\t", decimal_mark=decimal_mark).decimal_mark,
    )


def _tidied(line: str) -> str:
    if len(line) > _LONGEST_LINE or not (":" in line or "=" in line or "->" in line):
        return ""
    text = " ".join(line.replace('"', " ").split()).strip(",; ")
    return "" if text.startswith(("#", "%", "//")) else text


def _named(text: str) -> _Fields:
    found = _NAMED.findall(text)
    return {f"{key} ({unit})".lower() if unit else key.lower(): cell for key, cell, unit in found}


def _labelled(text: str) -> _Fields:
    """`HH: 1000`, or `N(0, 22.5) = 1636`."""
    if (match := _LABELLED.fullmatch(text)) and _is_projector(match[1]):
        return {"projector": match[1], "counts": match[2]}
    return {}


def _is_projector(text: str) -> bool:
    return bool(label_of(text, bare_angles=True))
