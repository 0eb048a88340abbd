"""A long table of up to seven qubits, completed in one pass. `complete_table` gives the same."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import product

import numpy as np

from witness_engine.counts.completeness import MAX_ROWS, Answers, complete_table, how_recorded
from witness_engine.counts.tallies import Counts, SeenOutcomes, Tally
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.states.axes import axis_bases


@contextmanager
def _uncollected() -> Iterator[None]:
    """Python would search all the new records for cycles, again and again. They have none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_uncollected()
def complete_long_table(
    sparse: Sequence[SeenOutcomes], others: Sequence[Tally], options: Answers
) -> Counts:
    """Repeats, other tables and open questions go the long way round."""
    size = 2 ** (sparse[0].parties or 0)
    listed = [seen.outcomes @ 2 ** np.arange(seen.parties or 0)[::-1] for seen in sparse]
    together, notes = how_recorded([float(seen.counts.sum()) for seen in sparse], options)
    is_plain = (
        not others
        and len({seen.setting for seen in sparse}) == len(sparse) <= MAX_ROWS // size
        and len({seen.parties for seen in sparse}) == 1
        and all(np.bincount(rows).max() == 1 for rows in listed)
        and (options.missing_outcomes == "zero" or all(len(rows) == size for rows in listed))
    )
    pairs = list(zip(sparse, listed, strict=True))
    tallies = [
        t for seen, rows in pairs for t in _tallies(seen, rows, seen.counts, is_plain and together)
    ]
    if not is_plain:
        return complete_table([*tallies, *others], options)
    for seen, rows in (pair for pair in pairs if len(pair[1]) < size):
        unseen = np.setdiff1d(np.arange(size), rows)
        tallies += _tallies(seen, unseen, np.zeros(len(unseen)), together)
    return Counts(tallies=tuple(tallies), notes=notes)


def _tallies(seen: SeenOutcomes, rows: Array, counts: Array, together: bool) -> list[Tally]:
    """`rows` numbers each outcome in counting order."""
    name, parties = seen.name, seen.parties or 0
    labels, outcomes = _outcomes(parties)
    shared: dict[str, object] = {"group": name if together else None}
    if isinstance(seen.setting, str):
        kets: list[object] = list(product(*(tuple(b.T) for b in axis_bases(name, parties))))
    else:
        kets, shared["setting"] = [None] * len(labels), seen.setting
    tallies = []
    for row, count in zip(rows.tolist(), counts.tolist(), strict=True):
        # A frozen record sets its fields one by one, which would take most of the time here.
        tallies.append(tally := object.__new__(Tally))
        vars(tally).update(
            shared, label=name + labels[row], count=count, kets=kets[row], outcome=outcomes[row]
        )
    return tallies


@cache
def _outcomes(parties: int) -> tuple[list[str], list[tuple[int, ...]]]:
    labels = outcome_labels((2,) * parties)
    return [f"_{label}" for label in labels], list(product((0, 1), repeat=parties))
