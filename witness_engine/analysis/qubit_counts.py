"""Counts of qubits, setting by setting. Shots stay packed, so memory follows the outcomes seen."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from witness_engine.analysis.layout import (
    KET_ROUNDING,
    MAX_COUNT,
    Layout,
    checked_numbers,
    equally_exposed,
    find_layout,
)
from witness_engine.counts.bits import PackedBits
from witness_engine.counts.tallies import Counts, SeenOutcomes, bases_of
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.witness.record import Witness


@dataclass(frozen=True, eq=False, kw_only=True)
class QubitSetting:
    """`counts` has an entry for each number of ones, and `bases` a 2×2 unitary for each qubit.

    `strings` has the bit strings and their counts, part by part, unless some are not known. The
    other fields are as in `MeasuredSetting`.
    """

    name: str
    bases: Array
    counts: Array
    strings: Sequence[tuple[PackedBits, Array]] = ()
    together: bool = True
    numbered: bool = True
    rounding: float = 0.0

    @property
    def has_one_axis(self) -> bool:
        return bool(distances(self.bases[:1], self.bases).max() < KET_ROUNDING)


@dataclass(frozen=True, eq=False)
class QubitCounts:
    """`layout` is that of the single tallies, where the data has any."""

    settings: tuple[QubitSetting, ...]
    layout: Layout | None = None
    notes: tuple[str, ...] = ()

    @property
    def qubits(self) -> int:
        return len(self.settings[0].bases)

    @property
    def table(self) -> Array:
        """A row a setting, and a column for each number of ones."""
        return np.array([setting.counts for setting in self.settings])


def distances(bases: Array, others: Array) -> Array:
    """The trace distance between the kets of outcome 0, qubit by qubit."""
    return np.abs(np.vecdot(bases[..., 1], others[..., 0]))


def count_qubits(counts: Counts, witness: Witness | None = None) -> QubitCounts:
    """Settings that are numbered take their bases from the witness. Repeats add up."""
    if witness:
        _require_qubits(witness.dims)
    repeats = defaultdict(list)
    for seen in counts.sparse:
        repeats[seen.setting].append(seen)
    # One setting that says how many qubits there are says it for all.
    stated = None if witness else next(filter(None, (s.parties for s in counts.sparse)), None)
    settings = [_from_seen(parts, witness, stated) for parts in repeats.values()]
    layout, notes = None, []
    if counts.tallies or not settings:
        layout, numbers = find_layout(counts, witness), checked_numbers(counts)
        settings += from_layout(layout, numbers)
        if any(np.ptp(layout.seconds[setting.positions]) for setting in layout.settings):
            notes.append(
                "The outcomes of a setting differ in their times or efficiencies, so each count is "
                "thinned at random to the least of them."
            )
    if len(sizes := {len(setting.bases) for setting in settings}) > 1:
        raise InputError(f"Some settings are of {min(sizes)} qubits, and some of {max(sizes)}.")
    if not any(setting.counts.any() for setting in settings):
        raise InputError("The data holds no counts: every one is zero.")
    if any(seen.parties is None for seen in counts.sparse):
        notes.append(f"The numbers of ones are taken to be out of {sizes.pop()} qubits.")
    return QubitCounts(tuple(settings), layout, tuple(notes))


def _require_qubits(dims: Dims) -> None:
    if set(dims) != {2}:
        raise InputError(f"Only qubits have a number of ones, but dims are {list(dims)}.")


def _from_seen(
    parts: Sequence[SeenOutcomes], witness: Witness | None, stated: int | None
) -> QubitSetting:
    first = parts[0]
    name, bases = (
        first.name,
        np.array(bases_of(first.setting, witness, first.parties or stated), complex),
    )
    qubits = len(bases)
    if witness and (first.qubits or qubits) != len(witness.dims):
        raise InputError(
            f"The setting {name} is for {first.qubits or qubits} qubits, but the witness is for "
            f"{len(witness.dims)}."
        )
    totals, strings = np.zeros(qubits + 1), []
    for seen in parts:
        numbers = _checked_counts(seen, qubits)
        if seen.by_ones:
            totals += np.bincount(seen.outcomes.astype(int), numbers, qubits + 1)
        else:
            strings.append((bits := seen.bits or PackedBits.of(seen.outcomes), numbers))
            totals += np.bincount(bits.ones(), numbers, qubits + 1)
    known = len(strings) == len(parts)
    return QubitSetting(name=name, bases=bases, counts=totals, strings=strings if known else ())


def _checked_counts(seen: SeenOutcomes, qubits: int) -> Array:
    name, bits, numbers = seen.name, seen.bits, np.asarray(seen.counts)
    outcomes = bits.rows if bits else seen.outcomes
    if (
        outcomes.ndim != (1 if seen.by_ones else 2)
        or numbers.shape != outcomes.shape[:1]
        or (outcomes.size and (outcomes.dtype.kind not in "biu" or numbers.dtype.kind not in "iuf"))
    ):
        raise InputError(f"{name} needs outcomes that are whole numbers, and a count for each.")
    if not seen.by_ones and (width := bits.width if bits else outcomes.shape[1]) != qubits:
        raise InputError(
            f"The outcomes of {name} have {width} bits, but the setting is for {qubits} qubits."
        )
    if not ((numbers >= 0) & (numbers <= MAX_COUNT)).all():
        raise InputError(
            f"Every count of {name} must be a number from 0 to {MAX_COUNT:.0e}. Give raw counts, "
            "with nothing subtracted or mitigated."
        )
    least, most = (0, 0) if bits else (outcomes.min(initial=0), outcomes.max(initial=0))
    if least < 0 or most > (qubits if seen.by_ones else 1):
        stray = int(least if least < 0 else most)
        found = f"{stray} ones" if seen.by_ones else f"the digit {stray}"
        raise InputError(f"An outcome of {name} has {found}, which {qubits} qubits cannot give.")
    return numbers.astype(float, copy=False)


def from_layout(layout: Layout, numbers: Array) -> list[QubitSetting]:
    """The complete settings among single tallies, which have these numbers."""
    qubits = len(layout.dims)
    _require_qubits(layout.dims)
    if not layout.settings:
        raise InputError(
            f"No setting has all of its {2**qubits:,} outcomes. An outcome that never occurred "
            "needs a count of 0."
        )
    bits = PackedBits.of(np.arange(2**qubits)[:, None] >> np.arange(qubits)[::-1] & 1)
    settings = []
    for setting in layout.settings:
        counts = equally_exposed(numbers[setting.positions], layout.seconds[setting.positions])
        bases = np.array(setting.bases)
        # Named projectors come in any order, so each qubit's 0 is made to agree with the first's.
        flipped = (distances(bases[:1], bases) ** 2 > 0.5) & (not setting.numbered)
        strings = np.arange(2**qubits) ^ int(flipped @ 2 ** np.arange(qubits)[::-1])
        found = QubitSetting(
            name=layout.labels[setting.positions[0]].split("_")[0],
            bases=np.where(flipped[:, None, None], bases[..., ::-1], bases),
            counts=np.bincount(bits.ones(), counts[strings]),
            strings=[(bits, counts[strings])],
            together=setting.together,
            numbered=setting.numbered,
            rounding=setting.rounding,
        )
        settings.append(found)
    return settings
