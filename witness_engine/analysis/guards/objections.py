"""What keeps counts from a verdict, whatever their value. docs/guards.md describes each guard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from witness_engine.analysis.estimators import Estimator
from witness_engine.analysis.guards.causes import Cause, likely_causes
from witness_engine.analysis.guards.consistency import (
    RatedCounts,
    contradiction,
    party_shares,
    unequal_totals,
)
from witness_engine.analysis.guards.factoring import unfactored
from witness_engine.analysis.guards.ranges import FaultLimits
from witness_engine.analysis.guards.raw_numbers import signs_of_processing
from witness_engine.analysis.guards.spins import clashing_spins
from witness_engine.analysis.layout import Layout, are_whole
from witness_engine.analysis.qubit_counts import from_layout
from witness_engine.analysis.result import Analysis
from witness_engine.counts.tallies import Counts
from witness_engine.notes import open_questions
from witness_engine.numerics.linalg import Array
from witness_engine.reading.lab_files import first_few
from witness_engine.statistics.allowances import Allowances

# The chance of straying by five standard errors, to one side.
_FIVE_ERRORS = 3e-7


@dataclass(frozen=True)
class Objection:
    """Why there is no p-value. `reading` is an option of the readers that might answer it.

    With `value_stands`, a value that is not negative is still `not detected`.
    """

    reason: str
    reading: str | None = None
    value_stands: bool = False

    def applied_to(self, analysis: Analysis) -> Analysis:
        """The same value with no p-value, and never `entangled`."""
        bare = replace(
            analysis.showing_nothing(),
            p_value=None,
            p_value_without_allowances=None,
            suggested_reading=self.reading,
        )
        if self.value_stands and analysis.value >= 0:
            return replace(bare, notes=tuple(dict.fromkeys((*analysis.notes, self.reason))))
        notes = tuple(note for note in analysis.notes if note != self.reason)
        return replace(bare, verdict="inconclusive", reason=self.reason, notes=notes)


FITTED_ON_THESE = Objection(
    "This witness was fitted on these very counts, or designed from their state, so they cannot "
    "test it. Use the verdict of a fit, or record new data."
)


def objection_to(
    counts: Counts, layout: Layout, numbers: Array, allowances: Allowances, *, pooled: bool
) -> Objection | None:
    """The first objection that needs no witness. `pooled` is as for `RatedCounts.of`."""
    return (
        objection_to_origin(counts)
        or objection_to_counts(layout, numbers, allowances, pooled=pooled)
        or objection_to_recording(counts, layout, allowances, pooled=pooled)
    )


def objection_to_recording(
    counts: Counts, layout: Layout, allowances: Allowances, *, pooled: bool
) -> Objection | None:
    """Whether the accidentals or the singles show that the projectors were not recorded alike."""
    drift = FaultLimits.of(allowances, layout.dims).drift
    if not (evidence := unfactored(counts.tallies, layout, drift, pooled=pooled)):
        return None
    return Objection(
        f"The projectors were not recorded alike, since {evidence}. Check the recording times, "
        "the delay of each peak, and that each recording ran and began from zero. If the source "
        "was that unsteady, allow for more drift.",
        value_stands=True,
    )


def objection_to_origin(counts: Counts) -> Objection | None:
    """Whether the numbers are copies or not raw counts, or a question about them is open."""
    if counts.identical:
        *others, last = counts.identical[0]
        more = f", and so are {len(counts.identical) - 1} more sets" * (len(counts.identical) > 1)
        return Objection(
            f"The curves {first_few(others, 12)} and {last} are identical in every bin{more}. "
            "Separate recordings never are, so one was saved under two names. Replace the copy."
        )
    if signs := signs_of_processing(counts):
        return Objection(
            f"The numbers do not seem to be raw counts: {'; '.join(signs[:3])}. So there is no "
            "p-value, and the error bar is not to be trusted. Give the raw counts, or vouch for "
            "these if they are raw.",
            reading="raw-counts",
            value_stands=True,
        )
    if asked := open_questions(counts.notes):
        return Objection(str(asked[0]), asked[0].option)
    return None


def objection_to_counts(
    layout: Layout, numbers: Array, allowances: Allowances, *, pooled: bool
) -> Objection | None:
    """Whether no state could give the counts. `pooled` is as for `RatedCounts.of`."""
    if not are_whole(numbers):  # their errors are not known
        return None
    faults = FaultLimits.of(allowances, layout.dims)
    recording = RatedCounts.of(layout, numbers, pooled=pooled)
    evidence = _plain_evidence(layout, recording, faults)
    if not evidence and layout.settings and set(layout.dims) == {2} and len(layout.dims) > 2:
        evidence = clashing_spins(from_layout(layout, numbers), faults)
    if not evidence and not (recording.is_small and recording.solved(faults).refuted[0]):
        return None
    return refutation(faults, evidence, likely_causes(layout, recording, faults))


def objection_to_value(
    estimator: Estimator, numbers: Array, allowances: Allowances, lowest: float
) -> Objection | None:
    """Whether the value is too far below `lowest`, the least that any state gives."""
    value, faults = estimator.estimate(numbers)[0], FaultLimits.of(allowances, estimator.dims)
    if value >= lowest or not are_whole(numbers):
        return None
    widest = replace(
        allowances, basis_error_deg=faults.basis_error_deg, drift_percent=faults.drift_percent
    )
    if estimator.guarded(widest, -lowest).p_value(numbers) > _FIVE_ERRORS:
        return None
    return refutation(faults, f"the value is {value:.4f}, and none gives less than {lowest:.4f}")


def refutation(faults: FaultLimits, evidence: str, causes: Sequence[Cause] = ()) -> Objection:
    """`evidence` is a clause, or empty where only the program shows it."""
    reason = f"No state could have given these counts, even with {faults}"
    reason += f": {evidence}. " if evidence else ". "
    if causes:
        reason += f"They would fit if {', or if '.join(cause.clause for cause in causes)}. "
        reason += "Check this against the lab's notes: nothing was changed."
    else:
        reason += (
            "Check the labels, the recording times and the alignment, and that the source made "
            "the same state throughout."
        )
    return Objection(reason, next((cause.reading for cause in causes if cause.reading), None))


def _plain_evidence(layout: Layout, recording: RatedCounts, faults: FaultLimits) -> str:
    """The checks that are cheap at any size, and that a user can repeat by hand."""
    names = [f"the setting of {layout.labels[s.positions[0]]}" for s in layout.settings]
    if rows := unequal_totals(layout, recording, faults):
        rates = recording.numbers / recording.exposures
        dim, bright = (rates[layout.settings[row].positions].sum() for row in rows)
        share = f"only {dim / bright:.0%} of the total rate"
        return f"{names[rows[0]]} has {share} of {names[rows[1]]}"
    return contradiction(layout.settings, names, party_shares(layout, recording.numbers), faults)
