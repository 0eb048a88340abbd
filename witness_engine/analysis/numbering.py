"""Settings that a file only numbers: their axes, and another numbering that would fit better."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from witness_engine.analysis.evidence import gather
from witness_engine.analysis.result import Analysis
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError
from witness_engine.notes import Note, warning
from witness_engine.reading.lab_files import first_few
from witness_engine.states.axes import setting_of_bases
from witness_engine.witness.record import Witness

_CLEAR = 5  # standard errors
_ALL_ORDERS, _ALL_SHIFTS = 3, 16  # settings


def with_numbering(analysis: Analysis, witness: Witness, counts: Counts) -> Analysis:
    """The same verdict, with notes on the numbered settings."""
    named = [*(t.setting for t in counts.tallies), *(seen.setting for seen in counts.sparse)]
    if not all(isinstance(setting, int) for setting in named) or set(witness.dims) != {2}:
        return analysis
    axes = [setting_of_bases(setting.bases, 2) for setting in witness.settings]
    listed = first_few((f"{number} is {name[:60]}" for number, name in enumerate(axes)), 40)
    notes = [Note(f"The settings are numbered as the witness's: {listed}.")]
    if analysis.verdict != "entangled" and (order := _better_order(witness, counts, analysis)):
        notes.append(
            warning(
                "the counts would fit the witness's target if the file's settings, in order, were "
                f"the witness's {','.join(map(str, order))}. Nothing was changed. If the lab's "
                "notes bear that out, name the settings so.",
                "settings",
            )
        )
    return replace(analysis, notes=(*analysis.notes, *notes))


def _better_order(witness: Witness, counts: Counts, analysis: Analysis) -> Sequence[int] | None:
    best, least = None, min(analysis.value - _CLEAR * analysis.std_error, 0)
    for order in dict.fromkeys(_orders(len(witness.settings))):
        tallies = tuple(
            replace(t, setting=order[t.setting or 0], kets=None) for t in counts.tallies
        )
        sparse = tuple(seen.changed(setting=order[int(seen.setting)]) for seen in counts.sparse)
        try:
            evidence = gather(witness, replace(counts, tallies=tallies, sparse=sparse))
        except InputError:
            continue
        value, error = evidence.expansion.estimator.estimate(evidence.numbers)
        if value < min(least, -_CLEAR * error):
            best, least = order, value
    return best


def _orders(size: int) -> Iterator[tuple[int, ...]]:
    """A scan that starts elsewhere or runs backwards, with one setting before or after it."""
    numbers = tuple(range(size))
    if size <= _ALL_ORDERS:
        yield from permutations(numbers)
        return
    for start, stop in ((0, size), (1, size), (0, size - 1)):
        scan = numbers[start:stop]
        turned = [scan[::-1], scan[:1] + scan[:0:-1]]
        shifts = range(1, len(scan)) if size <= _ALL_SHIFTS else (1, -1)
        for own in (*turned, *(scan[shift:] + scan[:shift] for shift in shifts)):
            yield numbers[:start] + own + numbers[stop:]
