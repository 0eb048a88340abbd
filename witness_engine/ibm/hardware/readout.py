"""Two circuits that measure the readout error within a job. A calibration can be hours old."""

import numpy as np
from qiskit import QuantumCircuit
from scipy.special import betaincinv

from witness_engine.ibm.circuits.routing import Routed
from witness_engine.ibm.sweeps.rows import Row, seen_bits

CHECKS = 2
_CONFIDENCE = 0.999


def readout_circuits(routed: Routed) -> list[QuantumCircuit]:
    """Read every party in 0, and then in 1."""
    circuits = []
    for flipped in (False, True):
        circuit = QuantumCircuit(len(routed.wires), len(routed.wires))
        if flipped:
            circuit.x(routed.wires)
        circuit.measure(routed.wires, range(len(routed.wires)))
        circuits.append(routed.on_device(circuit))
    return circuits


def seen_readout_errors(zeros: Row, ones: Row) -> list[list[float]]:
    """Clopper and Pearson's upper limits on each party's chances of misreading 0, and 1."""
    (up, of_zeros), (down, of_ones) = seen_bits(zeros), seen_bits(ones)
    wrong = np.stack([of_zeros @ up, of_ones @ (1 - down)], axis=1)
    right = np.array([of_zeros.sum(), of_ones.sum()]) - wrong
    limits = betaincinv(wrong + 1, np.maximum(right, 1), _CONFIDENCE)
    return np.where(right > 0, limits, 1.0).tolist()
