"""The one rule for when a table is complete, so that an outcome it leaves out never occurred.

A device lists only what it saw, while a bench may never have measured what it leaves out. Taking
the second for the first can make a separable state look entangled.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Protocol

import numpy as np

from witness_engine.counts.projectors import ONES, outcome_tally, setting_of_label
from witness_engine.counts.repeats import about_repeated_shots, added_up
from witness_engine.counts.tallies import Counts, SeenOutcomes, Tally
from witness_engine.errors import AmbiguousInputError, InputError
from witness_engine.notes import Note, question
from witness_engine.numerics.linalg import Dims
from witness_engine.states.target import is_too_large
from witness_engine.statistics.misfit import ACCIDENT

RECORDED = ("together", "separately")
MISSING_OUTCOMES = ("zero", "unmeasured")
MAX_ROWS = 1_000_000
# From here on, two equal totals are taken for a fixed number of shots.
_MANY_SHOTS = 100
_RARE = 0.01
_FIXED = (
    "The totals show a fixed number of shots, so a setting's outcomes are read as those "
    "of the same shots, and any that is not listed as zero."
)
_MAYBE_TOGETHER = Note(
    "The table does not say that a setting's outcomes were recorded together, so the larger "
    "allowance for misalignment applies. If they were, say so.",
    option="recorded together",
)


class Answers(Protocol):
    """What the user has said of how a table was recorded."""

    @property
    def recorded(self) -> str | None: ...

    @property
    def missing_outcomes(self) -> str | None: ...

    @property
    def qubits(self) -> int | None: ...

    @property
    def pool(self) -> bool: ...


def how_recorded(
    totals: Collection[float] | None, options: Answers
) -> tuple[bool, tuple[str, ...]]:
    """Whether outcomes share their shots, with notes. Only a plain table has `totals`."""
    if totals is not None and options.recorded != "separately" and shots_are_fixed(totals):
        return True, (_FIXED,)
    is_open = totals is not None and options.recorded is None
    return options.recorded == "together", (_MAYBE_TOGETHER,) * is_open


def complete_table(tallies: Sequence[Tally], options: Answers) -> Counts:
    """A table's rows with their groups, its repeats added up, and the zeros that it leaves out."""
    plain = all("_" in tally.label for tally in tallies)
    settings = _by_setting(tallies)
    fixed = plain and options.recorded != "separately" and shots_are_fixed(_totals(settings))
    together, notes = how_recorded(_totals(settings) if plain else None, options)
    if together:
        if "" in settings:
            raise InputError("Polariser angles are set one after another, not recorded together.")
        if not fixed and options.missing_outcomes != "zero":
            _require_whole_repeats(settings)
        tallies = [_in_group(tally) for tally in tallies]
    added = added_up(tallies, pool=options.pool)
    counts = Counts(tallies=tuple(added.tallies), notes=notes + added.notes, not_raw=added.not_raw)
    settings = _by_setting(counts.tallies)
    if any(ONES in tally.label for tally in tallies):
        return _by_ones(counts, settings, options.qubits, together=together)
    if not plain or not (dims := _least_dims(tallies)):
        return counts
    whole = len(counts.tallies) == len(settings) * math.prod(dims)
    if not whole and options.missing_outcomes == "unmeasured":
        return counts
    if fixed and not (whole or options.missing_outcomes or options.recorded):
        counts = replace(counts, notes=(*counts.notes, *_about_equal_totals(_totals(settings))))
    if not (whole or fixed or options.missing_outcomes):
        if options.recorded != "separately":
            _ask_about_gaps(settings, dims)
        return counts
    listable = len(settings) * math.prod(dims) <= MAX_ROWS
    unbiased = any(name.startswith("mub") for name in settings)
    # `SeenOutcomes` keep no times or efficiencies, which cancel only if they are equal.
    uneven = any(map(_is_unevenly_exposed, settings.values()))
    if is_too_large(dims) and not unbiased and ((together and not uneven) or not listable):
        if not together:
            raise _ask_if_together(f"The outcomes are those of {len(dims):,} parties.")
        sparse = tuple(_seen(name, rows) for name, rows in settings.items())
        return replace(counts, tallies=(), sparse=sparse)
    if not listable:
        raise InputError(f"The settings have more than the limit of {MAX_ROWS:,} outcomes.")
    zeros = [
        replace(
            zero, group=rows[-1].group, seconds=rows[-1].seconds, efficiency=rows[-1].efficiency
        )
        for name, rows in settings.items()
        for zero in _left_out(name, rows, dims)
    ]
    return replace(counts, tallies=(*counts.tallies, *zeros))


def complete_shots(
    sparse: Sequence[SeenOutcomes],
    tallies: Sequence[Tally],
    options: Answers,
    *,
    every_shot: bool,
) -> Counts:
    """The same rule for long tables of bit strings, with the `tallies` of shorter ones."""
    if not all("_" in tally.label and ONES not in tally.label for tally in tallies):
        raise InputError("Some files give bit strings, and others do not. One run takes one kind.")
    rows = _by_setting(tallies).items()
    by_setting: dict[int | str, list[SeenOutcomes]] = defaultdict(list)
    for seen in (*sparse, *(_seen(name, own) for name, own in rows)):
        by_setting[seen.setting].append(seen)
    widths = {seen.bits.width if seen.bits else 0 for same in by_setting.values() for seen in same}
    if len(widths) > 1:
        raise InputError(f"The outcomes differ in length: {min(widths)} and {max(widths)} bits.")
    joined = tuple(map(SeenOutcomes.joined, by_setting.values()))
    fixed = shots_are_fixed([seen.counts.sum() for seen in joined])
    fixed &= options.recorded != "separately"
    if not (every_shot or fixed or options.recorded == "together"):
        raise _ask_if_together(f"The outcomes are strings of {max(widths):,} bits.")
    if options.missing_outcomes == "unmeasured" and not every_shot:
        raise InputError("Shots measure every outcome, so those that are left out count as zero.")
    notes: tuple[str, ...] = (_FIXED,) * fixed
    if not (every_shot or options.missing_outcomes or options.recorded):
        notes += _about_equal_totals([seen.counts.sum() for seen in joined])
    notes += about_repeated_shots(by_setting.values(), pool=options.pool)
    return Counts(sparse=joined, notes=notes)


def shots_are_fixed(totals: Collection[float]) -> bool:
    """Whether the settings' totals agree too well to be an accident.

    A lost row lowers a total, so one that stands alone must be round, and above the shared ones.
    """
    repeats = Counter(totals)
    shared = [total for total, times in repeats.items() if total > 0 and _agree(total, times)]
    return bool(shared) and all(
        total in shared or (total > max(shared) and total >= _MANY_SHOTS and _is_round(total, 100))
        for total in repeats
    )


def _agree(total: float, times: int) -> bool:
    return times > 1 and (total >= _MANY_SHOTS or _chance_of_agreeing(total, times) < _RARE)


def _chance_of_agreeing(total: float, times: int) -> float:
    """That so many Poisson totals are equal, and as round as this one."""
    return (2 * math.pi * max(total, 1)) ** ((1 - times) / 2) / (10 if _is_round(total, 10) else 1)


def could_agree_by_accident(totals: Collection[float]) -> bool:
    """Whether equal totals are neither round, nor too rare for Poisson counts."""
    chance = 1.0
    for total, times in Counter(totals).items():
        chance *= _chance_of_agreeing(total, times) * (not _is_round(total, 50))
    return bool(chance > ACCIDENT)


def _about_equal_totals(totals: Collection[float]) -> tuple[Note, ...]:
    asked = (
        "Outcomes are missing, and the settings' totals could be equal by accident, so rows may be "
        "lost. Add them, or say whether their count is zero or they were not measured."
    )
    return (question(asked, "missing-outcomes"),) * could_agree_by_accident(totals)


def _is_round(total: float, step: int) -> bool:
    return total % step == 0 or (total > step and math.log2(total).is_integer())


def _ask_about_gaps(settings: dict[str, list[Tally]], dims: Dims) -> None:
    short = {name: rows for name, rows in settings.items() if len(rows) < math.prod(dims)}
    # The usual 16 of tomography: settings that hold one projector were not measured whole.
    if not short or 2 * sum(len(rows) == 1 for rows in short.values()) > len(settings):
        return
    name, rows = next(iter(short.items()))
    some = ", ".join(tally.label for tally in islice(_left_out(name, rows, dims), 4))
    raise AmbiguousInputError(
        f"Outcomes are missing, such as {some}, and the totals do not show a fixed number of "
        "shots, so rows may be lost. Add them, or say whether their count is zero or they were not "
        "measured.",
        option="missing_outcomes",
        choices=MISSING_OUTCOMES,
    )


def _by_setting(tallies: Sequence[Tally]) -> dict[str, list[Tally]]:
    settings = defaultdict(list)
    for tally in tallies:
        settings[setting_of_label(tally.label)].append(tally)
    return dict(settings)


def _totals(settings: dict[str, list[Tally]]) -> list[float]:
    return [sum(tally.count for tally in rows) for rows in settings.values()]


def _in_group(tally: Tally) -> Tally:
    return replace(tally, group=setting_of_label(tally.label))


def _require_whole_repeats(settings: dict[str, list[Tally]]) -> None:
    """One outcome cannot have had more shots than the others of its setting."""
    for rows in settings.values():
        times = Counter(tally.label for tally in rows).most_common()
        if times[0][1] != times[-1][1]:
            raise InputError(
                f"The projector {times[0][0]} is doubled, and {times[-1][0]} is not, though they "
                "were recorded together."
            )


def _by_ones(
    counts: Counts, settings: dict[str, list[Tally]], qubits: int | None, *, together: bool
) -> Counts:
    if not all(ONES in tally.label for tally in counts.tallies):
        raise InputError("Some rows give outcomes, and others only the number of ones.")
    if not together:
        raise _ask_if_together("The counts are tallied by the number of ones.")
    seen = (_seen(name, rows) for name, rows in settings.items())
    sparse = tuple(
        replace(each, outcomes=each.outcomes[:, 0], by_ones=True, qubits=qubits) for each in seen
    )
    return replace(counts, tallies=(), sparse=sparse)


def _ask_if_together(cause: str) -> AmbiguousInputError:
    return AmbiguousInputError(
        f"{cause} They can be analysed only as all the shots of each setting, but the totals do "
        "not show a fixed number of them, so rows may be lost. If none are, say that they were "
        "recorded together.",
        option="recorded",
        choices=("together",),
    )


def _outcome_of(tally: Tally) -> tuple[int, ...]:
    return tally.outcome or tuple(map(int, tally.label.split("_")[1].replace("-", "")))


def _least_dims(tallies: Sequence[Tally]) -> Dims | None:
    """None if the outcomes differ in length."""
    outcomes = set(map(_outcome_of, tallies))
    if len(set(map(len, outcomes))) > 1:
        return None
    dims = tuple(max(2, max(levels) + 1) for levels in zip(*outcomes, strict=True))
    return (max(dims),) * 2 if tallies[0].label.startswith("mub") else dims


def _left_out(name: str, rows: Sequence[Tally], dims: Dims) -> Iterator[Tally]:
    listed = set(map(_outcome_of, rows))
    unseen = (outcome for outcome in product(*map(range, dims)) if outcome not in listed)
    return (outcome_tally(name, outcome, max(dims)) for outcome in unseen)


def _is_unevenly_exposed(rows: Sequence[Tally]) -> bool:
    return len({(tally.seconds, tally.efficiency) for tally in rows}) > 1


def _seen(name: str, rows: Sequence[Tally]) -> SeenOutcomes:
    if _is_unevenly_exposed(rows):
        raise InputError(
            f"The outcomes of {name} differ in their times or efficiencies. Those can be allowed "
            f"for only in a table of bit strings, of up to {MAX_ROWS:,} outcomes in all."
        )
    return SeenOutcomes(
        setting=name if rows[0].setting is None else rows[0].setting,
        outcomes=np.array(list(map(_outcome_of, rows)), np.uint8),
        counts=np.array([tally.count for tally in rows]),
    )
