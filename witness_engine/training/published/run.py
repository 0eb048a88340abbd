"""A whole run of a published method: train the prototype, then shift it until it is valid."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from witness_engine.certification import seek_certificate
from witness_engine.certification.correction import just_valid, thorough_search
from witness_engine.errors import NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.progress import SILENT, Monitor, Progress
from witness_engine.training.published.memory import check_published, start_count
from witness_engine.training.published.parameters import DETAILS_KEY, Parameters
from witness_engine.training.published.starts import starts_near
from witness_engine.training.published.stopping import Descent, descend
from witness_engine.training.published.training_sets import AdversarialStates, Eigenstates
from witness_engine.training.request import Request
from witness_engine.witness.record import ROUNDING, Witness
from witness_engine.witness.seesaw import lowest_product_state

# Of `max_seconds`, training may use this share and DMSO the rest.
_TRAINING_SHARE = 0.8
# The certificate search may stop this far, in tolerance, below the see-saw's bound.
_PROOF_MARGIN = 1e-5


@dataclass(frozen=True, kw_only=True)
class PublishedRun:
    """`witness` is None when the shifted prototype does not detect the target.

    `step_seconds` is the mean time of a training step. `seconds` is the whole run, with the import
    of TensorFlow if this run caused it.
    """

    witness: Witness | None
    steps: int
    ended_by: str
    step_seconds: float
    seconds: float


def train_published(request: Request, monitor: Monitor = SILENT) -> Witness:
    """Train by `request.method`. The result is `proved` or `searched`, even after a cancel."""
    run = run_published(request, monitor)
    if run.witness is None:
        raise NoWitnessError(
            f"The {request.method} method found no witness with {request.settings} settings: "
            f"after {run.steps:,} steps ({run.ended_by}) and the final shift, the target is not "
            "detected. Try the certified method, more settings or another seed."
        )
    return run.witness


def run_published(request: Request, monitor: Monitor = SILENT) -> PublishedRun:
    """`train_published`, with the counts and times that a benchmark needs."""
    check_published(request)
    with threadpool_limits(1):  # a sum must not depend on the number of cores
        return _run(request, monitor)


def _run(request: Request, monitor: Monitor) -> PublishedRun:
    started = time.perf_counter()

    def timed(part: Monitor, share: float) -> Monitor:
        deadline = started + share * (request.max_seconds or math.inf)
        return Monitor(part.report, lambda: part.cancelled() or time.perf_counter() > deadline)

    monitor.report(Progress(0, "Loading TensorFlow"))
    from witness_engine.training.published.dmso import lowest_mixture

    rng = np.random.default_rng(request.seed)
    trained, descent = _train(request, rng, timed(monitor.part(0, 0.7), _TRAINING_SHARE))
    monitor.report(Progress(0.7, "Choosing among the starts"))
    parameters = max(trained, key=lambda each: _rough_tolerance(_prototype(request, each)))
    prototype = _prototype(request, parameters)
    dmso = lowest_mixture(
        prototype.operator, prototype.dims, request.rules_out, rng, timed(monitor.part(0.7, 0.9), 1)
    )
    witness = _shifted(prototype, min(dmso.value, dmso.product.value), monitor.part(0.9, 1))
    if witness is not None:
        details = {
            "starts": len(trained),
            "steps": descent.steps,
            "ended_by": descent.ended_by,
            "dmso_steps": dmso.descent.steps,
            "tolerance_by_dmso_alone": replace(
                prototype, offset=prototype.offset - dmso.value
            ).noise_tolerance,
            DETAILS_KEY: parameters.matched_to(witness).to_dict(),
        }
        witness = replace(witness, details=details)
    return PublishedRun(
        witness=witness,
        steps=descent.steps,
        ended_by=descent.ended_by,
        step_seconds=descent.seconds / max(descent.steps - 1, 1),
        seconds=time.perf_counter() - started,
    )


def _train(
    request: Request, rng: np.random.Generator, monitor: Monitor
) -> tuple[list[Parameters], Descent]:
    from witness_engine.training.published.ansatz import Ansatz
    from witness_engine.training.published.dmso import Mixture

    target, count = request.target, start_count(request)
    starts = starts_near(target, request.settings, request.method, count, rng)
    ansatz = Ansatz(target, starts, request.method)
    states: AdversarialStates | Eigenstates
    if request.method == "adversarial":
        adversaries = Mixture(target.dims, request.rules_out, rng, count)
        states = AdversarialStates(target.dimension, adversaries.step, count)
    else:
        states = Eigenstates(target.dims)

    def step() -> Array:
        return ansatz.step(states.lowest(ansatz.operators))

    descent = descend(step, request.method, "Training the prototype", monitor)
    return ansatz.parameters(), descent


def _prototype(request: Request, parameters: Parameters) -> Witness:
    return Witness(
        target=request.target,
        settings=parameters.settings(),
        offset=parameters.bias,
        rules_out=request.rules_out,
        method=request.method,
        shots=request.shots,
    )


def _rough_tolerance(prototype: Witness) -> float:
    """What the final shift would leave, by a short search. It only ranks the starts."""
    lowest = lowest_product_state(
        prototype.operator, prototype.dims, prototype.partitions, starts=8, sweeps=40
    )
    return replace(prototype, offset=prototype.offset - lowest.value).noise_tolerance


def _shifted(prototype: Witness, dmso_value: float, monitor: Monitor) -> Witness | None:
    """The final shift. It is never cut short, since the witness's validity rests on it."""
    monitor.report(Progress(0, "See-saw search over every cut"))
    lowest = min(dmso_value, thorough_search(prototype).value)
    if replace(prototype, offset=prototype.offset - lowest).noise_tolerance <= ROUNDING:
        return None
    certificate = seek_certificate(
        prototype.operator,
        prototype.dims,
        prototype.partitions,
        goal=lowest - _PROOF_MARGIN * prototype.scale,
        monitor=Monitor(monitor.report),
    )
    return just_valid(prototype, lowest, certificate).rescaled()
