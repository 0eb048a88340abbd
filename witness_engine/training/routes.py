"""Which search a request gets: that of a pair, the symmetric one, the general one, or two."""

import time
from dataclasses import replace

from witness_engine.errors import NoWitnessError
from witness_engine.progress import Monitor, Progress
from witness_engine.states import MAX_PARTIES, SymmetricState
from witness_engine.training.certified.search import search
from witness_engine.training.found import TIE, Found, progress_values
from witness_engine.training.pairs.search import pair_search, suits_pair_search
from witness_engine.training.request import Request
from witness_engine.training.symmetric.frames import symmetric_view
from witness_engine.training.symmetric.lifting import lift_witness, shared_axes
from witness_engine.training.symmetric.search import symmetric_search
from witness_engine.training.tidy_axes import tidy_axes
from witness_engine.training.workers import Workers
from witness_engine.witness.record import Witness


def certified_search(
    request: Request, workers: Workers, monitor: Monitor, smaller: Witness | None = None
) -> Found:
    """The best proved witness that the searches find. `smaller` has fewer settings to build on."""
    found = _best_found(request, workers, monitor, smaller)
    return found if request.bases else replace(found, witness=tidy_axes(found.witness))


def _best_found(
    request: Request, workers: Workers, monitor: Monitor, smaller: Witness | None
) -> Found:
    target = request.target
    if isinstance(target, SymmetricState):
        fixed = [row[0] for row in request.bases] if request.bases else None
        kept = [setting.bases[0] for setting in smaller.settings] if smaller else []
        return symmetric_search(request, target, workers, monitor, fixed, kept)
    if suits_pair_search(request):
        return pair_search(request, workers, monitor, smaller)
    view = symmetric_view(target) if _worth_symmetric(request) and not smaller else None
    fixed = shared_axes(request.bases, view[1]) if view and request.bases else None
    if view is None or (request.bases and not fixed):
        return search(request, workers, monitor, smaller)

    started, limit = time.monotonic(), request.max_seconds
    share = 0.9 if target.parties == MAX_PARTIES else 0.3
    first = replace(request, max_seconds=limit and share * limit)
    try:
        found = symmetric_search(first, view[0], workers, monitor.part(0, share), fixed)
        found = replace(found, witness=lift_witness(found.witness, target, view[1], request.bases))
    except NoWitnessError:
        found = None
    # At seven qubits the general search takes minutes, so it runs only if asked to or needed.
    usable = found and request.goal.tolerance(found.witness.shot_model)
    if found and usable and target.parties == MAX_PARTIES and limit is None:
        return found
    rest = replace(request, max_seconds=limit and max(limit - time.monotonic() + started, 1e-3))
    second = _showing_the_better(request, monitor.part(share, 1), found)
    try:
        return _better(request, search(rest, workers, second), found)
    except NoWitnessError:
        if found is None:
            raise
        return replace(found, complete=found.complete and not (limit or monitor.cancelled()))


def _worth_symmetric(request: Request) -> bool:
    """With few qubits and white noise, the general search's symmetric group does as well."""
    return request.rules_out == "biseparable" and (
        request.target.parties > 4 or request.noise == "local"
    )


def _showing_the_better(request: Request, monitor: Monitor, found: Found | None) -> Monitor:
    """The live curves stay at the first search's result until the second passes it."""
    if found is None:
        return monitor
    model = found.witness.shot_model
    held = progress_values(request.goal, model, request.goal.merit(model))
    *_, aim = held

    def report(progress: Progress) -> None:
        ahead = progress.values.get(aim, 0) > held[aim]
        monitor.report(progress if ahead else replace(progress, values=held))

    return replace(monitor, report=report)


def _better(request: Request, general: Found, symmetric: Found | None) -> Found:
    if symmetric is None:
        return general
    ahead, behind = (request.goal.merit(found.witness.shot_model) for found in (symmetric, general))
    # A tie goes to the general search, which prefers textbook settings.
    best = symmetric if ahead > behind + TIE * (behind > 0) else general
    return Found(best.witness, general.complete and symmetric.complete)
