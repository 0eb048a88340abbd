"""The circuits of an experiment: a routed preparation, a delay, a change of basis, a readout."""

from collections.abc import Mapping, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlledGate
from qiskit.synthesis import OneQubitEulerDecomposer

from witness_engine.ibm.circuits.diagram import Diagram, DiagramStep
from witness_engine.ibm.circuits.routing import Routed
from witness_engine.ibm.sweeps.rows import Row, row_of
from witness_engine.numerics.linalg import Array, dagger

_IN_NATIVE_GATES = OneQubitEulerDecomposer("ZSX")
_MOST_GATES_DRAWN = 200
_MOST_GATES_LISTED = 2000


def waiting_circuit(routed: Routed, ticks: int) -> QuantumCircuit:
    """The preparation and the delay. Barriers make every qubit wait during the same time."""
    circuit = QuantumCircuit(len(routed.wires), len(routed.wires))
    circuit.compose(routed.circuit, inplace=True)
    circuit.barrier()
    if ticks:
        circuit.delay(ticks, unit="dt")
        circuit.barrier()
    return circuit


def measurement_circuit(routed: Routed, ticks: int, bases: Sequence[Array]) -> QuantumCircuit:
    """One setting after one delay. Party k is read into bit k, wherever routing left it."""
    circuit = waiting_circuit(routed, ticks)
    for wire, basis in zip(routed.wires, bases, strict=True):
        circuit.compose(_IN_NATIVE_GATES(dagger(basis)), [wire], inplace=True)
    circuit.barrier()
    circuit.measure(routed.wires, range(len(routed.wires)))
    return circuit


def from_qiskit(counts: Mapping[str, int], qubits: int) -> Row:
    """Counts with party 0 first. Qiskit prints bit 0 on the right."""
    return row_of({label[::-1]: count for label, count in counts.items()}, qubits)


def draw(circuit: QuantumCircuit) -> str:
    if len(circuit.data) > _MOST_GATES_LISTED:
        return f"Its {len(circuit.data):,} gates are too many to draw."
    return str(circuit.draw("text", idle_wires=False, fold=-1))


def diagram_of(preparation: QuantumCircuit, qubits: Sequence[int], *, waits: bool) -> Diagram:
    """The experiment before it is put into the device's own gates."""
    wires = tuple(range(len(qubits)))
    gates = [gate for gate in preparation.data if gate.qubits and gate.name != "barrier"]
    if len(gates) > _MOST_GATES_DRAWN:
        steps = [DiagramStep(label=f"{len(gates):,} gates", wires=wires)]
    else:
        steps = [_step(gate, preparation) for gate in gates]
    stages = [*["Wait"] * waits, "Basis", "Measure"]
    steps += [DiagramStep(label=stage, wires=wires, stage=True) for stage in stages]
    return Diagram(qubits=tuple(qubits), steps=tuple(steps))


def _step(instruction: CircuitInstruction, circuit: QuantumCircuit) -> DiagramStep:
    gate, controls = instruction.operation, 0
    wires = tuple(circuit.find_bit(bit).index for bit in instruction.qubits)
    if isinstance(gate, ControlledGate) and gate.ctrl_state == 2**gate.num_ctrl_qubits - 1:
        gate, controls = gate.base_gate, gate.num_ctrl_qubits
    label = gate.name[:12].capitalize()
    if len(gate.params) == 1 and isinstance(gate.params[0], float):
        label += f"({gate.params[0]:.2f})"
    return DiagramStep(label=label, wires=wires[controls:], controls=wires[:controls])
