"""The paper's stopping rule: go on until the loss has stopped varying."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.progress import Monitor, Progress

PATIENCE = 2000
THRESHOLDS = {"eigenstates": 1e-4, "adversarial": 1e-6, "dmso": 1e-6}
# The rule alone need never be met. The paper's own runs all ended within this many steps.
MAX_TRAINING_STEPS = 6000
_REPORT_EVERY = 25


@dataclass(frozen=True)
class Descent:
    """`seconds` leaves out the first step, which builds TensorFlow's graph."""

    steps: int
    seconds: float
    ended_by: str


def descend(
    step: Callable[[], Array | float], method: str, stage: str, monitor: Monitor
) -> Descent:
    """Call `step` at least once, and until there is a reason to stop.

    It returns the loss, or one for each start of a batch. The rule must then hold for them all.
    """
    first = step()
    losses = np.empty((MAX_TRAINING_STEPS, np.size(first)))
    losses[0] = first
    done, started = 1, time.perf_counter()
    while not (reason := _reason_to_stop(losses[:done], THRESHOLDS[method], monitor)):
        if done % _REPORT_EVERY == 1:
            # DMSO's loss is an expectation value, which does not belong on the hinge loss's curve.
            curve = "DMSO value" if method == "dmso" else "loss"
            least = float(losses[done - 1].min())
            monitor.report(Progress(done / len(losses), stage, {curve: least}))
        losses[done] = step()
        done += 1
    return Descent(done, time.perf_counter() - started, reason)


def _reason_to_stop(losses: Array, threshold: float, monitor: Monitor) -> str:
    if len(losses) > PATIENCE and losses[-PATIENCE:].var(axis=0).max() < threshold:
        return "steady loss"
    if len(losses) == MAX_TRAINING_STEPS:
        return "step limit"
    return "time limit or cancellation" if monitor.cancelled() else ""
