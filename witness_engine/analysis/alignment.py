"""The largest misalignment that a verdict survives."""

from bisect import bisect_left
from dataclasses import replace
from itertools import takewhile

from witness_engine.analysis.estimators import Estimator
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.allowances import Allowances
from witness_engine.statistics.fixed_test import FLAT_SHARE
from witness_engine.statistics.p_value import SIGNIFICANCE

_ANGLES_DEG = (0, 0.05, *(tenths / 10 for tenths in range(1, 9)), 1, 1.2, 1.5, 1.7, 2, 2.5, 3, 3.5)
_ANGLES_DEG += (4, 5, 6, 7, 8, 10, 12, 15, 17, 20, 25, 30, 35, 40, 50, 60)


def largest_misalignment(
    estimator: Estimator, numbers: Array, allowances: Allowances, slack: float
) -> float | None:
    """In degrees, with the other allowances as they are. None if even 0° gives no verdict.

    The angles are fixed beforehand and tested in rising order up to the first failure, so the
    figure keeps the verdict's level.
    """

    def passes(angle: float) -> bool:
        faults = replace(allowances, basis_error_deg=angle)
        return estimator.tested(numbers, faults, slack).p_value < SIGNIFICANCE

    def fails_by_range(angle: float) -> bool:
        flat = estimator.guarded(replace(allowances, basis_error_deg=angle), slack)
        return flat.p_value(numbers) >= FLAT_SHARE * SIGNIFICANCE

    # One part of the test is cheap and only weakens with the angle, so it can be bisected.
    angles = sorted(map(float, {*_ANGLES_DEG, allowances.basis_error_deg}))
    safe = bisect_left(angles, True, key=fails_by_range)
    return max([*angles[:safe], *takewhile(passes, angles[safe:])], default=None)
