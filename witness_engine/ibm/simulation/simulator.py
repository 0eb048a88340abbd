"""A device's calibrated noise on Aer, plus the ZZ crosstalk that calibrations leave out."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SuperOp
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, thermal_relaxation_error
from qiskit_aer.noise.device import basic_device_gate_errors

from witness_engine.ibm.circuits.measurement import from_qiskit, waiting_circuit
from witness_engine.ibm.circuits.routing import Routed
from witness_engine.ibm.sweeps.rows import Row
from witness_engine.numerics.linalg import Array


class Simulator:
    """Runs the circuits of one routed preparation, with only its own qubits in the model.

    `zz_khz` is how far a qubit's frequency shifts when a coupled neighbour is in state 1.
    """

    def __init__(self, routed: Routed, *, zz_khz: float) -> None:
        self._routed = routed
        self._zz_hz = 1e3 * zz_khz
        self._waits: dict[int, QuantumCircuit] = {}
        model = NoiseModel(basis_gates=[*routed.part.target.operation_names])
        errors = basic_device_gate_errors(target=routed.part.target)
        self._gate_errors = {(name, tuple(qubits)): error for name, qubits, error in errors}
        for (name, qubits), error in self._gate_errors.items():
            model.add_quantum_error(error, name, qubits)
        for wire, (up, down) in enumerate(routed.part.readout_errors):
            model.add_readout_error(ReadoutError([[1 - up, up], [down, 1 - down]]), [wire])
        self._aer = AerSimulator(method="density_matrix", noise_model=model, max_parallel_threads=1)

    def run(
        self, circuits: Sequence[QuantumCircuit], *, shots: int, rng: np.random.Generator
    ) -> list[Row]:
        """The counts of each circuit. Unlike the local Sampler, Aer seeds each of a list anew."""
        noisy = [self._with_noisy_delay(circuit) for circuit in circuits]
        result = self._aer.run(noisy, shots=shots, seed_simulator=rng.integers(2**62)).result()
        return [from_qiskit(result.get_counts(i), c.num_clbits) for i, c in enumerate(circuits)]

    def predicted_state(self, ticks: int) -> Array:
        """The density matrix after the delay and before the readout, with party 0 leftmost."""
        circuit = self._with_noisy_delay(waiting_circuit(self._routed, ticks))
        circuit.save_density_matrix(self._routed.wires[::-1])
        return np.asarray(self._aer.run(circuit, shots=1).result().data()["density_matrix"])

    def _with_noisy_delay(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """All qubits wait together, so one block stands for their delays."""
        noisy = circuit.copy()
        if delays := [k for k, step in enumerate(circuit.data) if step.name == "delay"]:
            (ticks,) = circuit.data[delays[0]].params
            del noisy.data[delays[0] : delays[-1] + 1]
            for step in reversed(self._wait(ticks).data):
                noisy.data.insert(delays[0], step)
        return noisy

    def _wait(self, ticks: int) -> QuantumCircuit:
        """Decay and crosstalk do not commute, so the decay is split around the crosstalk."""
        if ticks not in self._waits:
            part = self._routed.part
            seconds = ticks * part.target.dt
            decay = QuantumCircuit(part.target.num_qubits)
            for wire in range(decay.num_qubits):
                decay.append(self._half_decay(wire, ticks).to_instruction(), [wire])
            wait = decay.copy()
            for link in part.links:
                wait.cp(-2 * math.pi * self._zz_hz * seconds, *sorted(link))
            self._waits[ticks] = wait.compose(decay)
        return self._waits[ticks]

    def _half_decay(self, wire: int, ticks: int) -> SuperOp:
        part = self._routed.part
        seconds = ticks * part.target.dt / 2
        return thermal_relaxation_error(*part.lifetimes(wire), seconds).to_quantumchannel()
