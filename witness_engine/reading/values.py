"""The checks that every count goes through, whatever file it came from."""

from collections.abc import Callable

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.numerics.linalg import Array
from witness_engine.reading.lab_files import MAX_NUMBER, ReadOptions
from witness_engine.reading.tables.headings import is_rate

# Means are printed to a few digits, so scaling them back lands only near a whole number.
_PRINTED_SLACK = 0.1


class NoDataError(InputError):
    """Nothing here looks like data. A workbook may have such a sheet beside its tables."""


def checked_counts(
    values: Array, heading: str, options: ReadOptions, place: Callable[[int], str]
) -> Array:
    """The values as counts, scaled if the user said so. `place` names where a value stands."""
    if (outside := np.flatnonzero(~(np.abs(values) <= MAX_NUMBER))).size:
        raise InputError(f"The count at {place(outside[0])} is NaN, or above {MAX_NUMBER:g}.")
    if (negative := np.flatnonzero(values < 0)).size:
        raise InputError(
            f"The count at {place(negative[0])} is negative ({values[negative[0]]:g}). "
            "Give the raw counts, with no background or accidentals subtracted."
        )
    if options.count_scale is None:
        if is_rate(heading):
            raise AmbiguousInputError(
                f"{quoted(heading)} is a rate, and statistics need counts. Give the factor that "
                "turns it into counts, such as the seconds of recording.",
                option="count_scale",
            )
        return values
    scaled = values * options.count_scale
    return scaled.round() if np.abs(scaled - scaled.round()).max() <= _PRINTED_SLACK else scaled
