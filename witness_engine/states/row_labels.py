"""The labels beside a vector's or a matrix's entries: `HV`, `01`, `|+->`, `Φ+`, or an index."""

import math
import re
from collections.abc import Sequence
from functools import reduce

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.states.entries import check_count
from witness_engine.states.ket_labels import (
    Amplitudes,
    LabelError,
    label_factors,
    levels_used,
    tensor,
)

_BRACKETS = str.maketrans("", "", "|⟩>⟨<()'\"")


def labelled_basis(labels: Sequence[str]) -> tuple[Array, Dims] | None:
    """A column for each label's ket, and the dims. None unless all are kets of the same parties."""
    factors = list(map(_factors, labels))
    sizes = [[size for factor in ket for size in levels_used(factor)] for ket in factors]
    if len(set(map(len, sizes))) != 1 or len(sizes[0]) < 2:
        return None
    dims = tuple(map(max, zip(*sizes, strict=True)))
    check_count(math.prod(dims) * max(math.prod(dims), len(labels)))
    basis = np.zeros((*dims, len(labels)), complex)
    for column, ket in enumerate(factors):
        for levels, amplitude in reduce(tensor, ket).items():
            basis[(*levels, column)] = amplitude
    basis = basis.reshape(-1, len(labels))
    if np.unique(basis, axis=1).shape[1] < len(labels):
        raise InputError("Two rows or two columns have the same label.")
    return basis, dims


def refuse_mistyped(labels: Sequence[str]) -> None:
    """Labels that are mostly kets must all be, or else their order would be passed over."""
    odd = [label for label in labels if not _factors(label)]
    if 0 < 2 * len(odd) < len(labels):
        raise InputError(f"The label {quoted(odd[0])} is not a ket, as the others are.")


def row_order(labels: Sequence[str]) -> list[int] | None:
    """The place of each row, if they are numbered in any order: from 0, from 1 or in binary.

    A spreadsheet drops the leading zeros of 00, 01, 10 and 11.
    """
    bare = [label.lstrip("0") or label[:1] for label in labels]
    counts = range(len(labels))
    for spelling in (map(str, counts), (str(k + 1) for k in counts), (f"{k:b}" for k in counts)):
        place = {text: k for k, text in enumerate(spelling)}
        if len(labels) > 2 and place.keys() == set(bare):
            return [place[text] for text in bare]
    return None


def is_one_party(label: str) -> bool:
    return bool(re.fullmatch(r"[0-9HVDARL+\-↑↓]", label.translate(_BRACKETS).upper()))


def _factors(label: str) -> list[Amplitudes]:
    """Empty if the label is no ket."""
    try:
        return label_factors(label.translate(_BRACKETS)[:100], None)
    except LabelError:
        return []
