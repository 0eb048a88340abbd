"""Recognise the counts that a witness was fitted on, which cannot also test it.

The fit leaves digests in the witness's `details`, and on its target. They survive other file names,
encodings, windows and scales, zeros left out, and the loss or addition of some settings.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from witness_engine.analysis.layout import Layout, are_whole
from witness_engine.analysis.qubit_counts import QubitCounts, from_layout
from witness_engine.counts.tallies import Counts
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.thinning import thinned
from witness_engine.witness.record import Witness

# Fresh counts are taken for the old ones about this rarely.
_ACCIDENT = 1e-3


def marks_of(counts: Counts, layout: Layout) -> dict[str, Any]:
    """The entries of `details` for a witness that is fitted on these counts."""
    views = _views(counts)
    marks = {_whole_mark(numbers) for numbers in views}
    marks |= {mark for numbers in views for mark, _ in _parts(numbers, layout)}
    return {"fitted_on": _digest(sorted(views[-1].tolist())), "fitted_marks": sorted(marks)}


def marks_of_ones(data: QubitCounts) -> dict[str, Any]:
    """The same for counts by the number of ones. They are known again as bit strings too."""
    marks = {_whole_mark(data.table), *(mark for mark, _ in _parts_of_ones(data.table))}
    return {"fitted_ones": sorted(marks)}


def marked(witness: Witness, details: Mapping[str, Any]) -> Witness:
    """Its target came from the counts too, so any other witness for it inherits the marks."""
    marks = tuple(details.get("fitted_marks") or details["fitted_ones"])
    return replace(witness, details=details, target=replace(witness.target, marks=marks))


def unmarked(witness: Witness) -> Witness:
    if not witness.details and not witness.target.marks:
        return witness  # a copy would have to check its certificate again
    return replace(witness, details={}, target=replace(witness.target, marks=()))


def was_fitted_on_ones(witness: Witness, table: Array) -> bool:
    """`table` has a row a setting, and a column for each number of ones."""
    return _recognised(table, _parts_of_ones(table), _marks(witness))


def was_fitted_on(witness: Witness, counts: Counts, layout: Layout) -> bool:
    """Also true where the witness's target was reconstructed from these counts."""
    details = witness.details
    if marks := _marks(witness):
        views = _views(counts)
        if any(_recognised(view, _parts(view, layout), marks) for view in views):
            return True
        if layout.settings and set(layout.dims) == {2}:
            table = np.array([row.counts for row in from_layout(layout, views[0])])
            if was_fitted_on_ones(witness, table):
                return True
    if "fitted_marks" in details or "fitted_ones" in details:
        return False
    # Witnesses fitted by version 0.1 have one digest, or only the size of their fitted half.
    if "fitted_on" in details:
        return details["fitted_on"] == _digest(sorted(_views(counts)[-1].tolist()))
    seed, numbers = details.get("seed"), _views(counts)[0]
    if "counts_fitted" in details and type(seed) is int and seed >= 0 and are_whole(numbers):
        return bool(thinned(numbers, 0.5, seed).sum() == details["counts_fitted"])
    return False


def _marks(witness: Witness) -> set[str]:
    lists = [witness.details.get(key) for key in ("fitted_marks", "fitted_ones")]
    own = (str(mark) for marks in lists if isinstance(marks, list) for mark in marks)
    return {*own, *witness.target.marks}


def _views(counts: Counts) -> list[Array]:
    """The counts, and for histograms the curves' totals, which no window changes."""
    numbers = np.array([tally.count for tally in counts.tallies], float)
    totals = np.array([tally.curve_total for tally in counts.tallies], float)
    return [numbers, totals] if np.isfinite(totals).all() else [numbers]


def _recognised(numbers: Array, found: Iterator[tuple[str, float]], known: set[str]) -> bool:
    parts = list(found)
    repeated = [surprise for mark, surprise in parts if mark in known]
    luck = math.log(math.comb(len(parts), len(repeated)))
    return _whole_mark(numbers) in known or sum(repeated) - luck > -math.log(_ACCIDENT)


def _whole_mark(numbers: Array) -> str:
    return _digest(sorted(_reduced(numbers[numbers > 0]).tolist()))


def _parts(numbers: Array, layout: Layout) -> Iterator[tuple[str, float]]:
    """A mark for each setting and each lone projector, and −log of the chance of its recurring."""
    events = _reduced(numbers)
    # One number that tells a party's kets apart, whatever their phases.
    places = [
        np.abs(kets @ np.exp(np.arange(kets.shape[1]) * (0.3 + 0.7j))) for kets in layout.kets
    ]
    names = np.round(np.transpose(places), 2).tolist()
    settings = [setting.positions.tolist() for setting in layout.settings]
    for positions in settings + [[at] for at in layout.loose]:
        seen = sorted((int(events[at]), names[at]) for at in positions if events[at])
        free = seen[:-1] if len(positions) > 1 else seen  # fixed shots settle the last count
        yield _digest(seen), sum(math.log(4 * count) / 2 for count, _ in free)


def _parts_of_ones(table: Array) -> Iterator[tuple[str, float]]:
    for row in _reduced(table):
        seen = sorted(row[row > 0].tolist())
        yield _digest(seen), sum(math.log(4 * count) / 2 for count in seen[:-1])


def _reduced(numbers: Array) -> Array:
    events = numbers.round().astype(np.int64)
    return events // max(np.gcd.reduce(events.ravel()), 1)


def _digest(values: list[Any]) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]
