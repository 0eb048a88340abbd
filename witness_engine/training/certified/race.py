"""The race between starts: all of them set off, and those that fall behind are dropped."""

import math
import time
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from witness_engine.progress import Monitor, Progress
from witness_engine.statistics.goal import Goal
from witness_engine.training.certified.cost import PLAIN, Conditions
from witness_engine.training.certified.descent import Stage, descend
from witness_engine.training.certified.lanes import Lane
from witness_engine.training.certified.problem import Problem, StartBatch
from witness_engine.training.certified.proof import Candidate
from witness_engine.training.found import TIE, curves
from witness_engine.training.workers import Workers


class Heat:
    """After its stages each lane keeps its best `share`, if within `margin` of the leader."""

    def __init__(self, *stages: Stage, share: float, margin: float) -> None:
        self.stages, self.share, self.margin = stages, share, margin


# A soft penalty lets the bases travel quickly, and a stiff one makes the estimates reliable.
_HEATS = (
    Heat(
        Stage(stiffness=1.2, passes=1, steps=15, least_price=0.01, turning=False),
        Stage(stiffness=1.2, passes=1, steps=45, least_price=0.01, fresh=True),
        share=1,
        margin=math.inf,
    ),
    Heat(
        Stage(stiffness=2.5, passes=3, steps=35, least_price=4e-3),
        Stage(stiffness=4, passes=2, steps=35, least_price=2e-3),
        share=0.5,
        margin=0.08,
    ),
    Heat(Stage(stiffness=4, passes=3, steps=40, least_price=5e-4), share=0.5, margin=0.025),
    Heat(Stage(stiffness=6, passes=3, steps=45, least_price=2e-4, memory=12), share=0, margin=0.01),
)
_POLISH = Heat(
    Stage(stiffness=6, passes=3, steps=50, least_price=1e-4, memory=16), share=0, margin=0.005
)
_MOST_POLISHES = 8
_FINISH = (
    Stage(stiffness=20, passes=4, steps=30, least_price=1e-4, memory=12, settled=0),
    Stage(stiffness=60, passes=3, steps=30, least_price=1e-4, memory=12, settled=0),
)

# With cheap shots the weights grow large, and the descent crawls along narrow valleys.
_SLOW_BELOW_PRICE = 0.005
_TASK_STEP_COST = 2.5  # milliseconds; a larger batch gains nothing and leaves cores idle
_EXPLORING_SHARE = 0.7  # of a time limit; the rest tightens the proof


class Race:
    """Runs lanes and remembers the best proved point. The result is the same on any workers."""

    def __init__(self, goal: Goal, workers: Workers, monitor: Monitor, deadline: float) -> None:
        self.goal, self.workers, self.monitor, self.deadline = goal, workers, monitor, deadline
        self.best: Candidate | None = None
        self.merit = self._best_standing = -math.inf
        self.cut_short, self._conditions = False, PLAIN

    def run(
        self,
        lanes: list[Lane],
        price: float,
        span: tuple[float, float] = (0, 1),
        conditions: Conditions = PLAIN,
    ) -> None:
        """Race the lanes at this price of Σσ. `span` is this run's part of the progress bar."""
        monitor, self._conditions = self.monitor.part(*span), conditions
        now = time.time()
        deadline = now + _EXPLORING_SHARE * (self.deadline - now)
        marks = (0, 0.15, 0.45, 0.6, 0.7)
        for heat, (start, end) in zip(_HEATS, pairwise(marks), strict=True):
            part = monitor.part(start, end)
            if price < _SLOW_BELOW_PRICE and heat in _HEATS[2:]:
                heat = Heat(*heat.stages * 2, share=heat.share, margin=heat.margin)
            lanes = _leaders(
                self._advance(lanes, heat.stages, price, deadline, part, "exploring"), heat
            )
        highest: dict[Problem, float] = {}
        for turn in range(_MOST_POLISHES):
            before = {lane.problem: _lead([lane]) for lane in lanes}
            highest = {key: max(lead, highest.get(key, lead)) for key, lead in before.items()}
            part = monitor.part(0.9 - 0.2 / (turn + 1), 0.9 - 0.2 / (turn + 2))
            lanes = self._advance(lanes, _POLISH.stages, price, deadline, part, "refining")
            lanes = _leaders(lanes, _POLISH)
            if all(abs(_lead([lane]) - before[lane.problem]) < TIE for lane in lanes):
                break
            # At the high price of an apparatus, estimates can swing about an optimum for good.
            if self.goal.apparatus and all(
                _lead([lane]) < highest[lane.problem] + TIE for lane in lanes
            ):
                break
        part = monitor.part(0.9, 1)
        self._advance(lanes, _FINISH, price, self.deadline, part, "tightening the proof")

    def _advance(
        self,
        lanes: list[Lane],
        stages: Sequence[Stage],
        price: float,
        deadline: float,
        monitor: Monitor,
        activity: str,
    ) -> list[Lane]:
        pieces = [(lane, piece) for lane in lanes for piece in _pieces(lane)]
        tasks = [
            (lane.problem, piece, stages, price, deadline, self._conditions)
            for lane, piece in pieces
        ]
        advanced: dict[Lane, list[StartBatch]] = {}
        results = self.workers.map(descend, tasks, monitor.cancelled)
        for done, ((batch, candidate), (lane, _)) in enumerate(zip(results, pieces, strict=False)):
            advanced.setdefault(lane, []).append(batch)
            if candidate:
                self._consider(candidate)
            values = curves(self.goal, self.best.model if self.best else None, self.merit)
            monitor.report(Progress((done + 1) / len(tasks), activity, values))
        self.cut_short |= monitor.cancelled() or time.time() >= deadline
        return [Lane(lane.problem, StartBatch.join(batches)) for lane, batches in advanced.items()]

    def _consider(self, candidate: Candidate) -> None:
        merit = self.goal.merit(candidate.model)
        standing = merit + TIE * (merit > 0 and not candidate.problem.turning)
        if not self.best or standing > self._best_standing:
            self.best, self.merit, self._best_standing = candidate, merit, standing


def _pieces(lane: Lane) -> list[StartBatch]:
    rows = len(lane.batch)
    count = min(rows, math.ceil(lane.step_cost / _TASK_STEP_COST))
    return [lane.batch[piece] for piece in np.array_split(np.arange(rows), count)]


def _lead(lanes: list[Lane]) -> float:
    return max((float(lane.batch.estimate.max()) for lane in lanes), default=-math.inf)


def _leaders(lanes: list[Lane], heat: Heat) -> list[Lane]:
    least = _lead(lanes) - heat.margin
    kept: list[Lane] = []
    for lane in lanes:
        estimates = lane.batch.estimate
        # In the last heats, a lane that only ties with a cheaper one is not worth its cost.
        taken = [] if heat.share else [_lead([cheaper]) for cheaper in kept]
        rows = []
        for row in np.argsort(-estimates, kind="stable"):
            # Starts that tie have found the same optimum: one of them is enough.
            repeat = heat.share < 1 and any(abs(estimates[row] - e) < TIE / 2 for e in taken)
            if estimates[row] > least and not repeat:
                rows.append(row)
                taken.append(estimates[row])
        if rows := rows[: max(1, math.ceil(heat.share * len(estimates)))]:
            kept.append(Lane(lane.problem, lane.batch[np.array(rows)]))
    return kept
