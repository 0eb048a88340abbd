"""The model of `Simulator` for more qubits, where Aer needs seconds for a single circuit.

Aer makes the prepared state once. The delay and each setting then act on it qubit by qubit.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SuperOp

from witness_engine.ibm.circuits.routing import Routed
from witness_engine.ibm.simulation.simulator import Simulator
from witness_engine.ibm.sweeps.rows import Row, row_of
from witness_engine.numerics.linalg import Array


class WideSimulator(Simulator):
    """A state has an axis of four for each wire: that qubit's 2×2 matrix, column by column."""

    def __init__(self, routed: Routed, *, zz_khz: float) -> None:
        super().__init__(routed, zz_khz=zz_khz)
        self._waited: dict[int, Array] = {}

    def run(
        self, circuits: Sequence[QuantumCircuit], *, shots: int, rng: np.random.Generator
    ) -> list[Row]:
        rows = []
        for circuit in circuits:
            bits, drawn = circuit.num_clbits, rng.multinomial(shots, self.chances(circuit))
            rows.append(row_of({f"{k:0{bits}b}": drawn[k] for k in np.flatnonzero(drawn)}, bits))
        return rows

    def chances(self, circuit: QuantumCircuit) -> Array:
        """The chance of each outcome of a `measurement_circuit`, with party 0 leftmost."""
        maps, ticks = [np.eye(4)] * circuit.num_qubits, 0
        for step in circuit.data[len(self._routed.circuit.data) :]:
            wire = circuit.find_bit(step.qubits[0]).index
            if step.name == "delay":
                (ticks,) = step.params
                maps[wire] = self._half_decay(wire, ticks).data
            elif step.name not in ("barrier", "measure"):
                maps[wire] = SuperOp(step.operation).data @ maps[wire]
                if error := self._gate_errors.get((step.name, (wire,))):
                    maps[wire] = SuperOp(error).data @ maps[wire]
        for wire, (up, down) in enumerate(self._routed.part.readout_errors):
            maps[wire] = np.array([[1 - up, 0, 0, down], [up, 0, 0, 1 - down]]) @ maps[wire]
        read = _mapped(self._after_crosstalk(ticks), maps).transpose(self._routed.wires)
        chances = read.real.ravel().clip(0).astype(float)
        return chances / chances.sum()

    @cached_property
    def _prepared(self) -> Array:
        circuit = self._routed.circuit.copy()
        wires = circuit.num_qubits
        circuit.save_density_matrix()
        result = self._aer.run(circuit, shots=1, precision="single", fusion_threshold=1).result()
        matrix = np.asarray(result.data()["density_matrix"]).astype(np.complex64)
        del result
        # Qiskit's wire 0 is the last axis of the rows, and of the columns.
        axes = [axis for wire in range(wires) for axis in (2 * wires - 1 - wire, wires - 1 - wire)]
        return matrix.reshape((2, 2) * wires).transpose(axes).reshape((4,) * wires)

    def _after_crosstalk(self, ticks: int) -> Array:
        """The second half of the decay is left to `chances`. Only the latest state is kept."""
        if ticks and ticks not in self._waited:
            self._waited.clear()
            part, wires = self._routed.part, range(self._prepared.ndim)
            decay = [self._half_decay(wire, ticks).data for wire in wires]
            state = _mapped(self._prepared, decay)
            column, row = np.divmod(np.arange(4), 2)
            both_ones = np.outer(row, row) - np.outer(column, column)
            phases = np.exp(-2j * math.pi * self._zz_hz * ticks * part.target.dt * both_ones)
            for link in part.links:
                state *= phases.astype(state.dtype).reshape([4 if w in link else 1 for w in wires])
            self._waited[ticks] = state
        return self._waited[ticks] if ticks else self._prepared


def _mapped(state: Array, maps: Sequence[Array]) -> Array:
    """Each product acts on the first axis and leaves it last, so the axes end in order."""
    for matrix in maps:
        state = state.reshape(4, -1).T @ matrix.T.astype(state.dtype)
    return state.reshape([len(matrix) for matrix in maps])
