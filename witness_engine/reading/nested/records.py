"""Tables within a nested file: records, rows, columns side by side, and counts by label."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from witness_engine.counts.projectors import label_of, polarisation_letters
from witness_engine.errors import InputError
from witness_engine.io.documents import MAX_VALUES
from witness_engine.reading.nested.tree import Node, cell, is_single, path_name
from witness_engine.reading.parts import MAX_COLUMNS, Part

_SHORT = 16  # a longer list in a record is an array of its own
_SAMPLE = 20
_ANGLES = re.compile(r"[(\[]?-?[\d.]+°?(?:[,;_/ ] ?-?[\d.]+°?)+[)\]]?")

_Columns = dict[str, list[str]]


def tables_at(node: Node) -> Iterator[Part]:
    """The tables that this dictionary or list is, by itself."""
    value = node.value
    if isinstance(value, dict):
        tables = [*_by_label(node), *_side_by_side(node), *_by_key(node)]
    else:
        tables = [_records(value) if all(isinstance(v, dict) for v in value) else _rows(node)]
    for number, columns in enumerate(filter(None, tables)):
        plain = {"setting", "outcome"} <= set(map(str.lower, columns))
        yield Part(
            name=(path_name(node.path) or "table") + f" ({number + 1})" * (number > 0),
            headings=list(columns),
            columns=list(columns.values()),
            remarks=[r for r in node.remarks() if not _is_label(r[1].partition(": ")[0])],
            bit_order="left" if plain else None,
        )


def is_flat(value: object) -> bool:
    """Whether a record or a row holds nothing that a table's row could not."""
    if isinstance(value, dict):
        return len(value) <= MAX_COLUMNS and all(map(is_flat, value.values()))
    if isinstance(value, list):
        return len(value) <= _SHORT and all(map(is_single, value))
    return np.size(value) <= _SHORT  # type: ignore[arg-type]


def _by_label(node: Node) -> Iterator[_Columns]:
    """`{"HH": 12, "HV": 1}`. Such dictionaries side by side are columns, as counts and times."""
    if own := _labelled(node.value):
        yield {"projector": list(map(_label, own)), _values_heading(node): [*own.values()]}
    words = {k: cell(v) for k, v in node.facts.items() if re.fullmatch("[IXYZ]{2,}", k)}
    if len(words) > 1:  # no counts, but the refusal can then say what they are
        yield {"observable": list(words), "value": list(words.values())}


def _by_key(node: Node) -> Iterator[_Columns]:
    """A dictionary of records, or of columns: `{"HH": {"counts": 9}}`, `{"counts": {"HH": 9}}`."""
    inner = {str(n.key): n.value for n in node.children() if isinstance(n.value, dict) and n.value}
    if len(inner) < 2:
        return
    if not _are_row_names(inner):
        keyed = {k: _labelled(v) or (v if "0" in v else {}) for k, v in inner.items()}
        keyed = {k: v for k, v in keyed.items() if v and all(map(is_single, v.values()))}
        keys = list(dict.fromkeys(chain.from_iterable(keyed.values())))
        if 1 < len(keyed) <= MAX_COLUMNS and 2 * min(map(len, keyed.values())) > len(keys):
            names = {} if "0" in keys else {"projector": list(map(_label, keys))}
            yield names | {name: [cell(v.get(key)) for key in keys] for name, v in keyed.items()}
        return
    if not all(map(is_flat, inner.values())):
        return
    if all(_is_letter(key) for key in chain(inner, *inner.values())):
        cells = [(a, b, cell(n)) for a, row in inner.items() for b, n in row.items()]
        yield {"projector": [a + b for a, b, _ in cells], "counts": [n for *_, n in cells]}
    elif records := _records(list(inner.values())):
        named = not all(map(str.isdigit, inner))
        yield ({"projector": list(map(_label, inner))} if named else {}) | records


def _side_by_side(node: Node) -> Iterator[_Columns]:
    """Lists of one length, as `{"labels": [...], "counts": [...]}`."""
    by_length: dict[int, dict[str, Any]] = defaultdict(dict)
    for child in node.children():
        value = child.value
        if isinstance(value, np.ndarray) and value.squeeze().ndim == 1:
            by_length[value.size][str(child.key)] = value.ravel()
        elif isinstance(value, list) and value and all(map(_is_cell, value)):
            by_length[len(value)][str(child.key)] = value
    for length, lists in by_length.items():
        if 1 < len(lists) <= MAX_COLUMNS and length > 1:
            _check_size(length, len(lists))
            yield {name: list(map(_cell, values)) for name, values in lists.items()}


def _records(records: Sequence[Mapping[str, Any]]) -> _Columns:
    if len(records) < 2 or not all(map(is_flat, records[:_SAMPLE])):
        return {}
    rows = [dict(_fields(record)) for record in records]
    headings = dict.fromkeys(chain.from_iterable(rows))
    if len(headings) > MAX_COLUMNS:
        return {}
    _check_size(len(rows), len(headings))
    return {heading: [row.get(heading, "") for row in rows] for heading in headings}


def _fields(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        name = f"{prefix} {key}".strip()
        if isinstance(value, dict):
            yield from _fields(value, name)
        elif _is_cell(value):
            yield name, _cell(value)
        else:
            values = value.ravel() if isinstance(value, np.ndarray) else value
            for number, each in enumerate(values[:_SHORT], 1):
                yield f"{name} {number}", cell(each) if is_single(each) else "…"


def _rows(node: Node) -> _Columns:
    """`[["HH", 12], ...]`, under a row of headings or beside a list of them."""
    rows = node.value
    if len(rows) < 2 or not all(isinstance(row, list) and all(map(_is_cell, row)) for row in rows):
        return {}
    if (width := max(map(len, rows))) > MAX_COLUMNS:
        return {}
    _check_size(len(rows), width)
    headings = column_names(node, width)
    if not headings and all(isinstance(name, str) for name in rows[0]):
        headings, rows = rows[0], rows[1:]
    columns = [list(map(_cell, column)) for column in zip_longest(*rows)]
    if len(set(headings)) != len(columns):
        headings = [f"column {number}" for number in range(1, len(columns) + 1)]
    return dict(zip(headings, columns, strict=True))


def column_names(node: Node, width: int) -> list[str]:
    """The headings that stand beside a table's rows."""
    for other in islice(node.parent.children(), _SAMPLE) if node.parent else ():
        names = other.value if re.search("(?i)col|head|field", str(other.key)) else None
        if isinstance(names, list) and len(names) == width and set(map(type, names)) == {str}:
            return names
    return []


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_VALUES:
        raise InputError(f"A table in the file passes the limit of {MAX_VALUES:,} cells.")


def _is_cell(value: object) -> bool:
    """A single value, or a letter for each photon."""
    return is_single(value) or (
        isinstance(value, list) and len(value) < _SHORT and all(map(_is_letter, value))
    )


def _cell(value: Any) -> str:
    return "".join(value) if isinstance(value, list) else cell(value)


def _is_letter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value.upper() in "HVDARLPM+-XYZ"


def _label(key: str) -> str:
    """A printed `('XY', '01')` is `XY_01`, and `(0, 22.5)` is `0°,22.5°`."""
    if _ANGLES.fullmatch(key):
        return ",".join(f"{angle}°" for angle in re.findall(r"-?[\d.]+", key))
    return re.sub(r"^([XYZ]{2,}|s\d+),(?=[01]+$)", r"\1_", key)


def _is_label(key: str) -> bool:
    if _ANGLES.fullmatch(key):
        return not re.fullmatch(r"[01,]+", key) or "1" not in key
    return bool(label_of(_label(key)))


def _labelled(entries: Mapping[str, Any]) -> dict[str, str]:
    """The values by label. A key of a label's length stays, so that a mistyped one is refused."""
    labels = [key for key in islice(entries, 10 * _SAMPLE) if _is_label(key)]
    if len(labels) < 2 or not all(is_single(entries[key]) for key in labels):
        return {}
    lengths = set(map(len, labels))
    kept = [key for key in entries if (len(key) in lengths and key.isupper()) or _is_label(key)]
    return {key: cell(entries[key]) if is_single(entries[key]) else "…" for key in kept}


def _values_heading(node: Node) -> str:
    """A name such as `ZZ` or `run 1` says where the numbers are, and not what they are."""
    telling = re.search(r"(?i)coinc|count|rate|time|sec|correct|norm|prob|single|eff", node.heading)
    return node.heading if telling else "counts"


def _are_row_names(entries: Mapping[str, Any]) -> bool:
    """Labels over dictionaries of other labels name bases, not rows."""
    keys = list(islice(entries, _SAMPLE))
    named = all(key.isdigit() or _is_label(key) or polarisation_letters(key) for key in keys)
    return named and not _labelled(entries[keys[0]])
