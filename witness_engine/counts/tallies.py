"""The record that every experiment ends in, whatever its files looked like."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from witness_engine.errors import InputError
from witness_engine.linalg import PAULI_BASES, Array, outcome_labels
from witness_engine.states.target import MAX_PARTIES, check_dims
from witness_engine.witness.file import as_witness
from witness_engine.witness.forms.symmetric import is_symmetric
from witness_engine.witness.record import Witness


@dataclass(frozen=True, eq=False, kw_only=True)
class Tally:
    """The count of one product projector.

    The projector is given by `kets`, one a party, or else by a witness's `setting` and `outcome`.
    Tallies of one `group` were recorded together, as the outcomes of the same shots. A tally with
    no group was recorded on its own, for `seconds` where that is known. `background` is the part
    of the count that accidentals are expected to make up. The verdict never uses it.
    `curve_total` is the sum of the whole histogram, where the count is that of a window.
    `efficiency` is the stated one of its detectors together, on any scale common to the tallies.
    """

    label: str
    count: float
    kets: tuple[Array, ...] | None = None
    setting: int | None = None
    outcome: tuple[int, ...] | None = None
    group: str | None = None
    seconds: float | None = None
    background: float | None = None
    curve_total: float | None = None
    efficiency: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SeenOutcomes:
    """What the shots of one setting gave. An outcome that is not listed never occurred.

    `setting` is the index of a witness's setting, or a Pauli word. `outcomes` has a row for each
    of the `counts`, and a column a party. With `by_ones` it is a flat array instead, of the
    number of qubits that gave 1. An outcome may be listed more than once.
    """

    setting: int | str
    outcomes: Array
    counts: Array
    by_ones: bool = False

    @property
    def name(self) -> str:
        """The setting as a label spells it: `s2` or `XYZ`."""
        return self.setting if isinstance(self.setting, str) else f"s{self.setting}"

    def summary(self) -> dict[str, float]:
        """Labelled counts for a report. Long bit strings are added up by their number of ones."""
        name, outcomes = self.name, np.asarray(self.outcomes)
        if self.by_ones or (outcomes.shape[1] > MAX_PARTIES and outcomes.max(initial=0) < 2):
            ones = outcomes if self.by_ones else outcomes.sum(axis=1)
            totals = np.bincount(ones.astype(int), self.counts).tolist()
            return {f"{name}, ones: {k}": total for k, total in enumerate(totals) if total}
        distinct, which = np.unique(outcomes, axis=0, return_inverse=True)
        labels = (f"{name}_{':'.join(map(str, outcome))}" for outcome in distinct.tolist())
        return dict(zip(labels, np.bincount(which.ravel(), self.counts).tolist(), strict=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Counts:
    """One experiment's raw counts: single `tallies`, and `sparse` settings of any size.

    `readout_errors` has, for each qubit of a device, the chances of reading 0 as 1 and 1 as 0.
    `noise_fraction` is the background's share of the counts, known only from histograms.
    `not_raw` quotes each sign in the files that the numbers were processed, and `vouched` says
    that the user knows them to be raw all the same. `identical` groups the names of curves that
    are copies of each other. `bit_order_is_open` says that the outcomes may be meant from the
    right, so that `analyze` asks if that would change the value.
    """

    tallies: tuple[Tally, ...] = ()
    sparse: tuple[SeenOutcomes, ...] = ()
    platform: Literal["photonic", "device"] = "photonic"
    noise_fraction: float | None = None
    readout_errors: tuple[tuple[float, float], ...] | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()
    not_raw: tuple[str, ...] = ()
    vouched: bool = False
    identical: tuple[tuple[str, ...], ...] = ()
    bit_order_is_open: bool = False

    def in_full(self, witness: Witness | None = None) -> "Counts":
        """The same counts with a tally for every outcome of the sparse settings."""
        listed = [tally for seen in self.sparse for tally in _tallies_of(seen, witness)]
        return replace(self, tallies=(*self.tallies, *listed), sparse=())


def counts_from_settings(witness: Witness, rows: Sequence[ArrayLike], **fields: Any) -> Counts:
    """Counts from one row for each of the witness's settings, in the order of its `outcomes`.

    The outcomes of a row were recorded together. `fields` are the other fields of `Counts`.

    >>> rows = [[480, 20, 20, 480], [470, 30, 30, 470]]
    >>> len(counts_from_settings(stabiliser_witness("bell"), rows).tallies)
    8
    """
    witness = as_witness(witness)
    shape = (len(witness.settings), len(witness.outcomes))
    try:
        table = np.array(rows)
    except ValueError:
        table = np.array(None)
    if table.shape != shape or table.dtype.kind not in "iuf":
        raise InputError(f"The witness needs {shape[0]} rows of {shape[1]} counts, one a setting.")
    if is_symmetric(witness):
        ones = np.arange(shape[1])
        sparse = tuple(
            SeenOutcomes(setting=index, outcomes=ones, counts=row, by_ones=True)
            for index, row in enumerate(table)
        )
        return Counts(sparse=sparse, **fields)
    tallies: list[Tally] = []
    for index, (setting, row) in enumerate(zip(witness.settings, table, strict=True)):
        name = f"s{index}"
        tallies += setting_tallies(setting.bases, row, group=name, prefix=f"{name}_", setting=index)
    return Counts(tallies=tuple(tallies), **fields)


def bases_of(setting: int | str, witness: Witness | None) -> Sequence[Array]:
    """The bases of a Pauli word, or of one of the witness's settings."""
    if isinstance(setting, str):
        return [PAULI_BASES[axis] for axis in setting]
    if witness is None or not 0 <= setting < len(witness.settings):
        raise InputError(f"The counts of setting {setting} need a witness with that setting.")
    return witness.settings[setting].bases


def _tallies_of(seen: SeenOutcomes, witness: Witness | None) -> list[Tally]:
    name, bases = seen.name, bases_of(seen.setting, witness)
    index = None if isinstance(seen.setting, str) else seen.setting
    if seen.by_ones:
        raise InputError(
            f"The counts of {name} are tallied by the number of ones, so they need a witness "
            "that treats all qubits alike."
        )
    row = np.zeros(check_dims(tuple(map(len, bases))))
    if seen.outcomes.shape[1] != row.ndim or (seen.outcomes >= row.shape).any():
        raise InputError(f"The outcomes of {name} are not those of dims {list(row.shape)}.")
    np.add.at(row, tuple(seen.outcomes.T), seen.counts)
    return setting_tallies(bases, row.ravel(), group=name, prefix=f"{name}_", setting=index)


def setting_tallies(
    bases: Sequence[Array], row: ArrayLike, *, group: str, prefix: str, setting: int | None
) -> list[Tally]:
    """A tally for each outcome of one setting, recorded together. Labels begin with `prefix`."""
    dims = tuple(map(len, bases))
    columns = [list(basis.T) for basis in bases]
    outcomes = zip(np.ndindex(dims), outcome_labels(dims), np.asarray(row).tolist(), strict=True)
    return [
        Tally(
            label=prefix + label,
            count=count,
            kets=tuple(kets[level] for kets, level in zip(columns, outcome, strict=True)),
            setting=setting,
            outcome=outcome,
            group=group,
        )
        for outcome, label, count in outcomes
    ]
