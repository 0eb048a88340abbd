"""Circuits that prepare a pure state of qubits. Party k is the circuit's qubit k."""

import math
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import RYGate, StatePreparation, ZGate
from qiskit.quantum_info import Statevector

from witness_engine.errors import InputError, WitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.states.families import Edges
from witness_engine.states.qasm import load_circuit

ROUNDING = 1e-8


def prepare(vector: Array) -> QuantumCircuit:
    """A circuit for a unit vector. Families are recognised from the amplitudes, not by name."""
    qubits = len(vector).bit_length() - 1
    if (edges := recognise_hypergraph(vector)) is not None:
        return hypergraph_circuit(qubits, edges)
    candidates = (build(vector, qubits) for build in (_two_branches, _dicke, _general))
    right = [c for c in candidates if abs(np.vdot(prepared_vector(c), vector)) > 1 - ROUNDING]
    if not right:
        raise WitnessError("No circuit was found for this state. Supply one as OpenQASM.")
    return min(right, key=lambda circuit: _in_plain_gates(circuit).count_ops().get("cx", 0))


def user_preparation(openqasm: str, qubits: int) -> QuantumCircuit:
    """The gates of a user's program, which must be for this many qubits."""
    circuit = load_circuit(openqasm)
    if circuit.num_qubits != qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits, but the witness is for {qubits}."
        )
    return circuit


def prepared_vector(circuit: QuantumCircuit) -> Array:
    """The state that a circuit prepares, with party 0 leftmost."""
    return Statevector(circuit).reverse_qargs().data


def recognise_hypergraph(vector: Array) -> Edges | None:
    """The edges of a hypergraph state, or None for any other state."""
    if not np.allclose(abs(vector), abs(vector[0]), rtol=0, atol=ROUNDING):
        return None
    signs = vector / vector[0]
    if np.abs(signs.imag).max() > ROUNDING:
        return None
    # The edges are the monomials of the signs' Boolean polynomial: a Möbius transform finds them.
    monomials = (signs.real < 0).reshape((2,) * (len(vector).bit_length() - 1))
    for axis in range(monomials.ndim):
        monomials = np.logical_xor.accumulate(monomials, axis=axis)
    return tuple(sorted(tuple(np.flatnonzero(row).tolist()) for row in np.argwhere(monomials)))


def hypergraph_circuit(qubits: int, edges: Edges) -> QuantumCircuit:
    """A Hadamard gate on each qubit, then a controlled Z on each edge."""
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for edge in edges:
        gate = ZGate() if len(edge) == 1 else ZGate().control(len(edge) - 1, annotated=False)
        circuit.append(gate, edge)
    return circuit


def _two_branches(vector: Array, qubits: int) -> QuantumCircuit:
    """The GHZ chain for a|x⟩ + b|y⟩, built from the two largest amplitudes."""
    first, second = sorted(np.argsort(abs(vector))[-2:])
    bits = np.array([np.unravel_index(index, (2,) * qubits) for index in (first, second)])
    chain = np.flatnonzero(bits[0] != bits[1]).tolist()
    circuit = QuantumCircuit(qubits)
    angle = 2 * math.atan2(abs(vector[second]), abs(vector[first]))
    circuit.u(angle, float(np.angle(vector[second]) - np.angle(vector[first])), 0, chain[0])
    for control, target in pairwise(chain):
        circuit.cx(control, target)
    for qubit in np.flatnonzero(bits[0]).tolist():
        circuit.x(qubit)
    return circuit


def _dicke(vector: Array, qubits: int) -> QuantumCircuit:
    """For the Dicke state with the largest amplitude's number of ones."""
    return dicke_sum_circuit(np.eye(qubits + 1)[int(np.argmax(abs(vector))).bit_count()])


def dicke_sum_circuit(amplitudes: Array) -> QuantumCircuit:
    """Any sum of Dicke states, by Bärtschi and Eidenbenz's split-and-shift circuit.

    That circuit spreads a block of k ones, at the end of the register, into their Dicke state.
    """
    qubits, support = len(amplitudes) - 1, np.flatnonzero(abs(amplitudes) > ROUNDING).tolist()
    if support[-1] > qubits - support[0]:  # the gates grow with the most ones
        circuit = dicke_sum_circuit(amplitudes[::-1])
        circuit.x(range(qubits))
        return circuit
    circuit, ones = QuantumCircuit(qubits), support[-1]
    for qubit in range(qubits - support[0], qubits):
        circuit.x(qubit)
    for block in range(support[0], ones):
        qubit, longer = qubits - 1 - block, float(np.linalg.norm(amplitudes[block + 1 :]))
        grow = RYGate(2 * math.atan2(longer, abs(amplitudes[block])))
        if block == support[0]:
            circuit.append(grow, [qubit])
        else:
            circuit.append(grow.control(1, annotated=False), [qubit + 1, qubit])
        if phase := float(np.diff(np.angle(amplitudes[block : block + 2]))[0]):
            circuit.p(phase, qubit)
    for last in range(qubits - 1, 0, -1):
        for step in range(1, min(ones, last) + 1):
            controls = sorted({last, last - step + 1})
            rotation = RYGate(2 * math.acos(math.sqrt(step / (last + 1))))
            circuit.cx(last - step, last)
            circuit.append(
                rotation.control(len(controls), annotated=False), [*controls, last - step]
            )
            circuit.cx(last - step, last)
    return circuit


def _general(vector: Array, qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.append(StatePreparation(vector, normalize=True), range(qubits - 1, -1, -1))
    return _in_plain_gates(circuit)


def _in_plain_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=2, seed_transpiler=0)
