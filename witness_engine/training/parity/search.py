"""The parity search, from a request to its witness."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from witness_engine.errors import NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.optional import require
from witness_engine.progress import Monitor, Progress
from witness_engine.states.bloch import axis_basis
from witness_engine.states.symmetric import SymmetricState
from witness_engine.states.target import ROUNDING
from witness_engine.statistics.fixed_test import add_doubt
from witness_engine.statistics.goal import Goal
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.training.found import (
    LEAST_TOLERANCE,
    Found,
    nothing_found,
    progress_values,
)
from witness_engine.training.request import Request
from witness_engine.witness.forms.parity import ghz_chances, white_chances
from witness_engine.witness.record import Witness

_ROUNDS = 8
_SETTLED = 1e-3  # as a share of the tolerance
# Even unlimited shots pay this much, so that the weights of rare outcomes stay modest.
_LEAST_PRICE = 1e-5


def parity_search(
    request: Request, target: SymmetricState, monitor: Monitor, fixed: Sequence[Array] | None = None
) -> Found:
    """The best witness of a GHZ state along Z and at phases: the `fixed` ones, or its own."""
    require("cvxpy", "Training a parity witness")
    if abs(target.amplitudes[0] * target.amplitudes[-1]) < ROUNDING:
        raise NoWitnessError("No witness was found: the target is a product of its qubits.")
    deadline, goal = time.monotonic() + (request.max_seconds or math.inf), request.goal
    scans = [np.array(fixed)] if fixed is not None else _scans(target, request.settings)
    best, merit, cut_short = None, -math.inf, False
    for done, bases in enumerate(scans):
        for witness, reached in _ever_better(request, target, bases):
            if reached > merit:
                best, merit = witness, reached
            values = progress_values(goal, best.shot_model if best else None, merit)
            monitor.report(Progress(done / len(scans), "Weighing the parity scan", values))
            if cut_short := monitor.cancelled() or time.monotonic() > deadline:
                break
        if cut_short:
            break
    if best is None or best.noise_tolerance < LEAST_TOLERANCE or best.status != "proved":
        raise nothing_found(request, cut_short)
    return Found(replace(best, method="certified"), complete=not cut_short)


def _scans(target: SymmetricState, settings: int) -> list[Array]:
    """Z, and phases at the crests of the fringe: side by side, or spread over π/2 or π.

    Crests that are close cancel the coupling of strings with N/2 ones, where white noise lands.
    Those far apart cancel it where few qubits are flipped.
    """
    qubits, count = target.parties, settings - 1
    first = np.angle(target.amplitudes[-1] / target.amplitudes[0])
    strides = (1, max(qubits / count / 2, 1), max(qubits / count, 1))
    crests = sorted({tuple(np.rint(np.arange(count) * stride) % qubits) for stride in strides})
    phases = ((first + np.pi * np.array(chosen)) / qubits for chosen in crests)
    return [np.array([np.eye(2), *(axis_basis(np.pi / 2, p) for p in row)]) for row in phases]


def _ever_better(
    request: Request, target: SymmetricState, bases: Array
) -> Iterator[tuple[Witness, float]]:
    """Witnesses with their merits. Each is the best at the noise that the one before it bore.

    Where the apparatus or the shots allow none, one for a better experiment shows what would help.
    """
    goal = request.goal
    aims = goal, replace(goal, apparatus=None), Goal(math.inf, None, goal.noise)
    for concessions, aim in enumerate(dict.fromkeys(aims)):
        found = False
        for witness, reached in _rounds(aim, request, target, bases):
            found = True
            yield witness, reached - concessions
        if found:
            return


def _rounds(
    goal: Goal, request: Request, target: SymmetricState, bases: Array
) -> Iterator[tuple[Witness, float]]:
    from witness_engine.training.parity.program import Prices, best_on_scan  # loads SciPy

    qubits = target.parties
    readout = goal.apparatus.readout_percent / 100 if goal.apparatus else 0.0
    prices = Prices(spread=min(max(goal.price(target.dims), _LEAST_PRICE), 1), readout=readout)
    ideal, classes = ghz_chances(target.amplitudes, bases), NumbersOfOnes(qubits)
    noise, before = (0.3 / qubits if goal.noise == "local" else 0.3), -math.inf
    for _ in range(_ROUNDS):
        white, local = (0, noise) if goal.noise == "local" else (noise, 0)
        chances = (1 - white) * ideal + white * white_chances(qubits)
        chances = classes.with_local_noise(chances, 1 - (1 - local) * (1 - 2 * readout))
        chances = add_doubt(chances, np.full(len(bases), goal.shots))
        if not (witness := best_on_scan(target, bases, chances, request.rules_out, prices)):
            return
        if (reached := goal.tolerance(witness.shot_model)) > LEAST_TOLERANCE:
            yield witness, reached
        if reached - before <= _SETTLED * reached:
            return
        noise, before = reached, reached
