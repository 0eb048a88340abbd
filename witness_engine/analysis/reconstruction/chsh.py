"""The CHSH value, straight from the counts of four settings."""

from itertools import combinations

import numpy as np

from witness_engine.analysis.layout import KET_ROUNDING, Layout
from witness_engine.analysis.reconstruction.record import Estimate
from witness_engine.numerics.linalg import Array
from witness_engine.states.bloch import bloch_vector

LOCAL_BOUND = 2.0
# Among many settings, four are a CHSH run if their cosines are this near to the ideal ones.
_MAX_MISFIT = 0.25
_MAX_TRIED_PAIRS = 200
_PARITY = np.array([1, -1, -1, 1])


def chsh_value(layout: Layout, numbers: Array) -> Estimate | None:
    """|S|, with the minus sign where it gives most. None if its settings were not measured.

    Of a scan, the four settings are chosen by their angles alone, never by their counts.
    """
    lit = [setting for setting in layout.settings if numbers[setting.positions].any()]
    if layout.dims != (2, 2) or len(lit) < 4:
        return None
    (first, rows, row_signs), (second, columns, column_signs) = (
        _axes(np.array([bloch_vector(setting.bases[party]) for setting in lit])) for party in (0, 1)
    )
    measured = np.zeros((len(first), len(second)), bool)
    measured[rows, columns] = True
    chosen = _nearest_to_ideal(first, second, measured)
    only_four = measured.shape == (2, 2) and measured.all()
    if chosen is None and not only_four:
        return None
    positions = np.array([setting.positions for setting in lit])
    signs = (row_signs * column_signs)[:, None] * _PARITY
    correlations, variance = [], 0.0
    for row, column in np.reshape(np.meshgrid(*(chosen or [(0, 1)] * 2)), (2, -1)).T:
        repeats = (rows == row) & (columns == column)
        counts, exposures = numbers[positions[repeats]], layout.seconds[positions[repeats]]
        # Repeats of a setting weigh as their counts do.
        exposures = exposures / exposures.mean(axis=1, keepdims=True)
        total = (counts / exposures).sum()
        correlations.append((signs[repeats] * counts / exposures).sum() / total)
        slopes = (signs[repeats] - correlations[-1]) / exposures / total
        variance += (slopes**2 * (counts + 1 / counts.size)).sum()
    value = float(np.abs(sum(correlations) - 2 * np.array(correlations)).max())
    # XX, XZ, ZX and ZZ are a CHSH run only for a state that was turned to suit them.
    same_axes = np.abs(first @ second.T).max(axis=1).min() > 1 - KET_ROUNDING
    if chosen is None and same_axes and value <= LOCAL_BOUND:
        return None
    return Estimate(value, float(np.sqrt(variance)))


def _axes(vectors: Array) -> tuple[Array, Array, Array]:
    """The different axes on the Bloch sphere, which one each vector is on, and at which end."""
    which = np.full(len(vectors), -1)
    axes: list[Array] = []
    while (unsorted := which < 0).any():
        axes.append(vectors[unsorted.argmax()])
        which[unsorted & (np.abs(vectors @ axes[-1]) > 1 - 2 * KET_ROUNDING**2)] = len(axes) - 1
    return np.array(axes), which, np.sign(np.vecdot(vectors, np.array(axes)[which]))


def _nearest_to_ideal(first: Array, second: Array, measured: Array) -> list[tuple[int, int]] | None:
    """Two axes a party. Ideally each pair is at right angles, and at 45° to the other pair."""
    across = np.where(measured, np.abs(np.abs(first @ second.T) - 0.5**0.5), np.inf)
    within_first, within_second = np.abs(first @ first.T), np.abs(second @ second.T)
    useful = np.flatnonzero((across < _MAX_MISFIT).sum(axis=1) >= 2).tolist()
    pairs = sorted(combinations(useful, 2), key=lambda pair: round(within_first[pair], 6))
    least, chosen = _MAX_MISFIT, None
    for pair in pairs[:_MAX_TRIED_PAIRS]:
        to_both = np.maximum(across[list(pair)].max(axis=0), within_first[pair])
        misfits = np.maximum(np.maximum.outer(to_both, to_both), within_second).round(6)
        if misfits.min() < least:
            least, chosen = misfits.min(), [pair, divmod(int(misfits.argmin()), len(second))]
    return chosen
