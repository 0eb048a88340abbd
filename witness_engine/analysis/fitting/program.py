"""The convex program behind a fit: the most standard errors below zero, after the allowances.

Its answer is only a proposal. The certificate and the test on other counts are checked elsewhere.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import cvxpy as cp
import numpy as np
from scipy import sparse

from witness_engine.analysis.fitting.costs import cost_of_settings, prices_of_projectors
from witness_engine.analysis.layout import as_row, from_row
from witness_engine.numerics.linalg import Array, Dims, partial_transpose
from witness_engine.numerics.partitions import Block, Partition, transposable_sides
from witness_engine.numerics.sdp import solve
from witness_engine.statistics.allowances import Allowances
from witness_engine.witness.certificate import Certificate, Entry, Reduction, Term, reduction

_SOLVER_OPTIONS = {"solver": "SCS", "eps": 1e-4, "max_iters": 2_000}
# An outcome that has not been seen may still occur, so its weight must not come free.
_NOISE_FLOOR = 0.02
# The p-value charges for the largest weight too, as much as this many events with that weight.
_RARE_EVENTS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """What the test's counts are expected to look like. The arrays have a row a projector.

    `rows` are the projectors, and `shots` is the count that a probability of 1 would give.
    """

    dims: Dims
    rows: Array
    probabilities: Array
    shots: Array


@dataclass(frozen=True, eq=False)
class FittedWeights:
    """W = Σ weights · projectors, whose certificate holds up to the solver's accuracy."""

    weights: Array
    certificate: Certificate


def fit_settings(
    forecast: Forecast,
    partitions: Sequence[Partition],
    allowances: Allowances,
    together: Array,
    rank: int = 1,
) -> FittedWeights | None:
    """For complete settings, whose outcomes follow each other in the forecast."""
    dims = forecast.dims
    weights, offset = cp.Variable(len(forecast.rows)), cp.Variable()
    value = offset + forecast.probabilities @ weights
    value += cost_of_settings(weights, forecast.probabilities, dims, allowances, together)
    operator = offset * as_row(np.eye(math.prod(dims))) + _sparse(forecast.rows.T) @ weights
    return _solve(value, weights, operator, forecast, partitions, rank)


def fit_projectors(
    forecast: Forecast,
    partitions: Sequence[Partition],
    allowances: Allowances,
    span: Array,
    rank: int = 1,
) -> FittedWeights | None:
    """For single projectors. The weights stay within the columns of `span`."""
    weights = cp.Variable(len(forecast.rows))
    constraints = [weights == span @ cp.Variable(span.shape[1])] if len(span) > len(span.T) else []
    costs = prices_of_projectors(forecast.probabilities, forecast.dims, allowances)
    value = forecast.probabilities @ weights + costs @ cp.abs(weights)
    operator = _sparse(forecast.rows.T) @ weights
    return _solve(value, weights, operator, forecast, partitions, rank, constraints)


def _solve(
    value: cp.Expression,
    weights: cp.Variable,
    operator: cp.Expression,
    forecast: Forecast,
    partitions: Sequence[Partition],
    rank: int,
    constraints: Sequence[cp.Constraint] = (),
) -> FittedWeights | None:
    """Minimise value + variance/2. Both scale with W, so this maximises −value/deviation."""
    dims, size = forecast.dims, math.prod(forecast.dims)
    unit = forecast.shots.sum() / size
    chances = (1 - _NOISE_FLOOR) * forecast.probabilities + _NOISE_FLOOR / size
    variance = cp.sum_squares(cp.multiply(np.sqrt(chances * unit / forecast.shots), weights))
    largest = cp.norm_inf(cp.multiply(_RARE_EVENTS * math.sqrt(unit) / forecast.shots, weights))

    witness = cp.Variable(size**2)
    parts = {
        partition: {kind: cp.Variable(size**2) for kind in _kinds(partition, rank)}
        for partition in partitions
    }
    real_form = _real_form(size)
    conditions = [*constraints, witness == operator]
    for terms in parts.values():
        rest = witness - sum(_term_map(dims, kind, rank) @ part for kind, part in terms.items())
        conditions += [
            cp.reshape(real_form @ part, (2 * size, 2 * size), "C") >> 0
            for part in (rest, *terms.values())
        ]
    problem = cp.Problem(cp.Minimize(value + (variance + cp.square(largest)) / 2), conditions)
    solve(problem, _SOLVER_OPTIONS, name="The fit's semidefinite program")
    if value.value is None or value.value >= 0:
        return None
    certificate = tuple(
        Entry(partition, tuple(_term(kind, _root(part)) for kind, part in terms.items()))
        for partition, terms in parts.items()
    )
    return FittedWeights(np.asarray(weights.value), certificate)


def _kinds(partition: Partition, rank: int) -> Sequence[Block | int]:
    """A term's kind is the side that it transposes, or the party that it traces."""
    return transposable_sides(partition) if rank == 1 else (0, 1)


def _term(kind: Block | int, factor: Array) -> Term | Reduction:
    return Reduction(kind, factor) if isinstance(kind, int) else Term(kind, factor)


def _root(part: cp.Variable) -> Array:
    """F such that F F† is the positive part of the solver's matrix."""
    values, vectors = np.linalg.eigh(from_row(np.asarray(part.value)))
    kept = max(1, int((values > 0).sum()))
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, -kept:]


def _unit_operators(size: int) -> Array:
    return np.array([from_row(row) for row in np.eye(size**2)])


@lru_cache(maxsize=2)
def _real_form(size: int) -> sparse.csr_array:
    """From an operator's row to [[Re, −Im], [Im, Re]], which has the same eigenvalues."""
    units = _unit_operators(size)
    blocks = np.block([[units.real, -units.imag], [units.imag, units.real]])
    return _sparse(blocks.reshape(size**2, -1).T)


def _term_map(dims: Dims, kind: Block | int, rank: int) -> sparse.csr_array:
    units = _unit_operators(math.prod(dims))
    if isinstance(kind, int):
        return _sparse(as_row(reduction(units, dims, kind, rank)).T)
    return _sparse(as_row(partial_transpose(units, dims, kind)).T)


def _sparse(matrix: Array) -> sparse.csr_array:
    return sparse.csr_array(np.where(np.abs(matrix) > 1e-13, matrix, 0))


Proposal = FittedWeights  # its name in version 0.1
