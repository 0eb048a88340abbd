"""An array has no way to leave an entry out, so its zeros may stand for what was not measured."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from witness_engine.counts.completeness import could_agree_by_accident, shots_are_fixed
from witness_engine.notes import Note, left_out, question
from witness_engine.numerics.linalg import Array
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.parts import Part
from witness_engine.statistics.misfit import ACCIDENT

# Real zeros come with ones and twos, and a real source errs somewhere in so many counts.
_GAP, _COUNTS_TIMES_ZEROS = 8, 2000
_OTHER_TRIANGLE = 20
_ASKED = "Say whether an outcome that is left out is zero, or was not measured."


def without_unmeasured(part: Part, options: ReadOptions) -> Part:
    """The array's table, with a question about its zeros or with the answer applied."""
    roles = {role: part.find(name) for role, name in (part.roles or {}).items()}
    setting, counts = roles.get("setting"), roles.get("counts")
    if setting is None or counts is None or options.missing_outcomes == "zero":
        return part
    numbers = part.numbers(counts)
    settings = np.unique(part.columns[setting], return_inverse=True)[1]
    totals = np.bincount(settings, np.nan_to_num(numbers)).tolist()
    if shots_are_fixed(totals) and not could_agree_by_accident(totals):
        return part
    rows, columns = roles.get("outcome0"), roles.get("outcome1")
    unmeasured = _zeros_apart(numbers)
    if rows is not None and columns is not None and "outcome2" not in roles:
        unmeasured |= _empty_triangle(numbers, part.numbers(rows) - part.numbers(columns))
    if not unmeasured.any():
        return part
    if options.missing_outcomes == "unmeasured":
        note = left_out(f"{unmeasured.sum():,} zeros of the array.", "as not measured")
        return part.keeping(np.flatnonzero(~unmeasured).tolist(), note)
    asked = (
        f"{unmeasured.sum():,} of the array's {part.size:,} entries are zero, in a pattern that "
    )
    asked += f"counts seldom have. {_ASKED}"
    return part.noting(question(asked, "missing-outcomes"))


def trailing_zeros(shots: Sequence[bytes | str] | Array, zero: object) -> int:
    """The last shots, if they are all `zero` and too many for chance. A sorted list has none."""
    listed = np.asarray(shots)
    others = np.flatnonzero(listed != zero)
    if not others.size or not (padding := len(listed) - int(others[-1]) - 1):
        return 0
    before = listed[:-padding]
    share = (len(before) - len(others) + 1) / (len(before) + 2)
    if padding * math.log(share) > math.log(ACCIDENT / 100):
        return 0
    is_sorted = np.count_nonzero(before[1:] != before[:-1]) < len(Counter(before.tolist()))
    return 0 if is_sorted and len(others) == len(before) else padding


def about_padding(padding: int, options: ReadOptions) -> tuple[Note, ...]:
    if not padding or options.missing_outcomes == "zero":
        return ()
    if options.missing_outcomes == "unmeasured":
        return (left_out(f"{padding:,} shots of zeros at the ends.", "as not measured"),)
    asked = f"The lists of shots end in {padding:,} that are all zero, as padding would. {_ASKED}"
    return (question(asked, "missing-outcomes"),)


def _zeros_apart(numbers: Array) -> Array:
    zeros = numbers == 0
    is_apart = numbers[~zeros].min(initial=np.inf) >= _GAP and 4 * zeros.sum() >= len(numbers)
    return zeros & (is_apart and numbers.sum() * zeros.sum() >= _COUNTS_TIMES_ZEROS)


def _empty_triangle(numbers: Array, below: Array) -> Array:
    """Two levels have one entry on each side, which a lopsided state can leave empty."""
    for empty, other in ((below > 0, below < 0), (below < 0, below > 0)):
        if below.max() > 1 and not numbers[empty].any() and numbers[other].sum() >= _OTHER_TRIANGLE:
            return empty
    return np.zeros(len(numbers), bool)
