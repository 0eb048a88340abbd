"""Signs that numbers are not raw counts. Scaled or subtracted ones overstate the evidence."""

import math

import numpy as np

from witness_engine.analysis.layout import MAX_COUNT
from witness_engine.counts.tallies import Counts
from witness_engine.numerics.linalg import Array

_LEAST_FACTOR = 3
# A worked example, such as 450, 50 and 250 throughout, is round but not scaled.
_EXAMPLE_VALUES, _EXAMPLE_FACTOR = 3, 100
# Raw counts are taken for scaled ones about this rarely.
_ACCIDENT = 2e-5


def signs_of_processing(counts: Counts) -> list[str]:
    """Each sign as a clause. There are none once the user has vouched for the numbers."""
    if counts.vouched:
        return []
    factor = common_factor(counts)
    return [*counts.not_raw, *[f"every count is a multiple of {factor:,}"] * (factor > 1)]


def common_factor(counts: Counts) -> int:
    """The factor that all counts share, if that is too unlikely for an accident. Otherwise 1."""
    groups: dict[str | None, list[float]] = {}
    for tally in counts.tallies:
        groups.setdefault(tally.group, []).append(tally.count)
    alone = np.array(groups.pop(None, []), float)
    shots = [*map(np.array, groups.values()), *(np.asarray(seen.counts) for seen in counts.sparse)]
    numbers = np.concatenate([alone, *shots])
    if np.abs(numbers - numbers.round()).max() > 1e-6 or numbers.max() > MAX_COUNT:
        return 1
    factor = int(np.gcd.reduce(numbers.round().astype(np.int64)))
    values = len(np.unique(numbers[numbers > 0]))
    if factor < (_EXAMPLE_FACTOR if values <= _EXAMPLE_VALUES else _LEAST_FACTOR):
        return 1
    # A round number of shots settles one count of each group, so the largest is no evidence.
    free = np.concatenate([alone, *(np.sort(row)[:-1] for row in shots)])
    free = free[free > 0]
    # Any factor would have raised the suspicion, so one count only serves to name it. A power of
    # ten is suspected in advance, as one of a few.
    decimal = max(10**digits for digits in range(len(str(factor))) if factor % 10**digits == 0)
    surprise = max(
        _surprises(factor, free)[:-1].sum(), _surprises(decimal, free).sum() - math.log(3)
    )
    return factor if surprise > -math.log(_ACCIDENT) else 1


def _surprises(factor: int, counts: Array) -> Array:
    """A count near n hits a multiple about once in `factor` times, or in 2√n if that is fewer."""
    return np.sort(np.log(np.minimum(factor, 2 * np.sqrt(counts))))
