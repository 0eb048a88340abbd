"""Sweeps on a simulated device."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from witness_engine.ibm.circuits.circuit_plan import plan_circuits
from witness_engine.ibm.circuits.plan import DevicePlan
from witness_engine.ibm.circuits.size_plan import plan_sizes
from witness_engine.ibm.devices import Device, fake_device
from witness_engine.ibm.options import (
    SizeOptions,
    SweepOptions,
    check_model,
    check_simulable,
    check_witness,
)
from witness_engine.ibm.simulation.simulator import Simulator
from witness_engine.ibm.simulation.wide_simulator import WideSimulator
from witness_engine.ibm.sweeps.assessment import assess
from witness_engine.ibm.sweeps.delay_sweep import DelaySweep, delay_text
from witness_engine.ibm.sweeps.device_run import Batch, Slot
from witness_engine.ibm.sweeps.rows import MAX_DENSE_QUBITS, Row
from witness_engine.ibm.sweeps.size_sweep import SizeSweep
from witness_engine.progress import SILENT, Monitor, Progress
from witness_engine.witness.record import Witness

_CIRCUITS_A_CALL = 32


def simulate_sweep(
    witness: Witness,
    options: SweepOptions | None = None,
    *,
    device: Device | None = None,
    monitor: Monitor = SILENT,
) -> DelaySweep:
    """Run the sweep on the model of `options.backend`, or of `device`. It is not saved.

    Cancelling keeps the delays that are complete.

    >>> options = SweepOptions(backend="fake_manila", delays_us=[0], fidelity=False)
    >>> run = simulate_sweep(stabiliser_witness("bell"), options)
    >>> [reading.verdict for delay_us, reading in run.curve("trained")]
    ['entangled']
    """
    options = options or SweepOptions()
    check_witness(witness, options)
    check_simulable(len(witness.dims))
    monitor.report(Progress(0, "Choosing qubits"))
    plan = plan_circuits(witness, device or _model_of(options), options)
    kind = Simulator if len(witness.dims) <= MAX_DENSE_QUBITS else WideSimulator
    simulator = kind(plan.routed, zz_khz=options.zz_khz)
    # A model does not drift, so going through the delays in turn changes nothing but what a
    # cancelled run has finished.
    slots = sorted(plan.slots, key=lambda slot: slot.delay_us)
    at_once = _CIRCUITS_A_CALL if kind is Simulator else 1
    chunks = [slots[first : first + at_once] for first in range(0, len(slots), at_once)]
    share = 0.7 if options.tomography else 0.95
    batches = _run_chunks(plan, chunks, lambda _: simulator, options.seed, monitor.part(0, share))
    return assess(replace(plan.record(source="simulated"), batches=batches), monitor.part(share, 1))


def simulate_sizes(
    options: SizeOptions | None = None, *, device: Device | None = None, monitor: Monitor = SILENT
) -> SizeSweep:
    """Find the largest GHZ state that the model of a device can prove. The run is not saved.

    Cancelling keeps the sizes that are complete.

    >>> simulate_sizes(SizeOptions(backend="fake_manila", sizes=[3])).largest_proved
    3
    """
    options = options or SizeOptions()
    device = device or _model_of(options)
    check_simulable(max(options.sizes or options.usual_sizes))
    monitor.report(Progress(0, "Choosing qubits"))
    plan = plan_sizes(device, options)
    chunks = [[slot for slot in plan.slots if slot.size == size] for size in plan.witnesses]

    def simulator(slot: Slot) -> Simulator:
        return WideSimulator(plan.routed_for(slot), zz_khz=0)  # there is no delay for it to act in

    batches = _run_chunks(plan, chunks, simulator, options.seed, monitor.part(0, 0.9))
    return assess(replace(plan.record(source="simulated"), batches=batches), monitor.part(0.9, 1))


def _model_of(options: SweepOptions | SizeOptions) -> Device:
    check_model(options)
    return fake_device(options.backend)


def _run_chunks(
    plan: DevicePlan,
    chunks: Sequence[Sequence[Slot]],
    simulator: Callable[[Slot], Simulator],
    seed: int,
    monitor: Monitor,
) -> tuple[Batch, ...]:
    """The plan's jobs with their counts. The circuits of a chunk share their preparation."""
    rng = np.random.default_rng([seed, 1])
    counts: dict[Slot, Row] = {}
    for number, chunk in enumerate(chunks):
        if monitor.cancelled():
            break
        first = chunk[0]
        point = (
            f"{first.size} qubits" if first.size else f"the delay of {delay_text(first.delay_us)}"
        )
        monitor.report(Progress(number / len(chunks), f"Simulating {point}"))
        circuits = list(map(plan.circuit, chunk))
        for circuit in circuits:
            plan.routed_for(first).on_device(circuit)  # simulate only what the device could run
        counts |= zip(chunk, simulator(first).run(circuits, shots=plan.shots, rng=rng), strict=True)

    batches = []
    for job in dict.fromkeys(batch.slots for batch in plan.batches):  # shots are not split
        if done := tuple(slot for slot in job if slot in counts):
            batches.append(Batch(slots=done, counts=[counts[s] for s in done], state="done"))
        if left := tuple(slot for slot in job if slot not in counts):
            batches.append(Batch(slots=left, state="cancelled"))
    return tuple(batches)
