"""What the axes of an array stand for, where no list labels them. Guesses are noted or asked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.counts.projectors import label_of, polarisation_letters
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.reading.nested.setting_names import setting_in
from witness_engine.states.axes import named_axes

_SIX = tuple("HVDARL")
_USUAL_PROJECTORS = {
    2: ("H,V",),
    4: ("H,V,D,R", "H,V,D,L", "H,V,D,A"),
    6: ("H,V,D,A,R,L", "H,D,R,V,A,L"),
}
_LONGEST_UNASKED = 128  # a longer row is more likely a histogram than the outcomes of a setting


@dataclass(frozen=True)
class Axis:
    """`role` is `party`, `setting`, `outcome`, `level`, `projector`, or `slice` for experiments."""

    role: str = ""
    labels: Sequence[str] | None = None


@dataclass(frozen=True)
class Guess:
    """`note` states what is assumed. `lacks` and `suggested` are as in `FoundPart`."""

    axes: Sequence[Axis]
    note: str = ""
    lacks: str = ""
    suggested: tuple[str, ...] = ()


def guess_axes(axes: Sequence[Axis], array: Array, told: Sequence[str]) -> Guess:
    """Roles for the axes that have none. `told` are the names that the user gave, if any.

    The last axes are those of one experiment, and any before them run over experiments.
    """
    if sum(axis.role == "setting" for axis in axes) > 1:  # each has the axes of one party
        axes = [replace(axis, role="party") if axis.role == "setting" else axis for axis in axes]
    unknown = [n for n, axis in enumerate(axes) if not axis.role]
    sizes = [array.shape[n] for n in unknown]
    labelled = [axis for axis in axes if axis.role not in ("", "slice")]
    if labelled:
        guess = _beside_labels(labelled, sizes) if sizes else Guess(())
    elif sizes:
        own = np.moveaxis(array, unknown, range(-len(sizes), 0))
        rules = (_by_party_axes, _by_matrices, _by_polarisations, _by_rows)
        guess = next(filter(None, (rule(sizes, own, told) for rule in rules)), None)
    else:
        guess = None
    if guess is None:
        return Guess(axes if labelled else [Axis()] * len(axes))
    found = iter([Axis("slice")] * (len(sizes) - len(guess.axes)) + [*guess.axes])
    return replace(guess, axes=[axis if axis.role else next(found) for axis in axes])


def role_of(labels: Sequence[str]) -> str:
    if all(len(text) == 1 and (polarisation_letters(text) or text in "XYZxyz") for text in labels):
        return "party"
    if all(re.fullmatch(r"[01]{2,}|[+-]{2,}", text) for text in labels):
        return "outcome"
    if all(map(label_of, labels)):
        return "projector"
    named = [setting_in(text) or "" for text in labels]
    least = 1 if any("@" in text for text in labels) else 2
    return "setting" if all(len(name) >= least for name in named) else "slice"


def _beside_labels(labelled: Sequence[Axis], sizes: Sequence[int]) -> Guess | None:
    """Settings still need their outcomes, and outcomes their settings."""
    roles = {axis.role for axis in labelled}
    first = (labelled[0].labels or [""])[0]
    if roles == {"outcome"}:
        return Guess([Axis("setting")], lacks=_which_setting(sizes[-1]))
    if roles == {"setting"} and first.startswith("mub"):
        return Guess([Axis("level")] * 2) if len(sizes) >= 2 else None
    if roles == {"setting"}:
        parties = max(2, sizes[-1].bit_length() - 1)
        parties = len(named_axes(first)) if len(named_axes(first)) > 1 else parties
    elif roles == {"party"} and first in tuple("XYZxyz"):
        parties = len(labelled)
    else:
        return Guess(())
    return Guess(outcomes) if (outcomes := _outcome_axes(sizes, parties)) else None


def _by_party_axes(sizes: Sequence[int], array: Array, told: Sequence[str]) -> Guess | None:
    """An axis of X, Y and Z for each party, and then the outcomes."""
    parties = next((n for n, size in enumerate(sizes) if size != 3), 0)
    outcomes = _outcome_axes(sizes[parties:], parties) if parties > 1 else []
    if not outcomes or parties + len(outcomes) != len(sizes):
        return None
    if sorted(name.upper() for name in told) == list("XYZ"):
        return Guess([Axis("party", told)] * parties + outcomes)
    # 3 × 3 × 4 is also a pair of qutrits in four bases, but their nine totals differ.
    qutrits = list(sizes) == [3, 3, 4]
    if told or (qutrits and not _are_alike(array.sum(axis=-1, dtype=float), 2)):
        return None
    lacks = "in which order each party's axis holds X, Y and Z"
    suggested = ("X,Y,Z", "Z,X,Y") + ("mub",) * qutrits
    return Guess([Axis("party")] * parties + outcomes, lacks=lacks, suggested=suggested)


def _by_matrices(sizes: Sequence[int], _: Array, told: Sequence[str]) -> Guess | None:
    """Square matrices of coincidences, which NumPy stacks first and MATLAB last."""
    levels = [Axis("level")] * 2
    if len(sizes) == 2 and sizes[0] == sizes[1] and len(told) == 1:
        return Guess(levels)
    if len(sizes) != 3 or sizes[1] not in (sizes[0], sizes[2]):
        return None
    if len(set(sizes)) == 1 and sizes[0] in _USUAL_PROJECTORS and role_of(told) != "setting":
        return None
    first = sizes[1] == sizes[2]
    count, size = sizes[0 if first else 2], sizes[1]
    whole = count == size + 1 > 3 and not told
    bases = Axis("setting", [f"mub{index}" for index in range(count)] if whole else None)
    axes = [bases, *levels] if first else [*levels, bases]
    if whole:
        return Guess(
            axes,
            f"The array is read as {count} matrices of coincidences, in the unbiased bases mub0 to "
            f"mub{size} in that order, with party 0 along the rows.",
        )
    if not first and sizes[1] == 3 ** (sizes[2].bit_length() - 1) > 3:
        return None  # as many experiments as Pauli settings
    lacks = f"in which bases its {count} matrices were measured"
    return Guess(axes, lacks=lacks, suggested=("XX,YY,ZZ",) * ((count, size) == (3, 2)) + ("mub",))


def _by_polarisations(sizes: Sequence[int], array: Array, told: Sequence[str]) -> Guess | None:
    """An axis of projectors for each photon."""
    photons, size = len(sizes), sizes[-1]
    if photons < 2:
        listed = len(told) == size and role_of(told) == "projector"
        return Guess([Axis("projector", told)]) if listed else None
    alike = len(set(sizes)) == 1
    if told:
        fits = len(told) == sum(sizes) or (alike and len(told) == size)
        is_named = all(polarisation_letters(name) and len(name) == 1 for name in told)
        is_turned = any(re.fullmatch(r"-?(\d\d+|\d*\.\d+)°?|[^/]+@[^/]+", name) for name in told)
        return Guess([Axis("party")] * photons) if fits and (is_named or is_turned) else None
    if not alike or size not in _USUAL_PROJECTORS:
        return None
    if size == len(_SIX) and _are_alike(_totals_of_pairs(array, photons), photons):
        return Guess(
            [Axis("party", _SIX)] * photons,
            "The array has no labels. Each axis is read as H, V, D, A, R, L, with party 0 first.",
        )
    lacks = f"which projectors the {size} entries of each axis stand for"
    return Guess([Axis("party")] * photons, lacks=lacks, suggested=_USUAL_PROJECTORS[size])


def _by_rows(sizes: Sequence[int], _: Array, told: Sequence[str]) -> Guess | None:
    """A row for each setting, and a column for each outcome."""
    qubits = sizes[-1].bit_length() - 1
    if len(sizes) < 2 or qubits < 2 or sizes[-1] != 2**qubits:
        return None
    whole = sizes[-2] == 3**qubits
    if not (whole or told or (sizes[-2] < 3**qubits and sizes[-1] <= _LONGEST_UNASKED)):
        return None
    axes = [Axis("setting"), *_outcome_axes(sizes, qubits)]
    return Guess(axes, lacks=_which_setting(sizes[-2]), suggested=("pauli",) * whole)


def _outcome_axes(sizes: Sequence[int], parties: int) -> list[Axis]:
    """The last axis as the qubits' joint outcomes, or else the last few as one a party."""
    if sizes[-1] == 2**parties:
        return [Axis("outcome", outcome_labels((2,) * parties))]
    last = sizes[-parties:]
    return [Axis("level")] * parties if len(last) == parties and len(set(last)) == 1 else []


def _which_setting(rows: int) -> str:
    return f"which setting each of its {rows} rows measured"


def _totals_of_pairs(array: Array, photons: int) -> Array:
    """If neighbours are the two outcomes of a basis, these are the totals of the settings."""
    totals = array.astype(float)
    for axis in range(-photons, 0):
        totals = np.add.reduceat(totals, [0, 2, 4], axis)
    return totals


def _are_alike(totals: Array, axes: int) -> bool:
    """Whether the totals on the last axes agree, up to chance and a tenth of drift."""
    mean = totals.mean(axis=tuple(range(-axes, 0)), keepdims=True)
    scatter = 5 * np.sqrt(np.abs(mean)) * (mean > 10)
    return bool((np.abs(totals - mean) <= 0.1 * mean + scatter).all())
