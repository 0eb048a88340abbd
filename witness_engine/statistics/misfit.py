"""Whether counts miss what was expected of them by more than chance and a stated slack."""

import math

import numpy as np
from numpy.typing import ArrayLike

from witness_engine.numerics.linalg import Array

# Honest counts fail one audit about this rarely.
ACCIDENT = 1e-4
# At about one count a cell, the deviance of a cell averages this much more than 1.
_SPARSE_EXCESS = 1.2


def deviances(seen: Array, expected: Array, slack: ArrayLike) -> Array:
    """Poisson's deviance of each count from the nearest mean within `slack` of that expected."""
    mean = np.maximum(np.clip(seen, expected - slack, expected + slack), 1e-9)
    return 2 * (seen * np.log(np.maximum(seen, 1e-9) / mean) - seen + mean)


def chance_limit(freedom: int, tests: int = 1) -> float:
    """A sum of deviances that none of so many `tests` is likely to reach, by the tail of χ²."""
    rarity, mean = math.log(tests / ACCIDENT), _SPARSE_EXCESS * freedom
    return mean + 2 * math.sqrt(mean * rarity) + 2 * rarity
