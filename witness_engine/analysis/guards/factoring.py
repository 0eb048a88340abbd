"""Clicks that are no pairs show how long, and how well, each projector was recorded.

Away from the peak the detectors click independently, so the rate of accidentals is a product of
one factor for each party's projector. A party's singles depend on its own projector alone.
"""

from collections.abc import Sequence

import numpy as np

from witness_engine.analysis.layout import Layout, distinct_kets
from witness_engine.counts.tallies import Tally
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.misfit import chance_limit, deviances

# Beside the drift, which enters once for each party: dead time, dark counts and stray light.
_UNSTEADY = 0.02
# Tails and afterpulses put one share of every peak among the accidentals.
_LEAKS = np.append(0, np.geomspace(1e-3, 0.2, 40))
_LEAK_SPREAD = 0.15
_SWEEPS = 30


def unfactored(tallies: Sequence[Tally], layout: Layout, drift: float, *, pooled: bool) -> str:
    """A clause on the count that fits worst, or nothing if all fit or none are known."""
    has_accidentals = all(tally.accidentals is not None for tally in tallies)
    has_singles = len({len(tally.singles) for tally in tallies}) == 1 and tallies[0].singles
    if not (has_accidentals or has_singles):
        return ""
    parties = [distinct_kets(kets)[1] for kets in layout.kets]
    own_rates = np.zeros(len(tallies), int)
    for number, setting in enumerate(() if pooled or layout.timed else layout.settings, 1):
        own_rates[setting.positions] = number
    slack = len(parties) * drift + _UNSTEADY
    if has_accidentals:
        seen, peaks = np.array([(t.accidentals, t.curve_total) for t in tallies], float).T
        leaks = _LEAKS[:, None] * np.nan_to_num(peaks - seen)
        if miss := _misfit(seen, [*parties, own_rates], layout, slack, leaks):
            return f"the accidentals do not factor over the parties: {miss}"
    for seen in np.array([tally.singles for tally in tallies]).T if has_singles else ():
        misses = [_misfit(seen, [party, own_rates], layout, slack) for party in parties]
        if all(misses):
            return f"a party's singles depend on more than its own projector: {misses[0]}"
    return ""


def _misfit(
    seen: Array, factors: Sequence[Array], layout: Layout, slack: float, leaks: Array | None = None
) -> str:
    """`factors` each give every count its class. Of the rows of `leaks`, the best is taken."""
    leaks = np.zeros((1, len(seen))) if leaks is None else leaks
    product = _fitted_product(np.maximum(seen - leaks, 0), factors, layout.seconds)
    misses = deviances(seen, product + leaks, slack * product + _LEAK_SPREAD * leaks)
    best = misses.sum(axis=1).argmin()
    if misses[best].sum() <= chance_limit(len(seen) - len(set(factors[0]))):
        return ""
    worst = misses[best].argmax()
    fitted = (product + leaks)[best, worst]
    return f"{layout.labels[worst]} has {seen[worst]:,.0f}, where about {fitted:,.0f} would fit"


def _fitted_product(seen: Array, factors: Sequence[Array], exposures: Array) -> Array:
    """The likeliest Poisson means for each row, by iterative proportional fitting."""
    fitted, wanted = np.tile(exposures, len(seen)), seen.ravel()
    rows = np.arange(len(seen))[:, None]
    classes = [(rows * (which.max() + 1) + which).ravel() for which in factors]
    for which in classes * _SWEEPS:
        fitted *= (np.bincount(which, wanted) / np.maximum(np.bincount(which, fitted), 1e-12))[
            which
        ]
    return fitted.reshape(seen.shape)
