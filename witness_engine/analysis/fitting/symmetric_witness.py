"""The symmetric witness that suits some counts best. It must be tested on other counts."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from witness_engine.analysis.by_class import expand_by_class
from witness_engine.analysis.fitting.likelihood import likeliest_symmetric_state
from witness_engine.analysis.qubit_counts import QubitCounts
from witness_engine.errors import NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.progress import Monitor
from witness_engine.states.symmetric import SymmetricState
from witness_engine.statistics.allowances import Allowances
from witness_engine.statistics.apparatus import Apparatus
from witness_engine.training.request import Request
from witness_engine.training.symmetric.search import symmetric_search
from witness_engine.training.workers import Workers
from witness_engine.witness.record import Witness

# Amplitudes that hold this much together are first left out, as noise that hides a symmetry.
_FAINT = 0.1
_CONVINCING = 1e-6
# Weak counts of 20 qubits would be searched for minutes. The clock never sees the test's half.
_SECONDS_A_QUBIT = 4.0


def fit_symmetric_witness(
    data: QubitCounts, allowances: Allowances, monitor: Monitor
) -> Witness | None:
    """It is trained on the measured axes for the likeliest pure state, against local noise.

    Every setting of `data` must have one axis. The witness has the same settings, in order.
    """
    deadline, found = time.monotonic() + _SECONDS_A_QUBIT * data.qubits, []
    numbers = data.table.ravel()
    for amplitudes in _likely_states(data):
        target = SymmetricState(amplitudes=amplitudes, name="the measured state")
        # Where the allowances leave no violation, a fit without them still gives figures.
        for assumed in [allowances, Allowances()] if allowances.faults else [allowances]:
            if not (witness := _trained(target, data, assumed, deadline, monitor)):
                break
            estimator = expand_by_class(witness, data).estimator
            if estimator.estimate(numbers)[0] < 0:
                tested = estimator.tested(numbers, allowances, witness.slack)
                if tested.p_value < _CONVINCING:
                    return witness
                found.append(((tested.p_value, tested.value), witness))
                break
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _likely_states(data: QubitCounts) -> Iterator[Array]:
    bases = [setting.bases[0] for setting in data.settings]
    full = likeliest_symmetric_state(bases, data.table)
    order = np.argsort(np.abs(full))
    strong = np.cumsum(np.abs(full[order]) ** 2)[np.argsort(order)] > _FAINT
    if not strong.all():
        yield likeliest_symmetric_state(bases, data.table, strong)
    yield full


def _trained(
    target: SymmetricState,
    data: QubitCounts,
    allowances: Allowances,
    deadline: float,
    monitor: Monitor,
) -> Witness | None:
    if (seconds := deadline - time.monotonic()) <= 0 or monitor.cancelled():
        return None
    apparatus = Apparatus.allowing(allowances, together=all(s.together for s in data.settings))
    axes = [setting.bases[0] for setting in data.settings]
    request = Request(
        target=target,
        settings=len(axes),
        method="certified",
        rules_out="biseparable",
        bases=None,
        seed=0,
        shots=float(data.table.sum()),
        max_seconds=seconds,
        apparatus=apparatus,
        noise="local",
    )
    try:
        with Workers(None) as workers:
            witness = symmetric_search(request, target, workers, monitor, axes).witness
    except NoWitnessError:
        return None
    return replace(witness, name="Witness fitted to the counts", method="fitted", noise="local")
