"""Counts lined up with a witness: outcome by outcome, or by their number of ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from witness_engine.analysis.estimators import ByProjector
from witness_engine.analysis.expansion import Expansion, expand
from witness_engine.analysis.guards.marginals import objection_to_ones
from witness_engine.analysis.guards.objections import Objection, objection_to
from witness_engine.analysis.guards.own_counts import was_fitted_on, was_fitted_on_ones
from witness_engine.analysis.layout import checked_numbers, find_layout
from witness_engine.analysis.ones_counts import count_by_ones, from_layout
from witness_engine.analysis.ones_expansion import expand_by_ones
from witness_engine.counts.tallies import Counts
from witness_engine.numerics.linalg import Array
from witness_engine.states.target import MAX_PARTIES
from witness_engine.statistics.allowances import Allowances
from witness_engine.witness.forms.symmetric import blocks_of, expanded, is_symmetric
from witness_engine.witness.record import Witness


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """`labels` name the `numbers` that the expansion's estimator takes.

    `backgrounds` are the accidentals expected among them, or NaN. `lowest` is the least value
    of any state. `objection` runs the guards that need no witness, and `are_own` says whether the
    witness was fitted on these counts.
    """

    expansion: Expansion
    numbers: Array
    labels: Sequence[str]
    backgrounds: Array
    lowest: float
    objection: Callable[[Allowances], Objection | None]
    are_own: Callable[[], bool]
    notes: tuple[str, ...] = ()


def gather(witness: Witness, counts: Counts) -> Evidence:
    """Single outcomes are kept wherever there is room, since they give the guards more to check."""
    if len(witness.dims) > MAX_PARTIES or any(seen.by_ones for seen in counts.sparse):
        return _by_ones(witness, counts)
    return _by_outcome(_dense(witness), counts.in_full(witness))


def estimates(witness: Witness, counts: Counts, table: Array) -> list[tuple[float, float]]:
    """The value and its standard error, for each row of other counts of the same tallies."""
    layout = find_layout(counts, witness)
    if len(witness.dims) <= MAX_PARTIES:
        numbers = np.array([tally.count for tally in counts.tallies], float)
        estimator = expand(_dense(witness), layout, numbers).estimator
        return [estimator.estimate(row) for row in table]
    estimator = expand_by_ones(witness, count_by_ones(counts, witness)).estimator
    added = (np.ravel([each.counts for each in from_layout(layout, row)]) for row in table)
    return [estimator.estimate(numbers) for numbers in added]


def _dense(witness: Witness) -> Witness:
    return expanded(replace(witness, certificate=None)) if is_symmetric(witness) else witness


def _by_outcome(witness: Witness, counts: Counts) -> Evidence:
    numbers, layout = checked_numbers(counts), find_layout(counts, witness)
    expansion = expand(witness, layout, numbers)
    pooled = isinstance(expansion.estimator, ByProjector)
    return Evidence(
        expansion=expansion,
        numbers=numbers,
        labels=layout.labels,
        backgrounds=np.array([tally.background for tally in counts.tallies], float),
        lowest=_lowest(witness),
        objection=partial(objection_to, counts, layout, numbers, pooled=pooled),
        are_own=partial(was_fitted_on, witness, counts, layout),
    )


def _by_ones(witness: Witness, counts: Counts) -> Evidence:
    data = count_by_ones(counts, witness)
    return Evidence(
        expansion=expand_by_ones(witness, data),
        numbers=data.table.ravel(),
        labels=[setting.name for setting in data.settings for _ in setting.counts],
        backgrounds=np.full(data.table.size, np.nan),
        lowest=_lowest(witness),
        objection=partial(objection_to_ones, counts, data),
        are_own=partial(was_fitted_on_ones, witness, data.table),
        notes=data.notes,
    )


def _lowest(witness: Witness) -> float:
    if is_symmetric(witness):
        return float(blocks_of(witness).spectrum()[0])
    return float(np.linalg.eigvalsh(witness.operator)[0])
