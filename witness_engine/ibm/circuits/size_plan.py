"""A sweep over the sizes of a GHZ state, laid out for one device before anything runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from witness_engine.errors import InputError
from witness_engine.ibm.circuits.batching import check_size, shuffled_batches
from witness_engine.ibm.circuits.measurement import diagram_of, measurement_circuit
from witness_engine.ibm.circuits.plan import DevicePlan
from witness_engine.ibm.circuits.routing import Routed, route_on
from witness_engine.ibm.circuits.symmetric_preparation import ghz_circuit, route_symmetric
from witness_engine.ibm.circuits.trees import Couplings, Tree, qubits_of
from witness_engine.ibm.devices import Device
from witness_engine.ibm.options import SizeOptions
from witness_engine.ibm.simulation.pauli_model import PauliModel
from witness_engine.ibm.sweeps.device_run import Slot
from witness_engine.ibm.sweeps.size_sweep import Group, SizeSweep
from witness_engine.states.symmetric import SymmetricState
from witness_engine.training.baselines.ghz import ghz_fidelity_witness, ghz_stabiliser_witness
from witness_engine.witness.record import Witness

_WITNESSES = {"fidelity": ghz_fidelity_witness, "stabiliser": ghz_stabiliser_witness}
_SMALLEST = (3, 4)
# A size whose value is predicted this far below zero needs no neighbours.
_SAFE_VIOLATION = 0.05

Prepared = Mapping[int, tuple[QuantumCircuit, Routed]]


@dataclass(frozen=True, eq=False, kw_only=True)
class SizePlan(DevicePlan):
    """Build one with `plan_sizes`. `prepared` has each size's preparation and its routed form."""

    options: SizeOptions
    witnesses: Mapping[int, Witness]
    prepared: Prepared

    def routed_for(self, slot: Slot) -> Routed:
        return self.prepared[slot.size][1]

    def circuit(self, slot: Slot) -> QuantumCircuit:
        bases = self.witnesses[slot.size].settings[int(slot.setting)].bases
        return measurement_circuit(self.routed_for(slot), 0, bases)

    def record(self, **fields: Any) -> SizeSweep:
        groups = {
            size: Group(
                qubits=routed.measured_qubits,
                depth=circuit.depth(lambda gate: len(gate.qubits) == 2),
                diagram=diagram_of(circuit, routed.qubits, waits=False),
            )
            for size, (circuit, routed) in self.prepared.items()
        }
        return SizeSweep(
            options=self.options,
            witnesses=self.witnesses,
            groups=groups,
            **self._common(),
            **fields,
        )


def plan_sizes(device: Device, options: SizeOptions) -> SizePlan:
    """Choose each size's own best tree of qubits, and shuffle the circuits."""
    device.check_qubits(options.qubits or ())
    couplings = Couplings(device, options.qubits or device.working_qubits)
    witness_of = cache(lambda size: _WITNESSES[options.witness](_ghz(size)))
    if options.sizes:
        trees = couplings.best_trees(options.sizes)
    else:
        trees = _until_it_fails(device, couplings, options.usual_sizes, witness_of)
    if missing := set(options.sizes or _SMALLEST[:1]) - trees.keys():
        among = " among those that were chosen" * bool(options.qubits)
        raise InputError(
            f"{device.name} has no {min(missing)} working qubits that are connected{among}."
        )
    witnesses = {size: witness_of(size) for size in trees}
    points = [
        [Slot(0.0, "trained", setting, size) for setting in range(len(witness.settings))]
        for size, witness in witnesses.items()
    ]
    check_size(sum(map(len, points)), options.shots, "sizes")
    prepared = {}
    for size, tree in trees.items():
        circuit = ghz_circuit(tree, qubits_of(tree))
        prepared[size] = circuit, route_on(circuit, device, qubits_of(tree))
    read = sorted({qubit for tree in trees.values() for qubit in qubits_of(tree)})
    plan = _plan(device, read, options, witnesses, prepared)
    batches = shuffled_batches(points, options.shots, plan.shot_seconds, options.seed)
    return replace(plan, batches=batches)


def _until_it_fails(
    device: Device, couplings: Couplings, steps: range, witness_of: Callable[[int], Witness]
) -> dict[int, Tree]:
    """Steps up to the first that the calibration says must fail, and every size near that edge.

    No counts are consulted, so the sizes can share the 1% level.
    """
    trees, safe = {}, _SMALLEST[0]
    for size, tree in couplings.best_trees([*_SMALLEST, *steps]).items():
        trees[size], value = tree, PauliModel(device, tree).value(witness_of(size))
        safe = size if value < -_SAFE_VIOLATION else safe
        if value >= 0:
            end = size
            break
    else:
        end = min(max(trees, default=0) + steps.step, steps.stop)
    near = range(safe + 1, end)
    return dict(sorted((trees | (couplings.best_trees(near) if near else {})).items()))


def tree_of(preparation: QuantumCircuit, routed: Routed) -> Tree:
    """The links of a size's CNOTs, in the device's numbers."""
    pairs = (gate.qubits for gate in preparation.data if len(gate.qubits) == 2)
    on_device = dict(zip(preparation.qubits, routed.qubits, strict=True))
    return tuple((on_device[parent], on_device[child]) for parent, child in pairs)


def replan_sizes(sweep: SizeSweep, device: Device) -> SizePlan:
    """A saved run's circuits on the device as it is now, on the same qubits."""
    prepared = {
        size: route_symmetric(_ghz(size).amplitudes, device, qubits=group.qubits)
        for size, group in sweep.groups.items()
    }
    plan = _plan(device, sweep.qubits, sweep.options, sweep.witnesses, prepared)
    return replace(plan, batches=sweep.batches)


def _plan(
    device: Device,
    read: Sequence[int],
    options: SizeOptions,
    witnesses: Mapping[int, Witness],
    prepared: Prepared,
) -> SizePlan:
    everything = Routed(
        circuit=QuantumCircuit(len(read)),
        qubits=tuple(read),
        wires=tuple(range(len(read))),
        device=device,
        part=device.part(read),
    )
    return SizePlan(options=options, witnesses=witnesses, prepared=prepared, routed=everything)


def _ghz(size: int) -> SymmetricState:
    amplitudes = np.zeros(size + 1, complex)
    amplitudes[[0, -1]] = 0.5**0.5
    return SymmetricState(amplitudes=amplitudes, name=f"ghz:{size}")
