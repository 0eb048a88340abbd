"""Witnesses and devices for the IBM tests, built without the trainer."""

from dataclasses import replace
from functools import cache

import numpy as np
from qiskit.transpiler import InstructionProperties, QubitProperties

from tests.examples import random_state
from witness_engine import Setting, State, Witness
from witness_engine.ibm.devices import Device, fake_device
from witness_engine.numerics.linalg import kron, random_unitary
from witness_engine.training.baselines import fidelity_witness


@cache
def lopsided_witness():
    """The proved fidelity witness of a complex two-qubit state that changes under a swap."""
    rng = np.random.default_rng(3)
    frame = kron(random_unitary(rng, 2) for _ in range(2))
    vector = frame @ np.array([0.78, 0, 0, 0.62])
    return replace(fidelity_witness(State.from_vector(vector, (2, 2), "lopsided")), name="Lopsided")


def random_observable(rng, qubits, settings=2):
    """Random bases and weights on a random state. It is positive, so it is a valid witness."""
    rows = tuple(
        Setting(tuple(random_unitary(rng, 2, qubits)), rng.random(2**qubits))
        for _ in range(settings)
    )
    return Witness(target=random_state(rng, (2,) * qubits), settings=rows, offset=0.0)


def noiseless_line(readout=(0.0, 0.0)):
    """Five qubits in a row, with no error but this readout error."""
    target = fake_device("fake_manila").part(range(5)).target
    for name in target.operation_names:
        for qubits in target[name]:
            target.update_instruction_properties(name, qubits, InstructionProperties(0.0, 0.0))
    target.qubit_properties = [QubitProperties() for _ in range(5)]
    return Device(name="fake_line", target=target, readout_errors=(readout,) * 5)
