"""Where the search for a pair's witness starts: closed forms first, since a step is dear."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from witness_engine.certification.pair_terms import PairTerms
from witness_engine.numerics.linalg import Array, complex_normal, nearest_unitary
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.numerics.unbiased import unbiased_basis, unbiased_count
from witness_engine.training.pairs.problem import PairPoint, PairProblem

_SHAKE = 0.5


def textbook_points(problem: PairProblem, settings: int) -> Iterator[PairPoint]:
    """Textbook witnesses on the levels of the kets that stand out in the target."""
    for ket in _leading_kets(problem):
        frame = schmidt_bases(ket, problem.dims)
        for groups in _level_groupings(_levels_of(ket, problem.dims), problem.rank):
            yield textbook_point(problem.terms, frame, settings, groups)


def best_on_fewer_levels(
    problem: PairProblem, settings: int
) -> tuple[PairProblem, PairPoint] | None:
    """The textbook witness that reaches furthest if each reduction stays within its own group.

    Such a witness ignores every outcome outside the groups, and so most of the white noise.
    """
    found = []
    for ket in _leading_kets(problem) if problem.rank > 1 else ():
        frame = schmidt_bases(ket, problem.dims)
        for groups in _level_groupings(_levels_of(ket, problem.dims), problem.rank):
            if len(groups[0]) < max(problem.dims):
                levels = tuple(side[:, group] for group in groups for side in frame)
                fewer = replace(problem, levels=levels)
                found.append((fewer, textbook_point(fewer.terms, frame, settings, groups)))
    return max(found, key=lambda pair: round(pair[0].reach(pair[1]), 6), default=None)


def _levels_of(ket: Array, dims: Sequence[int]) -> int:
    return int((np.linalg.svd(ket.reshape(dims), compute_uv=False) > 1e-6).sum())


def best_distinct(problem: PairProblem, points: Sequence[PairPoint], count: int) -> list[PairPoint]:
    """The points that reach furthest, without those that tie or that see nothing."""
    seeing = (point for point in reversed(points) if problem.gain(point) > 1e-9)
    by_reach = {round(problem.reach(point), 6): point for point in seeing}
    return [by_reach[reach] for reach in sorted(by_reach, reverse=True)[:count]]


def _leading_kets(problem: PairProblem) -> Iterator[Array]:
    """The likeliest ket, and for a mixed target the one that a certificate sees best."""
    values, vectors = np.linalg.eigh(problem.target)
    yield vectors[:, -1]
    if values[-1] < 1 - 1e-9:
        ket = problem.terms.violation(problem.target)[1]
        if problem.rank == 1:  # the partial transpose is negative on the singlet of its two levels
            left, _, right = np.linalg.svd(ket.reshape(problem.dims))
            ket = np.kron(left[:, 0], right[1].conj()) - np.kron(left[:, 1], right[0].conj())
        yield ket


def schmidt_bases(ket: Array, dims: Sequence[int]) -> tuple[Array, Array]:
    """Bases in which the ket is Σ s_k |kk⟩ with s falling. They stay plain where they can."""
    amplitudes = ket.reshape(dims)
    present = np.abs(amplitudes) > 1e-12
    if max(present.sum(axis=0).max(), present.sum(axis=1).max()) > 1:
        left, _, right = np.linalg.svd(amplitudes)
        return left, right.T
    order = np.argsort(-np.abs(amplitudes[present]).round(12), kind="stable")
    left, right = (
        np.eye(size, dtype=complex)[:, list(dict.fromkeys([*levels[order], *range(size)]))]
        for size, levels in zip(dims, present.nonzero(), strict=True)
    )
    right[:, : len(order)] *= np.exp(1j * np.angle(amplitudes[present][order]))
    return left, right


def _level_groupings(levels: int, rank: int) -> list[list[range]]:
    """Ways to use the levels: in equal groups and a remainder, or only the first few."""
    groupings = []
    for size in range(levels, rank, -1):
        groups = [range(first, min(first + size, levels)) for first in range(0, levels, size)]
        groups = [group for group in groups if len(group) > rank]
        groupings += [groups, groups[:1]] if len(groups) > 1 else [groups]
    return groupings


def textbook_point(
    terms: PairTerms, frame: Sequence[Array], settings: int, groups: Sequence[range]
) -> PairPoint:
    """The textbook witness of unbiased bases on each group of the frame's levels, summed.

    The projectors P on equal outcomes of m bases obey ΣP ≤ 1 + (m − 1)|Φ⟩⟨Φ|, so the fidelity
    bound proves it. Settings past the last named basis get no weight.
    """
    bases = [np.tile(side, (settings, 1, 1)) for side in frame]
    weights, factors = np.zeros((settings, *terms.dims)), []
    for group in groups:
        size, own = len(group), slice(group.start, group.stop)
        used = min(settings, unbiased_count(size))
        for index in range(settings):
            basis = unbiased_basis(index % used, size)
            bases[0][index, :, own] = frame[0][:, own] @ basis
            bases[1][index, :, own] = frame[1][:, own] @ basis.conj()
        bound, proof = terms.fidelity_bound(
            (frame[0][:, own] @ frame[1][:, own].T).ravel() / size**0.5
        )
        factors.append(np.sqrt(used - 1) * proof)
        weights[:used, own, own] -= np.eye(size)
        weights[0, own, own] += 1
        # A transpose stays within the group, but a plain reduction covers the whole traced party.
        beside = own if terms.rank == 1 or terms.levels else slice(None)
        weights[0, own, beside] += (used - 1) * bound / 2
        weights[0, beside, own] += (used - 1) * bound / 2
    return PairPoint(tuple(bases), weights, np.concatenate(factors, 0 if terms.levels else 2))


def points_for_bases(problem: PairProblem, bases: Sequence[Array]) -> Iterator[PairPoint]:
    """Weights for given bases: on each setting's best matching of outcomes, or by their chances."""
    settings = PairSettings(bases)
    tables = settings.probabilities(problem.target)
    contrast = tables - tables.mean(axis=(1, 2), keepdims=True)
    if np.abs(contrast).max() < 1e-9:
        return
    matched = matchings(tables)
    strengths = (matched * contrast).sum(axis=(1, 2), keepdims=True)
    for weights in (-1.0 * matched * (strengths > strengths.max() / 3), -contrast):
        yield PairPoint(
            tuple(bases), weights, problem.terms.for_lowest_ket(settings.operator(weights))
        )


def matchings(tables: Array) -> Array:
    """For each table, the likeliest cells of which no two share a row or a column."""
    from scipy.optimize import linear_sum_assignment

    matched = np.zeros(tables.shape, bool)
    for cells, table in zip(matched, tables, strict=True):
        cells[linear_sum_assignment(table, maximize=True)] = True
    return matched


def perturb_bases(problem: PairProblem, point: PairPoint, rng: np.random.Generator) -> PairPoint:
    """The point with its bases turned at random, the two parties' in step, and new weights."""
    levels = min(problem.dims)
    noise = _SHAKE * complex_normal(rng, len(point.weights), levels, levels) / np.sqrt(levels)
    noise[0] *= 0.1  # the Schmidt bases are nearly always worth keeping
    turn = nearest_unitary(np.eye(levels) + noise)
    bases = [side.copy() for side in point.bases]
    bases[0][..., :levels] = bases[0][..., :levels] @ turn
    bases[1][..., :levels] = bases[1][..., :levels] @ turn.conj()
    return next(points_for_bases(problem, bases), point)
