"""What was measured: the tallies' projectors, and the complete settings that they form."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from witness_engine.counts.tallies import Counts, Tally
from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims, dagger, kron, nearest_unitary
from witness_engine.statistics.thinning import thinned
from witness_engine.witness.record import Witness

# Files give kets to as few as three digits. Kets this close are equal, or orthogonal.
KET_ROUNDING = 2e-3
MAX_COUNT = 1e15
MAX_LOCAL_KETS = 2_000


@dataclass(frozen=True, eq=False)
class MeasuredSetting:
    """One basis a party, and for each joint outcome the position of its tally.

    `together` says that the outcomes share their shots. `numbered` says that the columns of the
    bases are in the order of the detectors' own outcomes. The bases are exactly unitary, and
    `rounding` bounds the total variation between their outcomes and those of the kets as given.
    """

    bases: tuple[Array, ...]
    positions: Array
    together: bool
    numbered: bool
    rounding: float = 0.0


@dataclass(frozen=True, eq=False)
class Layout:
    """`kets` has an array for each party, with a row for each tally. No count is kept here.

    `loose` lists the tallies outside every complete setting. `one_rate` says whether counts of
    different settings can be compared with each other. `seconds` are relative exposures, which
    include any stated efficiencies, and `timed` says that the times were stated.
    """

    dims: Dims
    labels: tuple[str, ...]
    kets: tuple[Array, ...]
    seconds: Array
    settings: tuple[MeasuredSetting, ...]
    loose: tuple[int, ...]
    one_rate: bool
    timed: bool = False

    @property
    def pooled(self) -> bool:
        """Whether single projectors add anything to the complete settings."""
        return self.one_rate and bool(self.loose)

    @property
    def selective(self) -> bool:
        """Whether to use only the complete settings could select on the counts.

        A group may lack an outcome because it never occurred.
        """
        return not self.one_rate and bool(self.loose)


def find_layout(counts: Counts, witness: Witness | None = None) -> Layout:
    """Sort the tallies into settings. Those without kets take them from the witness."""
    tallies = counts.tallies
    if not tallies:
        raise InputError("The data holds no counts.")
    rows = [_kets_of(tally, witness) for tally in tallies]
    dims = witness.dims if witness else tuple(map(len, rows[0]))
    kets = _stacked(rows, tallies, dims)
    settings, incomplete = [], []
    for members in _buckets(tallies, kets):
        setting = _as_setting(members, tallies, kets)
        if setting is None:
            incomplete.append(members)
        else:
            settings.append(setting)
    _refuse_incomplete_repeats(incomplete, settings, tallies, kets)
    loose = tuple(position for members in incomplete for position in members)
    # Shots are dealt to a group at will, and a witness's own sheet is meant to be complete.
    one_rate = (counts.platform, counts.readout_errors) == ("photonic", None) and all(
        tally.kets is not None and (tally.group is None or tally.seconds is not None)
        for tally in tallies
    )
    labels = tuple(tally.label for tally in tallies)
    exposures = _relative(tallies, "seconds", "integration time")
    exposures = exposures * _relative(tallies, "efficiency", "detector efficiency")
    timed = tallies[0].seconds is not None
    return Layout(dims, labels, kets, exposures, tuple(settings), loose, one_rate, timed)


def checked_numbers(counts: Counts) -> Array:
    """The tallies' counts, once they are known to be finite and not negative."""
    try:
        numbers = np.array([tally.count for tally in counts.tallies], float)
    except (TypeError, ValueError):
        raise InputError("The count of every tally must be a number.") from None
    for position in np.flatnonzero(~((numbers >= 0) & (numbers <= MAX_COUNT))):
        tally = counts.tallies[position]
        advice = (
            "Give raw counts, with no background subtracted."
            if numbers[position] < 0
            else f"A count must be a number from 0 to {MAX_COUNT:.0e}."
        )
        kind = "negative, " if numbers[position] < 0 else ""
        raise InputError(
            f"The count of {quoted(tally.label)} is {kind}{numbers[position]:g}. {advice}"
        )
    if not numbers.any():
        raise InputError("The data holds no counts: every one is zero.")
    return numbers


def are_whole(numbers: Array) -> bool:
    """Whether these can be numbers of events, up to the rounding of a product of floats."""
    return bool(np.allclose(numbers, numbers.round(), rtol=1e-12, atol=1e-6))


def equally_exposed(counts: Array, exposures: Array) -> Array:
    """Each setting's counts, along the last axis, as its least exposure would have given them.

    Thinned Poisson counts are those of a shorter run, so the setting is multinomial again.
    """
    kept = exposures.min(axis=-1, keepdims=True) / exposures
    if not are_whole(counts):  # they get no p-value
        return counts * kept
    return thinned(counts, kept) if (kept < 1).any() else counts.round()


def product_kets(kets: Iterable[Array]) -> Array:
    """From an array for each party, with a ket a row, to a row for each of their products."""
    return kron(rows[:, :, None] for rows in kets)[..., 0]


def projector_rows(kets: Sequence[Array]) -> Array:
    """Each product projector as a real row, such that Tr(AB) is the dot product of two rows."""
    product = product_kets(kets)[..., None]
    return as_row(product * dagger(product))


def as_row(hermitian: Array) -> Array:
    """The real part is symmetric and the imaginary part antisymmetric: their sum loses nothing."""
    return (hermitian.real + hermitian.imag).reshape(*hermitian.shape[:-2], -1)


def from_row(row: Array) -> Array:
    square = row.reshape(math.isqrt(len(row)), -1)
    return (square + square.T) / 2 + 1j * (square - square.T) / 2


def bases_by_party(settings: Sequence[MeasuredSetting]) -> list[Array]:
    """For each party, a stack of its bases in these settings."""
    return [np.array(bases) for bases in zip(*(s.bases for s in settings), strict=True)]


def is_among(kets: Array, columns: Array) -> Array:
    """For each of the kets, a row that says which of the columns it equals, up to a phase."""
    return np.abs(kets @ columns.conj()) ** 2 > 1 - KET_ROUNDING**2


def distinct_kets(kets: Array) -> tuple[Array, Array]:
    """The different kets, up to phase and in order of appearance, and which one each row is."""
    which = np.full(len(kets), -1)
    found: list[Array] = []
    while (unsorted := which < 0).any():
        if len(found) == MAX_LOCAL_KETS:
            raise InputError(
                f"Projectors that are not grouped into settings can have at most "
                f"{MAX_LOCAL_KETS:,} different kets on one party."
            )
        ket = kets[unsorted.argmax()]
        which[unsorted & is_among(kets, ket)] = len(found)
        found.append(ket)
    return np.array(found), which


def _kets_of(tally: Tally, witness: Witness | None) -> Sequence[Array]:
    if tally.kets is not None:
        return tally.kets
    name = quoted(tally.label)
    if tally.setting is None or tally.outcome is None:
        raise InputError(f"The projector of {name} is not known.")
    if witness is None:
        raise InputError(
            f"{name} is numbered by a witness's settings, so its projector is not known without "
            "that witness. Choose the witness, or name the projectors (HV) or the settings (XZ)."
        )
    if not 0 <= tally.setting < len(witness.settings):
        raise InputError(
            f"{name} belongs to setting {tally.setting}, but the witness has the settings 0 to "
            f"{len(witness.settings) - 1}."
        )
    if len(tally.outcome) != len(witness.dims) or not all(
        0 <= level < size for level, size in zip(tally.outcome, witness.dims, strict=True)
    ):
        raise InputError(f"{name} is not an outcome of a witness with dims {list(witness.dims)}.")
    bases = witness.settings[tally.setting].bases
    return [basis[:, level] for basis, level in zip(bases, tally.outcome, strict=True)]


def _stacked(
    rows: Sequence[Sequence[Array]], tallies: Sequence[Tally], dims: Dims
) -> tuple[Array, ...]:
    for row, tally in zip(rows, tallies, strict=True):
        if tuple(map(len, row)) != dims:
            raise InputError(
                f"{quoted(tally.label)} is a projector on {len(row)} parties with dims "
                f"{list(map(len, row))}, but dims {list(dims)} are needed."
            )
    stacked = []
    for column in zip(*rows, strict=True):
        kets = np.array(column, complex)
        norms = np.linalg.norm(kets, axis=1)
        for position in np.flatnonzero(~(np.isfinite(norms) & (norms > 1e-100))).tolist():
            raise InputError(f"A ket of {quoted(tallies[position].label)} is zero or not finite.")
        stacked.append(kets / norms[:, None])
    return tuple(stacked)


def _relative(tallies: Sequence[Tally], field: str, name: str) -> Array:
    """A field of every tally over its largest value, or ones if no tally has it."""
    stated = [getattr(tally, field) for tally in tallies]
    if all(value is None for value in stated):
        return np.ones(len(tallies))
    for tally, value in zip(tallies, stated, strict=True):
        if value is None or not 0 < value < math.inf:
            raise InputError(
                f"{quoted(tally.label)} has no positive {name}. Give one for every "
                "projector, or for none."
            )
    return np.array(stated, float) / max(stated)


def _buckets(tallies: Sequence[Tally], kets: Sequence[Array]) -> list[list[int]]:
    """Tallies that may form a setting: by their own account, or else by their local bases."""
    buckets: dict[Hashable, list[int]] = defaultdict(list)
    unassigned = []
    for position, tally in enumerate(tallies):
        if tally.group is None and tally.setting is None:
            unassigned.append(position)
        else:
            buckets[tally.group, tally.setting].append(position)
    if unassigned:
        numbers = zip(*(basis_numbers(rows[unassigned]) for rows in kets), strict=True)
        for position, bases in zip(unassigned, numbers, strict=True):
            buckets["bases", None, bases].append(position)
    return list(buckets.values())


def basis_numbers(kets: Array) -> list[int]:
    """Deal one party's kets into orthogonal sets, and say which set each is in."""
    distinct, which = distinct_kets(kets)
    numbers = np.full(len(distinct), -1)
    for first in range(len(distinct)):
        fits = numbers < 0
        member = first
        while fits[member]:
            numbers[member] = first
            fits &= np.abs(distinct @ distinct[member].conj()) < KET_ROUNDING
            member = int(fits.argmax())
    return numbers[which].tolist()


def _as_setting(
    members: list[int], tallies: Sequence[Tally], kets: Sequence[Array]
) -> MeasuredSetting | None:
    """The complete setting that these tallies form, if they do. Refuses a doubled projector."""
    members = sorted(members, key=lambda position: tallies[position].outcome or ())
    local = [distinct_kets(rows[members]) for rows in kets]
    outcomes = list(zip(*(which.tolist() for _, which in local), strict=True))
    positions: dict[tuple[int, ...], int] = {}
    for outcome, position in zip(outcomes, members, strict=True):
        if positions.setdefault(outcome, position) != position:
            first, second = (quoted(tallies[at].label) for at in (positions[outcome], position))
            raise InputError(
                f"A projector is doubled: {first} and {second} are the same one. Keep one of "
                "them, or add their counts and their times."
            )
    bases = [distinct.T for distinct, _ in local]
    if len(members) != math.prod(map(len, bases)) or not all(map(_is_basis, bases)):
        return None
    unitaries = tuple(map(nearest_unitary, bases))
    rounding = 0.0
    for unitary, rows, (_, which) in zip(unitaries, kets, local, strict=True):
        given, taken = rows[members], unitary.T[which]
        aside = given - taken * (taken.conj() * given).sum(axis=1, keepdims=True)
        rounding += len(unitary) * float(np.linalg.norm(aside, axis=1).max())
    return MeasuredSetting(
        bases=unitaries,
        rounding=rounding,
        positions=np.array([positions[outcome] for outcome in sorted(positions)]),
        together=tallies[members[0]].group is not None,
        numbered=outcomes == [tallies[position].outcome for position in members],
    )


def _refuse_incomplete_repeats(
    incomplete: Sequence[list[int]],
    settings: Sequence[MeasuredSetting],
    tallies: Sequence[Tally],
    kets: Sequence[Array],
) -> None:
    """To keep only the repeats in which a rare outcome occurred would overstate its chance."""
    groups = [members for members in incomplete if tallies[members[0]].group is not None]
    if not (groups and settings):
        return
    measured = bases_by_party(settings)
    for members in groups:
        same = np.arange(len(settings))
        for rows, bases in zip(kets, measured, strict=True):
            same = same[np.all(is_among(rows[members], bases[same]).any(axis=2), axis=1)]
        if len(same):
            raise InputError(
                f"The setting of {quoted(tallies[members[0]].label)} repeats that of "
                f"{quoted(tallies[settings[same[0]].positions[0]].label)}, but an outcome is "
                "missing from it. An outcome that never occurred needs a count of 0."
            )


def _is_basis(columns: Array) -> bool:
    size, count = columns.shape
    return size == count and np.abs(dagger(columns) @ columns - np.eye(size)).max() < KET_ROUNDING
