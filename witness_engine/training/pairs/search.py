"""From a request for a pair to its witness."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from witness_engine.errors import NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.progress import Monitor, Progress
from witness_engine.states import MAX_DIMENSION
from witness_engine.statistics.outcomes import JointOutcomes
from witness_engine.statistics.shots import ShotModel
from witness_engine.training.finishing import SAFETY, plain_phases, trim_factor
from witness_engine.training.found import LEAST_TOLERANCE, TIE, Found, nothing_found
from witness_engine.training.pairs import starts
from witness_engine.training.pairs.descent import STEPS_A_PASS, refine_points
from witness_engine.training.pairs.problem import PairPoint, PairProblem
from witness_engine.training.request import Request
from witness_engine.training.workers import Workers
from witness_engine.witness.record import Setting, Witness

_LEAST_SECONDS, _MOST_SECONDS, _STEPS_WANTED = 3, 50, 700
_PASSES_A_START = 12
_MOST_STARTS = 12


def suits_pair_search(request: Request) -> bool:
    """Whether this search answers the request, and not the general one with its many starts."""
    large = request.target.parties == 2 and request.target.dimension > MAX_DIMENSION
    return large or request.claim.rank > 1


def pair_search(
    request: Request, workers: Workers, monitor: Monitor, smaller: Witness | None = None
) -> Found:
    """The best proved witness that the search finds. `smaller` has fewer settings to build on."""
    deadline = time.time() + (request.max_seconds or math.inf)
    target, rng = request.target, np.random.default_rng(request.seed)
    problem = PairProblem(
        dims=target.dims,
        rank=request.claim.rank,
        price=min(request.goal.price(target.dims), 1),
        target=target.matrix,
        local=request.noise == "local",
    )
    if problem.terms.violation(target.matrix)[0] < 1e-10:
        raise NoWitnessError(
            f"No witness was found: no certificate can prove {request.claim.shows} for this "
            "target, with any number of settings. The target may still have it."
        )
    monitor.report(Progress(0, "trying textbook witnesses"))
    step_seconds = problem.step_seconds(request.settings)
    seconds = min(_LEAST_SECONDS + _STEPS_WANTED * step_seconds, _MOST_SECONDS)
    passes = int(seconds / step_seconds / STEPS_A_PASS)
    count = min(max(passes // _PASSES_A_START, 1), _MOST_STARTS)
    if request.bases:
        opening = list(starts.points_for_bases(problem, _stacks(request.bases)))
    elif smaller:
        rows = [setting.bases for setting in smaller.settings]
        rows += rows[-1:] * (request.settings - len(rows))
        opening = list(starts.points_for_bases(problem, _stacks(rows)))
    else:
        opening = list(starts.textbook_points(problem, request.settings))
    opening = starts.best_distinct(problem, opening, max(2 * count // 3, 1))

    def stopped() -> bool:
        return monitor.cancelled() or time.time() >= deadline

    chosen = list(opening)
    if not request.bases:
        spare = range(count - len(opening) if opening else 0)
        chosen += [starts.perturb_bases(problem, opening[n % len(opening)], rng) for n in spare]
    watch = Monitor(monitor.report, stopped)
    ends = refine_points(
        problem, chosen, passes, rng, watch, turning=not request.bases, run=workers.map
    )
    # Where a textbook witness ties with the best, a lab prefers it.
    found = [(problem, point, TIE) for point in opening] + [(problem, end, 0.0) for end in ends]
    if not request.bases and (confined := _confined_start(request, problem, opening)):
        fewer, start = confined
        (end,) = refine_points(
            fewer, [start], min(passes, _PASSES_A_START), rng, watch, turning=True, run=workers.map
        )
        found += [(fewer, start, 0.0), (fewer, end, -TIE)]  # only these need the newest format
    if found:
        best = max(found, key=lambda entry: _merit(request, *entry[:2]) + entry[2])
        witness = _witness(request, *best[:2])
        if witness.noise_tolerance >= LEAST_TOLERANCE and witness.proved_floor >= 0:
            return Found(witness, complete=not stopped())
    raise nothing_found(request, stopped())


def _confined_start(
    request: Request, problem: PairProblem, opening: Sequence[PairPoint]
) -> tuple[PairProblem, PairPoint] | None:
    """A start with reductions on fewer levels, if it beats the others as they stand."""
    # Ignoring levels costs more signal than it saves noise, unless most of them can go.
    if max(problem.dims) <= 2 * problem.rank:
        return None
    best = starts.best_on_fewer_levels(problem, request.settings)
    to_beat = max(map(problem.reach, opening), default=0.0)
    return best if best and best[0].reach(best[1]) > to_beat else None


def _stacks(rows: Sequence[Sequence[Array]]) -> list[Array]:
    return [np.array(side, complex) for side in zip(*rows, strict=True)]


def _merit(request: Request, problem: PairProblem, point: PairPoint) -> float:
    weights, chances = (
        table.reshape(request.settings, -1) for table in (point.weights, problem.tables(point))
    )
    gain = problem.gain(point)
    classes = JointOutcomes(problem.dims)
    model = ShotModel(problem.offset(point) / gain, weights / gain, chances, None, classes)
    return request.goal.merit(model)


def _witness(request: Request, problem: PairProblem, point: PairPoint) -> Witness:
    """Its offset comes from the certificate as it is saved."""
    gain = problem.gain(point)
    weights = point.weights.reshape(request.settings, -1) / gain
    rows = request.bases or zip(*map(plain_phases, point.bases), strict=True)
    factors = [trim_factor(factor) for factor in point.factors / math.sqrt(gain)]
    unshifted = Witness(
        target=request.target,
        settings=tuple(map(Setting, rows, weights - weights.mean(axis=1, keepdims=True))),
        offset=0.0,
        rules_out=request.rules_out,
        certificate=(problem.terms.entry(factors),),
        method="certified",
        shots=request.shots,
    )
    return replace(unshifted, offset=SAFETY - unshifted.proved_floor)
