"""Tell the user which projectors a witness needs and the data lacks."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from witness_engine.analysis.layout import (
    KET_ROUNDING,
    Layout,
    as_row,
    distinct_kets,
    is_among,
    projector_rows,
)
from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import PAULI_BASES, Array
from witness_engine.reading.lab_files import first_few
from witness_engine.witness.record import Witness

_LISTED = 12
_MAX_CANDIDATES = 256
_LETTERS = "HVDARL"
_LETTER_KETS = np.hstack([PAULI_BASES[axis] for axis in "ZXY"])

Named = tuple[str, Sequence[Array]]
listed = first_few  # its name in version 0.1


def describe_missing(witness: Witness, layout: Layout, rows: Array | None = None) -> str:
    """With `rows`, the measured projectors, single projectors may make up for a whole setting."""
    own = list(islice(_own_missing(witness, layout), _MAX_CANDIDATES))
    enough = [] if rows is None else _each_enough(witness, rows, [*_recombined(layout), *own])
    if names := first_few(dict.fromkeys(enough), _LISTED):
        return f"A projector that the witness needs is missing. Add one of {names}."
    if not own:
        return (
            "The witness's projectors are missing from the complete settings: those of one "
            "setting must all be recorded in the same way, together or one by one."
        )
    names = first_few((name for name, _ in own), _LISTED) + " at least" * (
        len(own) == _MAX_CANDIDATES
    )
    return (
        "The witness cannot be computed from what was measured. These projectors of its settings "
        f"are missing: {names}. An outcome that never occurred needs "
        "a count of 0."
    )


def require_every_outcome(layout: Layout) -> None:
    """A fit chooses among the settings, so none may drop out for an outcome that it lacks."""
    if layout.selective:
        names = first_few((quoted(layout.labels[position]) for position in layout.loose), _LISTED)
        raise InputError(
            f"An outcome is missing from the setting of {names}. An outcome that never occurred "
            "needs a count of 0."
        )


def _own_missing(witness: Witness, layout: Layout) -> Iterator[Named]:
    for index, setting in enumerate(witness.settings):
        present = np.arange(len(layout.labels))
        for basis, rows in zip(setting.bases, layout.kets, strict=True):
            present = present[is_among(rows[present], basis).any(axis=1)]
        levels = [
            is_among(rows[present], basis).argmax(axis=1).tolist()
            for basis, rows in zip(setting.bases, layout.kets, strict=True)
        ]
        measured = set(zip(*levels, strict=True))
        for outcome, label in zip(np.ndindex(witness.dims), witness.outcomes, strict=True):
            if outcome not in measured:
                kets = [b[:, level] for b, level in zip(setting.bases, outcome, strict=True)]
                name, letters = f"s{index}_{label}", _letters(kets)
                yield f"{letters} ({name})" if letters else name, kets


def _recombined(layout: Layout) -> list[Named]:
    """The products of kets that each party has measured, where they have a name."""
    local = [distinct_kets(rows)[0] for rows in layout.kets]
    if math.prod(map(len, local)) > _MAX_CANDIDATES:
        return []
    return [(name, kets) for kets in product(*local) if (name := _letters(kets))]


def _each_enough(witness: Witness, rows: Array, candidates: Sequence[Named]) -> list[str]:
    """The candidates that, added alone, would bring W and the identity into the span."""
    if not candidates:
        return []
    _, values, directions = np.linalg.svd(rows, full_matrices=False)
    span = directions[values > KET_ROUNDING * values[0]]
    needed = as_row(np.array([witness.operator, np.eye(witness.target.dimension)]))
    needed /= np.linalg.norm(needed, axis=1, keepdims=True)
    by_party = zip(*(kets for _, kets in candidates), strict=True)
    added = projector_rows([np.array(kets) for kets in by_party])
    needed, added = (block - block @ span.T @ span for block in (needed, added))
    lengths = np.linalg.norm(added, axis=1)
    left = (needed**2).sum() - ((added @ needed.T) ** 2).sum(axis=1) / (lengths**2 + 1e-30)
    enough = (lengths > 10 * KET_ROUNDING) & (left < KET_ROUNDING**2)
    return [candidates[index][0].split()[0] for index in np.flatnonzero(enough).tolist()]


def _letters(kets: Sequence[Array]) -> str:
    """A name such as HV, or nothing if a ket has no letter."""
    if any(len(ket) != 2 for ket in kets):
        return ""
    matches = is_among(np.array(kets), _LETTER_KETS)
    return "".join(_LETTERS[row.argmax()] for row in matches) if matches.any(axis=1).all() else ""
