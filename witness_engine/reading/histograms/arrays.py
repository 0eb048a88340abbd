"""Histograms in files of arrays: NumPy's, MATLAB's, HDF5 and JSON."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.reading.durations import is_duration, is_repeats
from witness_engine.reading.histograms.curves import curves_from_columns, is_evenly_spaced
from witness_engine.reading.lab_files import FileContents, ReadOptions
from witness_engine.reading.nested.shots import as_array
from witness_engine.reading.nested.tree import Node
from witness_engine.reading.remarks import is_efficiency, says_simulated
from witness_engine.reading.tables import headings as head

_FEWEST_BINS = 8  # for times to be known by their spacing alone


def has_times(tree: Any, options: ReadOptions, *, by_name: bool = False) -> bool:
    """Whether a bin width is given or an axis of delays is there, and no list labels the counts."""
    if options.bin_width_ps or options.time_unit:
        return True
    places = list(_places(Node(tree)))
    if any(isinstance(node.value, list) and array is None for node, array in places):
        return False
    if any(re.search(r"(?i)bin.?(width|size)", key) for node, _ in places for key in node.facts):
        return True
    for name, array in _arrays(places):
        named = head.is_time(name) and not is_duration(name)
        if array.ndim <= 2 and (named or (not by_name and not re.search("(?i)angle|deg", name))):
            long_enough = named or max(array.shape) >= _FEWEST_BINS
            if long_enough and is_evenly_spaced(_columns(name, array)[0][1]):
                return True
    return False


def read_histograms(tree: Any, options: ReadOptions) -> FileContents:
    """Arrays are columns under their names. Single values, such as `binwidth_ps`, are remarks."""
    places = list(_places(Node(tree)))
    named = [column for name, array in _arrays(places) for column in _columns(name, array)]
    if not named:
        raise InputError("The file holds no histogram.")
    bins = min(len(column) for _, column in named)
    # numpy.histogram gives the edges, one more than the counts.
    named = [(k, (c[1:] + c[:-1]) / 2 if _are_edges(c, bins) else c) for k, c in named]
    if odd := [(name, len(column)) for name, column in named if len(column) != bins]:
        raise InputError(
            f"The arrays do not match: {odd[0][0]!r} has {odd[0][1]} bins, not {bins}."
        )
    facts = dict.fromkeys(fact for node, _ in places for fact in node.facts.items())
    last = dict(list(facts))
    for key, value in facts:
        if last[key] != value and (is_duration(key) or is_repeats(key) or is_efficiency(key)):
            raise InputError(f"The curves differ in {key!r}. Save each in a file of its own.")
    remarks = [(0, f"{key}: {value}") for key, value in facts]
    headings, columns = zip(*named, strict=True)
    preamble = "\n".join(text for _, text in remarks)
    return FileContents(
        curves=curves_from_columns(np.array(columns), headings, options, preamble),
        simulated=says_simulated(remarks),
    )


def _places(node: Node) -> Iterator[tuple[Node, Array | None]]:
    """Lists are not entered: one that is no array holds records or labels."""
    if isinstance(node.value, np.ndarray) and node.value.dtype.names:
        node = Node(
            {field: node.value[field] for field in node.value.dtype.names}, node.key, node.parent
        )
    yield node, as_array(node.value)
    if isinstance(node.value, dict):
        for child in node.children():
            yield from _places(child)


def _arrays(places: list[tuple[Node, Array | None]]) -> Iterator[tuple[str, Array]]:
    for node, array in places:
        if array is not None and array.size > 1:
            yield " ".join(filter(None, map(str, node.path))), array.squeeze()


def _columns(name: str, array: Array) -> list[tuple[str, Array]]:
    if array.ndim > 2:
        raise InputError("A histogram is an array of real numbers in one or two dimensions.")
    if array.ndim == 1:
        return [(name, array.astype(float))]
    curves = array if array.shape[0] <= array.shape[1] else array.T
    name = "" if name.startswith("arr_") else name
    return [(name and f"{name} {i}", curve.astype(float)) for i, curve in enumerate(curves, 1)]


def _are_edges(values: Array, bins: int) -> bool:
    return len(values) == bins + 1 and is_evenly_spaced(values)
