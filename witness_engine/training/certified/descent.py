"""The unit of work that a worker does: some stages of descent on one batch."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.numerics.lbfgs import Lbfgs
from witness_engine.training.certified.cost import PLAIN, Conditions
from witness_engine.training.certified.objective import Objective
from witness_engine.training.certified.problem import Problem, StartBatch
from witness_engine.training.certified.proof import Candidate


@dataclass(frozen=True, kw_only=True)
class Stage:
    """`passes` runs of `steps` L-BFGS steps, with the multipliers updated after each.

    `least_price` is charged for Σσ even with unlimited shots: early on it steers clear of huge
    cancelling weights. With `fresh`, the multipliers start from zero. A pass that moves no estimate
    by `settled` is the last.
    """

    stiffness: float
    passes: int
    steps: int
    least_price: float
    memory: int = 6
    turning: bool = True
    fresh: bool = False
    settled: float = 2e-5


def descend(
    problem: Problem,
    batch: StartBatch,
    stages: Sequence[Stage],
    price: float,
    deadline: float,
    conditions: Conditions = PLAIN,
) -> tuple[StartBatch, Candidate | None]:
    """The batch after the stages or at the deadline, and what its most promising point proves."""
    if time.time() >= deadline:
        return batch, None
    with np.errstate(all="ignore"):  # a trial step that overflows is rejected like any other
        for stage in stages:
            batch = _run(problem, batch, stage, max(price, stage.least_price), conditions, deadline)
    batch = replace(batch, estimate=np.nan_to_num(batch.estimate, nan=-np.inf, neginf=-np.inf))
    best = int(batch.estimate.argmax())
    if not np.isfinite(batch.estimate[best]):
        return batch, None
    return batch, Candidate.proved(problem, batch[best : best + 1])


def _run(
    problem: Problem,
    batch: StartBatch,
    stage: Stage,
    price: float,
    conditions: Conditions,
    deadline: float,
) -> StartBatch:
    if stage.fresh:
        batch = replace(batch, multipliers=np.zeros_like(batch.multipliers))
    stiffness = stage.stiffness / len(problem.partitions)
    turning = problem.turning and stage.turning
    objective = Objective(
        problem, batch, stiffness=stiffness, price=price, turning=turning, conditions=conditions
    )
    optimiser = Lbfgs(objective.start(), memory=stage.memory, first_step=0.1 / stiffness)
    for _ in range(stage.passes):
        if time.time() >= deadline:
            break
        values = optimiser.minimise(objective, stage.steps)
        before, batch = batch.estimate, objective.move_to(optimiser.points, values)
        if np.abs(batch.estimate - before).max() < stage.settled:
            break
    return batch
