"""Find a histogram that was saved under two names."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from witness_engine.reading.lab_files import Curve

# Two recordings agree in a filled bin less than one time in three, and in this many by a fluke
# rarer than one in 100,000.
_ENOUGH_FILLED_BINS = 10


def identical_curves(curves: Mapping[str, Curve]) -> tuple[tuple[str, ...], ...]:
    """Groups of names whose curves agree in every bin, and hold too much to agree by chance."""
    names = defaultdict(list)
    for name, curve in curves.items():
        filled = curve.counts[curve.counts > 0].astype(float)
        # Two Poisson counts near n are equal with a chance of about 1/√(4πn).
        if np.log(4 * np.pi * filled).sum() >= _ENOUGH_FILLED_BINS * np.log(4 * np.pi):
            names[curve.counts.astype(float).tobytes()].append(name)
    return tuple(tuple(group) for group in names.values() if len(group) > 1)
