"""The lanes of a search: groups of starts that share a frame and a symmetry."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from witness_engine.linalg import complex_normal, dagger, outcome_probabilities
from witness_engine.training.certified import starts
from witness_engine.training.certified.frames import lab_frame, natural_frame, seen_in
from witness_engine.training.certified.problem import Batch, Problem, party_bases
from witness_engine.training.certified.starts import Start
from witness_engine.training.certified.symmetry import Symmetry
from witness_engine.training.request import Request
from witness_engine.witness import Witness

# Ranks as shares of D. Lower ones cost tolerance on hypergraph states.
_POSITIVE_RANK = 0.75
_FACTOR_RANK = 0.6


@dataclass(frozen=True, eq=False)
class Lane:
    problem: Problem
    batch: Batch


def opening_lanes(request: Request, smaller: Witness | None = None) -> list[Lane]:
    """The starts for a request, cheapest lanes first. `smaller` has fewer settings to build on."""
    rng = np.random.default_rng(request.seed)
    target = request.target
    general = Problem(target, lab_frame(target), request.rules_out, Symmetry.none(target.dims))
    if request.bases is not None:
        plans = [(replace(general, turning=False), [list(map(list, request.bases))])]
    elif smaller is not None:
        kept = [list(setting.bases) for setting in smaller.settings]
        added = starts.random_starts(target.dims, request.settings - len(kept), rng)
        count = _start_count(general, request.settings, 1)
        plans = [(general, [kept + extra for extra in islice(added, count)])]
    else:
        plans = [
            _plain_plan(general, request.settings, rng),
            *_plans(general, request.settings, rng),
        ]
    lanes = (Lane(problem, _first_batch(problem, chosen, rng)) for problem, chosen in plans)
    return [lane for lane in lanes if len(lane.batch)]


def _plain_plan(
    general: Problem, settings: int, rng: np.random.Generator
) -> tuple[Problem, list[Start]]:
    """Textbook settings that never turn. Where they tie with the best, a lab prefers them."""
    start = next(_structured_starts(general, settings, rng)[0])
    columns = [np.array(column).tobytes() for column in zip(*start, strict=True)]
    return replace(general, symmetry=_symmetry(general).refined(columns), turning=False), [start]


def _plans(
    general: Problem, settings: int, rng: np.random.Generator
) -> list[tuple[Problem, list[Start]]]:
    frame = natural_frame(general.target, rng)
    natural = replace(general, target=seen_in(general.target, frame), frame=frame)
    home = min(natural, general, key=lambda problem: len(_symmetry(problem).classes))
    symmetry, dims = _symmetry(home), general.target.dims
    at_random = starts.random_starts(dims, settings, rng)
    shared_axes = starts.shared_axis_starts(dims, settings, rng)
    structured = _structured_starts(natural, settings, rng)

    def plan(
        problem: Problem, share: float, *sources: Iterator[Start]
    ) -> tuple[Problem, list[Start]]:
        return problem, list(islice(_in_turn(sources), _start_count(problem, settings, share)))

    if symmetry.trivial:
        in_lab = _structured_starts(general, settings, rng)[0]
        moved = (
            [[dagger(f) @ b for f, b in zip(frame, row, strict=True)] for row in s] for s in in_lab
        )
        return [plan(natural, 2, *structured, at_random, moved, shared_axes, at_random)]
    textbook = starts.textbook_starts(dims, settings)
    return [
        plan(replace(home, symmetry=symmetry), 1.2, textbook, shared_axes, shared_axes, at_random),
        *(plan(replace(home, symmetry=part), 0.6, at_random) for part in symmetry.broken()),
        plan(natural, 0.6, structured[0], at_random),
    ]


def _structured_starts(
    problem: Problem, settings: int, rng: np.random.Generator
) -> list[Iterator[Start]]:
    textbook = starts.textbook_starts(problem.target.dims, settings)
    if max(problem.target.dims) > 2:
        return [textbook]
    return [starts.pauli_starts(problem.target, settings, rng), textbook]


def _symmetry(problem: Problem) -> Symmetry:
    """The target's symmetry, where it saves work: only `biseparable` has cuts to spare."""
    if problem.rules_out == "biseparable" and problem.target.parties > 2:
        return Symmetry.of(problem.target)
    return Symmetry.none(problem.target.dims)


def _start_count(problem: Problem, settings: int, share: float) -> int:
    """Dearer problems get fewer starts, but more time in all."""
    return max(1, round(share * min(14, 6 / math.sqrt(problem.step_cost(settings)))))


def _in_turn(sources: Sequence[Iterator[Start]]) -> Iterator[Start]:
    """One start from each source in turn. At least one source never runs out."""
    while True:
        for source in sources:
            yield from islice(source, 1)


def _first_batch(problem: Problem, chosen: list[Start], rng: np.random.Generator) -> Batch:
    """Weights follow the target's own outcome probabilities. A start that sees none is left out."""
    dims, size = problem.target.dims, problem.target.dimension
    bases = np.tile(
        np.eye(max(dims), dtype=complex), (len(chosen), len(chosen[0]), len(dims), 1, 1)
    )
    for corner, leader in zip(party_bases(bases, dims), problem.symmetry.leaders, strict=True):
        corner[:] = [[setting[leader] for setting in start] for start in chosen]
    probabilities = outcome_probabilities(problem.target.matrix, party_bases(bases, dims))
    contrast = (probabilities - 1 / size) @ problem.symmetry.outcome_average
    gain = np.square(contrast).sum(axis=(1, 2))
    seeing = gain > 1e-8
    rows, cuts, terms = seeing.sum(), len(problem.sides), len(problem.sides[0])

    def small_factors(rank_share: float, *shape: int) -> np.ndarray:
        rank = math.ceil(rank_share * size)
        spread = 0.3 / math.sqrt(rank * math.prod(shape[2:]))
        return (spread * complex_normal(rng, *shape, size, rank)).astype(np.complex64)

    # Single precision halves the time. The proof is redone in double precision.
    return Batch(
        bases=bases[seeing].astype(np.complex64),
        weights=(-contrast[seeing] / gain[seeing, None, None]).astype(np.float32),
        positive=small_factors(_POSITIVE_RANK, rows, cuts),
        factors=small_factors(_FACTOR_RANK, rows, cuts, terms),
        multipliers=np.zeros((rows, cuts, size, size), np.complex64),
        estimate=np.full(rows, 0.3),
    )
