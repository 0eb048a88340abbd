"""A verdict with no witness chosen: fit one on half of the counts, and test it on the rest."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from witness_engine.analysis.bit_order import require_order_for
from witness_engine.analysis.expansion import find_normaliser, pooled_rows
from witness_engine.analysis.fidelity.figures import named_target
from witness_engine.analysis.fitting.holdout import Split, require_whole, total_of
from witness_engine.analysis.fitting.ladder import other_rungs
from witness_engine.analysis.fitting.mixed_axes import fit_mixed_axes, has_mixed_axes
from witness_engine.analysis.fitting.shared_axes import (
    fit_by_ones,
    fittable_axes,
    needs_ones_fit,
    split_by_ones,
    with_scan_notes,
)
from witness_engine.analysis.guards.objections import objection_to
from witness_engine.analysis.guards.own_counts import marked, marks_of, marks_of_ones
from witness_engine.analysis.layout import Layout, checked_numbers, find_layout
from witness_engine.analysis.missing import require_every_outcome
from witness_engine.analysis.platforms import assumptions_for
from witness_engine.analysis.result import Analysis
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError, check_whole, quoted
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.partitions import RulesOut, parse_rules_out
from witness_engine.optional import require
from witness_engine.progress import SILENT, Monitor, Progress
from witness_engine.reading.dataset import as_counts
from witness_engine.states.sources import DimsLike, StateLike
from witness_engine.states.target import check_dims
from witness_engine.statistics.apparatus import ApparatusLike
from witness_engine.witness.claims import Claim
from witness_engine.witness.file import as_witness
from witness_engine.witness.record import Witness

MAX_FIT_DIMENSION = 32
MAX_FIT_PROJECTORS = 6**5
MAX_PAIR_PROJECTORS = 40 * 32**2


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted witness, or None if none was found, and its analysis on the other half.

    `rungs` are the witnesses of the ladder's other claims, in the order of their tests.
    """

    witness: Witness | None
    analysis: Analysis
    rungs: tuple[Witness, ...] = ()

    def __str__(self) -> str:
        return f"{self.witness}\n{self.analysis}" if self.witness else str(self.analysis)


def fit_and_test(
    counts: object,
    *,
    seed: int = 0,
    rules_out: object = "biseparable",
    dims: DimsLike = None,
    basis_error_deg: float | None = None,
    drift_percent: float | None = None,
    readout_percent: float | None = None,
    apparatus: ApparatusLike = None,
    settings_of: object = None,
    monitor: Monitor = SILENT,
    detector_percent: float | None = None,
    target: StateLike | None = None,
) -> Fit:
    """Find the proved witness that the measured projectors can best show to be negative.

    Each event goes at random to the fit or to the test, so the p-value stays a bound, provided
    that `seed` is not chosen for its result. The other arguments are those of `analyze`.

    The verdict is about `rules_out`. With the default, the analysis also has the Schmidt number of
    a pair, or the depth and the entangled cuts of more parties, all at one 1% level.
    `dims` are the levels that the parties should have: counts of other levels are refused.

    Above seven qubits, and for tallies by the number of ones, the fit uses the settings that have
    one axis for all qubits. Where those are only numbered, `settings_of` is their witness.

    >>> fit = fit_and_test("data/examples/tomography.csv")
    >>> fit.witness.status, fit.analysis.verdict
    ('proved', 'entangled')
    """
    check_whole(seed, "seed", 0)
    stated = as_counts(counts)
    given: dict[str, Any] = {
        "basis_error_deg": basis_error_deg,
        "drift_percent": drift_percent,
        "readout_percent": readout_percent,
        "apparatus": apparatus,
        "detector_percent": detector_percent,
    }
    is_mixed = has_mixed_axes(stated)
    if settings_of is not None or (needs_ones_fit(stated) and not is_mixed):
        measured = None if settings_of is None else as_witness(settings_of)
        axes = fittable_axes(stated, measured)
        _require_dims(dims, (2,) * axes.qubits)
        aim = None if target is None else named_target(target, (2,) * axes.qubits, stated)
        split = replace(split_by_ones(stated, measured, int(seed), given), aim=aim)
        ruled_out = parse_rules_out(rules_out, axes.qubits)
        witness, rungs = fit_by_ones(split, measured, ruled_out, monitor)
        analysis = split.verdict(witness, rungs, ruled_out, cancelled=monitor.cancelled())
        analysis = with_scan_notes(analysis, stated, measured)
        return _marked(Fit(witness, analysis, rungs), split, marks_of_ones(axes))
    split, layout = _split_by_outcome(stated, int(seed), given)
    _require_dims(dims, layout.dims)
    split = replace(
        split, aim=None if target is None else named_target(target, layout.dims, stated)
    )
    if not is_mixed:
        _check_fit(layout, checked_numbers(split.counts))
    claim = _checked_claim(rules_out, layout)
    require_order_for(claim.rules_out, stated)
    witness, rungs = _fit_by_outcome(split, layout, claim.rules_out, monitor)
    analysis = split.verdict(witness, rungs, claim.rules_out, cancelled=monitor.cancelled())
    analysis = with_scan_notes(analysis, stated, None)
    return _marked(Fit(witness, analysis, rungs), split, marks_of(split.counts, layout))


def can_fit(counts: Counts) -> bool:
    """Whether `fit_and_test` takes these counts. It may still find no witness."""
    try:
        if has_mixed_axes(counts):
            require_whole(checked_numbers(counts.in_full()))
        elif needs_ones_fit(counts):
            require_whole(fittable_axes(counts).table)
        else:
            counts = counts.in_full()
            _check_fit(find_layout(counts), checked_numbers(counts))
    except InputError:
        return False
    return True


def retest(
    witness: Witness | None,
    counts: Counts,
    seed: int,
    *,
    rungs: Sequence[Witness] = (),
    target: StateLike | None = None,
    **allowances: Any,
) -> Analysis:
    """The verdict of a fit with this seed, from the half of the counts that it never saw."""
    fitted = witness or rungs[0]
    if "fitted_ones" in fitted.details:
        split = split_by_ones(counts, fitted, seed, allowances)
        marks = marks_of_ones(fittable_axes(counts, fitted))
    else:
        split, layout = _split_by_outcome(counts, seed, allowances)
        marks = marks_of(split.counts, layout)
    split.require_same_halves(fitted, marks)
    split = replace(
        split, aim=None if target is None else named_target(target, fitted.dims, counts)
    )
    return with_scan_notes(split.verdict(witness, rungs), counts, fitted)


def _split_by_outcome(stated: Counts, seed: int, given: Mapping[str, Any]) -> tuple[Split, Layout]:
    stated = stated.in_full()
    numbers, layout = checked_numbers(stated), find_layout(stated)
    assumed = assumptions_for(stated, layout.dims, **given)
    counts, allowances = assumed.counts, assumed.allowances
    if counts is not stated:  # with readout errors, the settings no longer share a rate
        layout = find_layout(counts)
    split = Split(
        counts=stated,
        seed=seed,
        parties=len(layout.dims),
        given=given,
        assumed=assumed,
        measured=layout,
        objection=partial(objection_to, counts, layout, numbers, allowances, pooled=layout.pooled),
    )
    return split, layout


def _fit_by_outcome(
    split: Split, layout: Layout, rules_out: RulesOut, monitor: Monitor
) -> tuple[Witness | None, tuple[Witness, ...]]:
    """The witness of `rules_out`, and those of the ladder's other claims."""
    monitor.report(Progress(0.05, "Fitting a witness to half of the counts"))
    require("cvxpy", "Fitting a witness")
    from witness_engine.analysis.fitting.dense_witness import Fitter  # loads SciPy and CVXPY

    if not total_of(split.for_test):
        return None, ()
    numbers = np.array([tally.count for tally in split.for_fit.tallies])
    if has_mixed_axes(split.counts):
        training = monitor.part(0.05, 0.95)
        return fit_mixed_axes(layout, numbers, split.allowances, rules_out, training), ()
    fitter, witness = Fitter(layout, numbers, split.allowances), None
    # Where the allowances leave no violation, a fit without them still gives figures to judge by.
    for allowing in [True, False] if split.allowances.faults else [True]:
        if witness is None and not monitor.cancelled():
            witness = fitter.witness(rules_out, monitor, allowing=allowing)
    climbing = rules_out == "biseparable"
    rungs = other_rungs(fitter, witness, monitor.part(0.4, 0.95)) if climbing else ()
    monitor.report(Progress(0.95, "Testing it on the other half"))
    return witness, rungs


def _marked(fit: Fit, split: Split, marks: Mapping[str, Any]) -> Fit:
    details = {**split.details, **marks}
    rungs = tuple(marked(rung, details) for rung in fit.rungs)
    return replace(fit, witness=fit.witness and marked(fit.witness, details), rungs=rungs)


def _require_dims(dims: DimsLike, found: Dims) -> None:
    sizes = re.findall(r"\d+", str(dims))
    if dims is not None and sizes != list(map(str, found)):
        raise InputError(
            f"dims are given as {quoted(dims)}, but the counts are of parties with the levels "
            f"{list(found)}. Check the file's settings and outcomes."
        )


def _checked_claim(rules_out: object, layout: Layout) -> Claim:
    claim = Claim(parse_rules_out(rules_out, len(layout.dims)), len(layout.dims))
    if claim.rank >= min(layout.dims):
        raise InputError(f"With dims {list(layout.dims)}, no state has {claim.shows}.")
    return claim


def _check_fit(layout: Layout, numbers: Array) -> None:
    size = math.prod(check_dims(layout.dims))
    large_pair = size > MAX_FIT_DIMENSION and len(layout.dims) == 2 and not layout.pooled
    if large_pair and len(numbers) > MAX_PAIR_PROJECTORS:
        raise InputError(
            f"A witness of two parties can be fitted to at most {MAX_PAIR_PROJECTORS:,} "
            f"projectors, not {len(numbers):,}. Leave out some settings."
        )
    if not large_pair and (size > MAX_FIT_DIMENSION or len(numbers) > MAX_FIT_PROJECTORS):
        raise InputError(
            f"A witness can be fitted up to a dimension of {MAX_FIT_DIMENSION} (five qubits) and "
            f"{MAX_FIT_PROJECTORS:,} projectors, but the data has dimension {size} and "
            f"{len(numbers):,} projectors. Two parties can be larger if every setting is complete. "
            "Otherwise train a witness for the intended state."
        )
    require_whole(numbers)
    require_every_outcome(layout)
    if layout.pooled and find_normaliser(layout, pooled_rows(layout)) is None:
        raise InputError(
            "The counts cannot be normalised, because a complete basis is missing from the "
            "projectors. Measure every outcome of one setting, such as HH, HV, VH and VV."
        )
