"""Write a witness in terms of what was measured.

No choice here looks at how a setting's counts fall among its outcomes, which is what keeps the
p-value a bound.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from witness_engine.analysis.estimators import ByProjector, BySetting, Estimator
from witness_engine.analysis.layout import (
    KET_ROUNDING,
    Layout,
    as_row,
    bases_by_party,
    from_row,
    projector_rows,
)
from witness_engine.analysis.missing import describe_missing
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, dagger, kron
from witness_engine.witness.record import Setting, Witness

MAX_MATRIX_ENTRIES = 20_000_000

# The share of a witness that may lie outside the data's span, because files round their kets.
_ROUNDED_SHARE = 1e-2
# Rounded kets span faint directions that the true ones do not, and reaching along those takes huge
# weights. So they are first left out, and used only if the witness cannot do without them.
_ROUNDED_CUTOFF = 2 * KET_ROUNDING
_RANK_CUTOFF = 1e-7


@dataclass(frozen=True, eq=False)
class Expansion:
    """`residual` bounds the part of W that the estimator leaves out or gets wrong."""

    estimator: Estimator
    residual: float
    note: str


def expand(witness: Witness, layout: Layout, numbers: Array) -> Expansion:
    """Use the witness's own settings, or else other complete ones, or else single projectors."""
    tolerance = _ROUNDED_SHARE * (witness.scale or _norm(witness.operator))
    if layout.settings:
        # An empty setting keeps a small share, so that the span does not depend on the counts.
        shots = np.array([numbers[setting.positions].sum() for setting in layout.settings])
        shares = np.maximum(shots / max(shots.max(), 1), 1e-6)
        expansion = _in_own_settings(witness, layout, shares)
        if expansion and expansion.residual <= tolerance:
            return expansion
        for cutoff in () if layout.selective else (_ROUNDED_CUTOFF, _RANK_CUTOFF):
            expansion = _in_other_settings(witness, layout, shares, cutoff)
            if expansion.residual <= tolerance:
                return expansion
    if not layout.pooled:
        raise InputError(describe_missing(witness, layout))
    rows = pooled_rows(layout)
    normaliser = find_normaliser(layout, rows)
    for cutoff in (_ROUNDED_CUTOFF, _RANK_CUTOFF):
        weights = projector_expander(layout, rows, cutoff) @ as_row(witness.operator)
        if (residual := _norm(witness.operator - from_row(weights @ rows))) <= tolerance:
            break
    if normaliser is None or residual > tolerance:
        raise InputError(describe_missing(witness, layout, rows))
    ceiling = float(np.linalg.eigvalsh(witness.operator)[-1])
    expected = rows @ as_row(witness.target.matrix)
    return Expansion(
        ByProjector(layout.dims, weights, normaliser, layout.seconds, ceiling, expected),
        residual,
        f"The settings are not complete, so the witness is expanded in the {len(rows)} measured "
        "projectors. This assumes that the source's rate was steady, up to the drift allowed for.",
    )


def pooled_rows(layout: Layout) -> Array:
    """A row for each measured projector."""
    limit = MAX_MATRIX_ENTRIES // math.prod(layout.dims) ** 2
    if len(layout.labels) > limit:
        raise InputError(
            f"With incomplete settings, at most {limit:,} projectors of this size can be "
            f"analysed, not {len(layout.labels):,}. Measure every outcome of each setting."
        )
    return projector_rows(layout.kets)


def projector_expander(layout: Layout, rows: Array, cutoff: float = _RANK_CUTOFF) -> Array:
    """The map from an operator's row to the weights with the least variance on white noise."""
    scales = np.sqrt(layout.seconds)[:, None]
    return scales * np.linalg.pinv((scales * rows).T, rcond=cutoff)


def find_normaliser(layout: Layout, rows: Array) -> Array | None:
    """Weights that add the projectors up to the identity: complete bases, where there are any."""
    normaliser = np.zeros(len(rows))
    for setting in layout.settings:
        normaliser[setting.positions] = 1 / len(layout.settings)
    if layout.settings:
        return normaliser
    identity = as_row(np.eye(math.prod(layout.dims)))
    for cutoff in (_ROUNDED_CUTOFF, _RANK_CUTOFF):
        normaliser = projector_expander(layout, rows, cutoff) @ identity
        if np.abs(normaliser @ rows - identity).max() < 2 * KET_ROUNDING:
            return normaliser
    return None


def _in_own_settings(witness: Witness, layout: Layout, shares: Array) -> Expansion | None:
    """Find each setting up to phases and the order of outcomes. Repeats share its weights."""
    measured = bases_by_party(layout.settings)
    weights = np.zeros((len(shares), witness.target.dimension))
    offset = witness.offset
    for setting in witness.settings:
        if not np.ptp(setting.weights):
            offset += setting.weights[0]
            continue
        rows = _closest_rows(setting, measured)
        if not len(rows):
            return None
        for row in rows:
            levels = [
                np.abs(dagger(basis) @ bases[row]).argmax(axis=0)
                for basis, bases in zip(setting.bases, measured, strict=True)
            ]
            reordered = setting.weights.reshape(layout.dims)[np.ix_(*levels)].ravel()
            weights[row] += reordered * shares[row] / shares[rows].sum()
    used = weights.any(axis=1).sum() * witness.target.dimension
    note = f"The witness's settings use {used:,} of the {len(layout.labels):,} measured projectors."
    return _by_setting(witness, layout, offset, weights, note if used < len(layout.labels) else "")


def _closest_rows(setting: Setting, measured: list[Array]) -> Array:
    rows = np.arange(len(measured[0]))
    distances = np.zeros(len(rows))
    for basis, bases in zip(setting.bases, measured, strict=True):
        overlaps = np.sort(np.abs(dagger(basis) @ bases[rows]), axis=1)
        distances = np.maximum(distances, overlaps[:, -2].max(axis=1))
        rows, distances = rows[distances < KET_ROUNDING], distances[distances < KET_ROUNDING]
    return rows[distances <= distances.min(initial=1) + 1e-12]


def _in_other_settings(witness: Witness, layout: Layout, shares: Array, cutoff: float) -> Expansion:
    """The expansion with the least variance on white noise.

    Terms that act on different sets of parties are orthogonal, so each set is a small problem.
    """
    dims = layout.dims
    limit = MAX_MATRIX_ENTRIES // math.prod((size**2 - 1) * (size - 1) for size in dims)
    if len(shares) > limit:
        raise InputError(
            f"The witness's own settings are missing, and it can be expanded in at most {limit:,} "
            f"others of this size, not {len(shares):,}."
        )
    contrasts = [_orthonormal_from(np.ones(size)) for size in dims]
    frames = [_orthonormal_from(np.eye(size).ravel()) for size in dims]
    # For each party and setting, the traceless observables in the party's operator frame.
    observables = [
        (frame.T @ _local_projectors(bases) @ contrast)[:, 1:, 1:]
        for frame, bases, contrast in zip(
            frames, bases_by_party(layout.settings), contrasts, strict=True
        )
    ]
    wanted = _in_frames(witness, frames)
    found = np.zeros((len(shares), *dims))
    scales = np.sqrt(shares)[:, None, None]
    for acts in product((False, True), repeat=len(dims)):
        if not any(acts):
            continue
        part = tuple(slice(1, None) if act else slice(1) for act in acts)
        columns = scales * kron(own for own, act in zip(observables, acts, strict=True) if act)
        solution = np.linalg.lstsq(np.hstack(list(columns)), wanted[part].ravel(), cutoff)[0]
        block = found[:, *part]
        block[...] = (solution.reshape(len(shares), 1, -1) * scales).reshape(block.shape)
    weights = found.reshape(len(shares), -1) @ kron(contrasts).T
    weights[np.abs(weights).max(axis=1) < 1e-13 * np.abs(weights).max()] = 0
    offset = float(np.trace(witness.operator).real) / witness.target.dimension
    note = "The witness's own settings were not all measured, so it is expanded in those that were."
    return _by_setting(witness, layout, offset, weights, note)


def _orthonormal_from(first: Array) -> Array:
    """Orthonormal columns, of which the first points along `first`."""
    columns = np.linalg.qr(first[:, None], mode="complete")[0]
    return columns * np.sign(columns[:, 0] @ first)


def _local_projectors(bases: Array) -> Array:
    """For each basis, a column for the projector of each outcome."""
    kets = bases.swapaxes(1, 2)[..., None]
    return as_row(kets * dagger(kets)).swapaxes(1, 2)


def _in_frames(witness: Witness, frames: list[Array]) -> Array:
    """The coordinates of W in the product of the parties' operator frames, an axis a party."""

    def trace_out(tensor: Array, frame: Array) -> Array:
        size = math.isqrt(len(frame))
        rest = len(tensor) // size
        operators = np.array([from_row(column) for column in frame.T])
        blocks = tensor.reshape(size, rest, size, rest, -1)
        return np.einsum("aibjk,lba->ijkl", blocks, operators, optimize=True)

    coordinates = reduce(trace_out, frames, witness.operator)
    return coordinates.real.reshape([len(frame) for frame in frames])


def _by_setting(
    witness: Witness, layout: Layout, offset: float, weights: Array, note: str
) -> Expansion:
    # The residual is computed from scratch, so no slip in the matching can go unpaid.
    rest = witness.operator - offset * np.eye(witness.target.dimension)
    for setting, row in zip(layout.settings, weights, strict=True):
        if row.any():
            rest -= Setting(setting.bases, row).operator
    rounding = np.ptp(weights, axis=1) @ [setting.rounding for setting in layout.settings]
    return Expansion(BySetting.of(layout, offset, weights, witness), _norm(rest) + rounding, note)


def _norm(hermitian: Array) -> float:
    return float(np.abs(np.linalg.eigvalsh(hermitian)).max())
