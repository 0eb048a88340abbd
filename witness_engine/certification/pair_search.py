"""The search for a pair's certificate: for a Schmidt number, or for many levels."""

import numpy as np

from witness_engine.certification.pair_terms import PairTerms, soft_lowest
from witness_engine.numerics.linalg import Array
from witness_engine.progress import Monitor, Progress
from witness_engine.witness.certificate import Entry

_STEPS_A_PASS = 40
_MOST_PASSES = 40
_WORK = 2e10  # steps × D³
_STIFFNESS, _GROWTH = 10, 1.3


def seek_pair_entry(operator: Array, terms: PairTerms, goal: float, monitor: Monitor) -> Entry:
    """The closed form that proves textbook witnesses, and if need be a descent from there."""
    from scipy.optimize import minimize

    size, unit = len(operator), float(np.ptp(np.linalg.eigvalsh(operator))) or 1.0
    operator = operator / unit

    def floor(factors: Array) -> float:
        return unit * float(np.linalg.eigvalsh(operator - terms.operator(factors))[0])

    best = terms.for_lowest_ket(operator)
    reached, factors = floor(best), terms.widened(best, np.random.default_rng(0))
    shape, anchor, stiffness = factors.shape, np.eye(size) / size, _STIFFNESS / size

    def smoothed(factors: Array) -> tuple[float, Array]:
        return soft_lowest(operator - terms.operator(factors), anchor, stiffness)

    def loss(flat: Array) -> tuple[float, Array]:
        trial = flat.view(complex).reshape(shape)
        value, state = smoothed(trial)
        return -value, terms.gradient(state, trial).ravel().view(float)

    passes = min(int(_WORK / size**3 / _STEPS_A_PASS), _MOST_PASSES)
    options = {"maxiter": _STEPS_A_PASS, "ftol": 0, "gtol": 0}
    for done in range(passes):
        if reached >= goal or monitor.cancelled():
            break
        monitor.report(Progress(done / passes, "Seeking a certificate"))
        start = factors.ravel().view(float)
        found = minimize(loss, start, jac=True, method="L-BFGS-B", options=options)
        factors = found.x.view(complex).reshape(shape)
        anchor, stiffness = smoothed(factors)[1], min(stiffness * _GROWTH, 1e3)
        if (new := floor(factors)) > reached:
            best, reached = factors, new
    return terms.entry(np.sqrt(unit) * best)
