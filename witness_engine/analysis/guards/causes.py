"""The one change that would make refuted counts fit a state. It is suggested, and never applied."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from witness_engine.analysis.guards.consistency import RatedCounts
from witness_engine.analysis.guards.ranges import FaultLimits
from witness_engine.analysis.layout import KET_ROUNDING, Layout
from witness_engine.numerics.linalg import Array

# The search is a courtesy, so it is kept short: in steps, and in the work of one step.
_STEPS = 100
_MAX_SIZE = 400_000
_SWAPS_SIZE = 100_000
_LEAST_SWAPS = 3
_SUSPECTS = 48
_SWAPS_NAMED = 3
_LARGE_DRIFT_PERCENT = 40.0
_ALIKE = 0.95


@dataclass(frozen=True)
class Cause:
    """`clause` follows "They would fit if". `reading` is the option that would try it, if any."""

    clause: str
    reading: str | None = None


def likely_causes(layout: Layout, recording: RatedCounts, faults: FaultLimits) -> list[Cause]:
    """Each kind of slip whose undoing, alone, lets some state give the counts."""
    if recording.size > _MAX_SIZE or not recording.is_small:
        return []
    slips = [*_other_handedness(recording, faults), *_dial_angles(layout, recording, faults)]
    return slips or [
        *_swapped_labels(layout, recording, faults),
        *_drift(layout, recording, faults),
    ]


def _fits(recording: RatedCounts, faults: FaultLimits) -> bool:
    return bool(recording.solved(faults, steps=_STEPS).found[0])


def _other_handedness(recording: RatedCounts, faults: FaultLimits) -> Iterator[Cause]:
    kets = recording.kets
    # Mirroring every arm changes nothing, so of two arms only one needs trying.
    for party in range(len(kets) == 2, len(kets)):
        if kets[party].shape[1] != 2 or _are_linear(kets[party]):
            continue
        mirrored = tuple(rows.conj() if arm == party else rows for arm, rows in enumerate(kets))
        if _fits(replace(recording, kets=mirrored), faults):
            arm = "one arm" if len(kets) == 2 else f"the arm of party {party}"
            yield Cause(f"{arm} had the other handedness, which exchanges its R and L")
            return


def _dial_angles(layout: Layout, recording: RatedCounts, faults: FaultLimits) -> Iterator[Cause]:
    kets = recording.kets
    if not all("°" in label for label in layout.labels) or not all(map(_are_linear, kets)):
        return
    # (cos θ, sin θ) becomes (cos 2θ, sin 2θ), whatever phase the ket has.
    doubled = tuple(
        np.transpose([np.abs(h) ** 2 - np.abs(v) ** 2, 2 * (h * v.conj()).real])
        for h, v in (rows.T for rows in kets)
    )
    as_dials = replace(
        recording,
        kets=doubled,
        own_rate=recording.own_rate[:0],
        together=recording.together[:0],
        steady=recording.order,
    )
    if _fits(as_dials, faults):
        yield Cause(
            "the angles were those on the dials of half-wave plates, and not of polarisers",
            "angles half-wave",
        )


def _are_linear(kets: Array) -> bool:
    return bool(np.abs((kets[:, 0] * kets[:, 1].conj()).imag).max() < KET_ROUNDING)


def _swapped_labels(layout: Layout, recording: RatedCounts, faults: FaultLimits) -> Iterator[Cause]:
    pairs = _promising_swaps(recording, faults)
    shuffles = np.tile(np.arange(len(recording.numbers)), (len(pairs), 1))
    np.put_along_axis(shuffles, pairs, pairs[:, ::-1], axis=1)
    fitting = np.flatnonzero(recording.solved(faults, shuffles, _STEPS).found)
    if len(fitting) > 1:  # those that also fit a better apparatus are the likelier
        better = replace(faults, basis_error_deg=faults.basis_error_deg / 4)
        closer = recording.solved(better, shuffles[fitting], _STEPS).found
        fitting = fitting[closer] if closer.any() else fitting
    names = [" and ".join(layout.labels[at] for at in sorted(pair)) for pair in pairs[fitting]]
    if len(names) > _SWAPS_NAMED:
        yield Cause(f"two labels were swapped, such as {names[0]} ({len(names)} pairs would do)")
    elif names:
        yield Cause(f"the labels {', or '.join(names)}{',' * (len(names) > 1)} were swapped")


def _promising_swaps(recording: RatedCounts, faults: FaultLimits) -> Array:
    """Pairs of positions, first those whose exchange best suits the state that came nearest."""
    order = recording.order
    chances = np.sqrt(np.maximum(recording.solved(faults, steps=_STEPS).chances[0], 0))
    low, high = recording.bounds(faults).at(np.ones(1))
    seen = np.sqrt(np.maximum(low + high, 0)[0])
    misses = seen * np.linalg.norm(chances) / np.linalg.norm(seen) - chances
    pairs = np.array(list(combinations(np.argsort(-np.abs(misses))[:_SUSPECTS], 2)), int)
    first, second = pairs.T
    gains = (seen[first] - seen[second]) * (chances[second] - chances[first])
    # One count is too high and the other too low, also where the state has bent to suit them.
    gains += 4 * (seen[first] - seen[second]) * (misses[first] - misses[second])
    return order[pairs[np.argsort(-gains)[: max(_SWAPS_SIZE // recording.size, _LEAST_SWAPS)]]]


def _drift(layout: Layout, recording: RatedCounts, faults: FaultLimits) -> Iterator[Cause]:
    if faults.drift_percent >= _LARGE_DRIFT_PERCENT:
        return
    own_rates = RatedCounts.of(
        replace(layout, timed=False), recording.numbers, pooled=layout.pooled
    )
    unsteady = replace(faults, drift_percent=_LARGE_DRIFT_PERCENT)
    if _fits(recording, unsteady) or (own_rates.is_small and _fits(own_rates, faults)):
        if len(recording.together) and recording.together.all():
            yield Cause("the detectors' efficiencies differed by more than is allowed for")
        else:
            yield Cause(
                "the rate drifted by more than is allowed for, or the recording times were not "
                f"those assumed{_spread_of_totals(layout, recording)}"
            )


def _spread_of_totals(layout: Layout, recording: RatedCounts) -> str:
    rates = recording.numbers / recording.exposures
    totals = [
        rates[s.positions].sum() for s in layout.settings if s.positions[0] in recording.steady
    ]
    if not totals or min(totals) >= _ALIKE * max(totals):
        return ""
    return f" (one setting's total rate is only {min(totals) / max(totals):.0%} of another's)"
