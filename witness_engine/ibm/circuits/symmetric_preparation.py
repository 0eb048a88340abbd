"""Preparing a symmetric state of many qubits, from its amplitudes on the Dicke states."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit

from witness_engine.errors import InputError
from witness_engine.ibm.circuits.preparation import ROUNDING, dicke_sum_circuit
from witness_engine.ibm.circuits.routing import Routed, check_choice, check_room, route_on
from witness_engine.ibm.circuits.trees import Couplings, Tree, qubits_of
from witness_engine.ibm.devices import Device
from witness_engine.numerics.linalg import Array


def route_symmetric(
    amplitudes: Array, device: Device, *, qubits: Sequence[int] | None = None, idle_us: float = 0.0
) -> tuple[QuantumCircuit, Routed]:
    """The preparation and its routed form. GHZ and W states spread along a tree, with no swap."""
    size = len(amplitudes) - 1
    check_room(size, device)
    if qubits is not None:
        check_choice(qubits, size, device)
    couplings = Couplings(device, qubits or device.working_qubits, idle_us)
    if (tree := couplings.best_trees([size]).get(size)) is None:
        raise InputError(f"{device.name} has no {size} working qubits that are connected.")
    order = tuple(qubits or qubits_of(tree))
    support = set(np.flatnonzero(abs(amplitudes) > ROUNDING).tolist())
    if support <= {0, size}:
        circuit = ghz_circuit(tree, order, amplitudes[0], amplitudes[-1])
    elif support in ({1}, {size - 1}):
        circuit = _w_circuit(tree, order)
        if support != {1}:
            circuit.x(range(size))
    else:
        circuit = dicke_sum_circuit(amplitudes)
        order = tuple(qubits or couplings.best_line(size) or order)
    return circuit, route_on(circuit, device, order)


def ghz_circuit(
    tree: Tree, order: Sequence[int], zeros: complex = 1, ones: complex = 1
) -> QuantumCircuit:
    """zeros·|00…0⟩ + ones·|11…1⟩, with the device's qubit `order[k]` on wire k."""
    circuit, root = QuantumCircuit(len(order)), order.index(tree[0][0])
    if abs(zeros - ones) < ROUNDING:
        circuit.h(root)
    else:
        phase = float(np.angle(ones) - np.angle(zeros))
        circuit.u(2 * math.atan2(abs(ones), abs(zeros)), phase, 0, root)
    for link in tree:
        circuit.cx(*map(order.index, link))
    return circuit


def _w_circuit(tree: Tree, order: Sequence[int]) -> QuantumCircuit:
    """The root's excitation spreads out: each link hands on its branch's share, for two CNOTs."""
    served = dict.fromkeys(order, 1)
    shares = {}
    for parent, child in reversed(tree):
        served[parent] += served[child]
        shares[child] = served[child] / served[parent]
    circuit = QuantumCircuit(len(order))
    circuit.x(order.index(tree[0][0]))
    for parent, child in tree:
        giver, taker = order.index(parent), order.index(child)
        angle = math.acos(math.sqrt(shares[child]))
        circuit.ry(angle, taker)
        circuit.cx(giver, taker)
        circuit.ry(-angle, taker)
        circuit.cx(taker, giver)
    return circuit
