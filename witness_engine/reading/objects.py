"""Counts that a program holds. They become the file that they would be saved as."""

import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.reading.formats.excel import cell_text
from witness_engine.reading.lab_files import LabFile
from witness_engine.reading.sources import gather_paths, within_limits

_PLAIN = ("setting", "outcome", "counts")


def as_files(sources: Iterable[object]) -> list[LabFile]:
    """Paths, dictionaries, arrays and DataFrames, or lists of them, as files."""
    listed = (s if isinstance(s, list | tuple) and not _are_circuits(s) else [s] for s in sources)
    each = [source for group in listed for source in group]
    paths = [source for source in each if isinstance(source, str | os.PathLike)]
    objects = (_file(source) for source in each if not isinstance(source, str | os.PathLike))
    return within_limits(chain(gather_paths(paths), objects))


def _file(source: Any) -> LabFile:
    if isinstance(source, LabFile):
        return source
    if np.ma.is_masked(source):
        source = source.astype(float).filled(np.nan)
    if isinstance(source, np.ndarray) and not source.dtype.hasobject:
        np.save(stream := io.BytesIO(), np.asarray(source))
        return LabFile("The array", stream.getvalue())
    if _are_circuits(source) or (isinstance(source, Mapping) and _is_nested(source)):
        return _document(source)
    if isinstance(source, Mapping):
        entries = {key: value for key, value in source.items() if key != "simulated"}
        return _table("The dictionary", _dictionary_rows(entries), source.get("simulated"))
    if hasattr(source, "to_frame") and hasattr(source, "attrs"):  # a pandas Series
        source = source.to_frame(source.name if isinstance(source.name, str) else "counts")
    if hasattr(source, "itertuples") and hasattr(source, "attrs"):
        return _table("The DataFrame", _frame_rows(source), source.attrs.get("simulated"))
    raise InputError(
        f"Counts are a path, a dictionary, an array or a DataFrame, not {quoted(source)}."
    )


def _is_one_circuit(value: object) -> bool:
    """Counts by bit string, or a list of shots."""
    first = next(iter(value), None) if isinstance(value, Mapping | list) else None
    return isinstance(first, str) and bool(re.fullmatch(r"[01 ]{2,}|0x\w+", first))


def _are_circuits(source: object) -> bool:
    return isinstance(source, list | tuple) and bool(source) and all(map(_is_one_circuit, source))


def _is_nested(source: Mapping[Any, Any]) -> bool:
    """Whether a dictionary is more than a plain table, whose party 0 is known to be on the left."""
    values = [value for key, value in source.items() if key != "simulated"]
    if not any(isinstance(value, Mapping) for value in values):
        shots = all(_is_one_circuit(value) or getattr(value, "ndim", 0) > 1 for value in values)
        return bool(values) and (shots or _is_one_circuit(source))
    return not all(
        isinstance(value, Mapping)
        and not type(value).__module__.startswith("qiskit")
        and not any(isinstance(inner, Mapping | list) for inner in value.values())
        for value in values
    )


def _document(source: object) -> LabFile:
    def plain(value: Any) -> object:
        if isinstance(value, Mapping):
            return dict(value)
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else None

    try:
        return LabFile("The counts", json.dumps(source, default=plain).encode())
    except (TypeError, ValueError, RecursionError):
        raise InputError("Nested counts need keys that are text, such as 'XZ' and '01'.") from None


def _table(name: str, rows: Iterable[Iterable[object]], simulated: object) -> LabFile:
    lines = ["\t".join(map(cell_text, row)) for row in rows]
    if len(lines) < 2:
        raise InputError(f"{name} holds no counts.")
    text = "\n".join(["# Simulated data"] * bool(simulated) + lines)
    return LabFile(name, text.encode(errors="replace"))


def _frame_rows(frame: Any) -> Iterator[Sequence[object]]:
    labelled = frame.index.dtype.kind not in "iu" or frame.index.name is not None
    if labelled and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    yield list(map(str, frame.columns))
    yield from frame.astype(object).where(frame.notna(), None).itertuples(index=False)


def _dictionary_rows(entries: Mapping[Any, Any]) -> list[Sequence[object]]:
    values = entries.values()
    if all(isinstance(value, Mapping) for value in values):
        return [_PLAIN, *((key, *item) for key, seen in entries.items() for item in seen.items())]
    if all(isinstance(value, Number) for value in values):
        if all(isinstance(key, tuple) and len(key) == 2 for key in entries):
            return [_PLAIN, *((*key, count) for key, count in entries.items())]
        return [("projector", "counts"), *entries.items()]
    try:
        return [list(entries), *zip(*values, strict=True)]
    except (TypeError, ValueError):
        raise InputError(
            "A dictionary of counts looks like {'HV': 12, ...} or {'XZ': {'01': 12, ...}, ...}, "
            "or holds a table's columns."
        ) from None
