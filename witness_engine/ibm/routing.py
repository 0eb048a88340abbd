"""Choosing good connected qubits, and fitting a preparation to them once."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

from qiskit import QuantumCircuit, transpile

from witness_engine.errors import InputError
from witness_engine.ibm.devices import Device

_GROUPS_TRIED = 4
_MOST_QUBITS_TO_PERMUTE = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Routed:
    """A preparation in the instruction set of `part`, the device cut down to `qubits`.

    Party k starts on `qubits[k]`, which is the circuit's wire k, and ends on wire `wires[k]`.
    """

    circuit: QuantumCircuit
    qubits: tuple[int, ...]
    wires: tuple[int, ...]
    device: Device
    part: Device

    @property
    def measured_qubits(self) -> tuple[int, ...]:
        """The device's qubit on which each party is read."""
        return tuple(self.qubits[wire] for wire in self.wires)

    @property
    def readout_errors(self) -> tuple[tuple[float, float], ...]:
        return tuple(self.part.readout_errors[wire] for wire in self.wires)

    def on_device(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A circuit of `part`, moved to the whole device and checked against it."""
        wide = QuantumCircuit(self.device.target.num_qubits, circuit.num_clbits, name=circuit.name)
        wide.compose(circuit, self.qubits, inplace=True, copy=False)
        self.device.check(wide)
        return wide


def route(
    preparation: QuantumCircuit,
    device: Device,
    *,
    qubits: Sequence[int] | None = None,
    idle_us: float = 0.0,
) -> Routed:
    """Route on the given qubits, or on those that should lose least in a wait of `idle_us`."""
    size = preparation.num_qubits
    if size > device.target.num_qubits:
        raise InputError(
            f"The witness needs {size} qubits, but {device.name} has only "
            f"{device.target.num_qubits}."
        )
    if qubits is not None:
        _check_choice(qubits, size, device)
        return _route_on(preparation, device, tuple(qubits))
    groups = _connected_groups(device, size, device.working_qubits)
    if not groups:
        raise InputError(f"{device.name} has no {size} working qubits that are connected.")
    best = sorted(groups, key=lambda group: (_group_error(device, group, idle_us), sorted(group)))
    tried = (
        _route_on(preparation, device, order)
        for group in best[:_GROUPS_TRIED]
        for order in _orders(preparation, device, group)
    )
    return min(tried, key=lambda routed: _routed_error(routed, idle_us))


def _check_choice(qubits: Sequence[int], size: int, device: Device) -> None:
    if len(qubits) != size:
        raise InputError(f"The witness needs {size} qubits, but {len(qubits)} were chosen.")
    device.check_qubits(qubits)
    if _connected_groups(device, size, frozenset(qubits)):
        return
    coupled = {frozenset(pair) for pair in device.target.build_coupling_map() or ()}
    for pair in combinations(qubits, 2):
        if frozenset(pair) in coupled - device.links.keys():
            raise InputError(
                f"The gate between qubits {pair[0]} and {pair[1]} of {device.name} is faulty. "
                "Choose other qubits."
            )
    raise InputError(f"The qubits {list(qubits)} are not connected on {device.name}.")


def _connected_groups(device: Device, size: int, among: frozenset[int]) -> set[frozenset[int]]:
    neighbours: dict[int, set[int]] = {qubit: set() for qubit in among}
    for link in device.links:
        for qubit in link & among:
            neighbours[qubit] |= (link & among) - {qubit}
    groups = {frozenset([qubit]) for qubit in among}
    for _ in range(size - 1):
        groups = {
            group | {new} for group in groups for old in group for new in neighbours[old] - group
        }
    return groups


def _orders(
    preparation: QuantumCircuit, device: Device, group: frozenset[int]
) -> Iterable[tuple[int, ...]]:
    """Ways to put the parties on a group: all of them if few, else the transpiler's choice."""
    qubits = sorted(group)
    if len(qubits) <= _MOST_QUBITS_TO_PERMUTE:
        return permutations(qubits)
    layout = _transpiled(preparation, device.part(qubits), None).layout
    return [tuple(qubits[wire] for wire in layout.initial_index_layout())]


def _route_on(preparation: QuantumCircuit, device: Device, qubits: tuple[int, ...]) -> Routed:
    part = device.part(qubits)
    circuit = _transpiled(preparation, part, list(range(len(qubits))))
    bare = QuantumCircuit(len(qubits)).compose(circuit)  # without the transpiler's layout
    wires = tuple(circuit.layout.final_index_layout())
    return Routed(circuit=bare, qubits=qubits, wires=wires, device=device, part=part)


def _transpiled(circuit: QuantumCircuit, part: Device, layout: list[int] | None) -> QuantumCircuit:
    return transpile(
        circuit, target=part.target, initial_layout=layout, optimization_level=2, seed_transpiler=0
    )


def _qubit_error(device: Device, qubit: int, idle_us: float) -> float:
    """Readout counts twice: it weakens the signal, and the verdict must allow for it as well."""
    t2 = device.lifetimes(qubit)[1]
    decay = idle_us * 1e-6 / t2 / 2 if math.isfinite(t2) else 0.1  # unknown is not good
    return sum(device.readout_errors[qubit]) + decay


def _group_error(device: Device, group: frozenset[int], idle_us: float) -> float:
    links = sum(device.links.get(frozenset(pair), 0) for pair in combinations(group, 2))
    return len(group) * links + sum(_qubit_error(device, qubit, idle_us) for qubit in group)


def _routed_error(routed: Routed, idle_us: float) -> float:
    circuit = routed.circuit
    gates = sum(
        routed.part.error(gate.name, tuple(circuit.find_bit(bit).index for bit in gate.qubits))
        for gate in circuit.data
        if gate.name != "barrier"
    )
    return gates + sum(_qubit_error(routed.device, qubit, idle_us) for qubit in routed.qubits)
