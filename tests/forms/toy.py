"""A form that the engine has never heard of: a line of qubits whose shots pass or fail.

Setting m measures X on the qubits m, m + 2, ... and Z on the others. A shot passes if every
stabiliser of the cluster state that it shows is +1. Any cut parts two neighbours, whose stabilisers
anticommute on one side, so on biseparable states the two chances of failing add up to ½ or more.
"""

from dataclasses import dataclass

import numpy as np

from witness_engine import InputError, Setting, State, Witness
from witness_engine.numerics.linalg import PAULI_BASES
from witness_engine.witness.forms import Form
from witness_engine.witness.seesaw import ProductState


class Line(State):
    has_matrix = False

    def __init__(self, qubits, name):
        vars(self).update(dims=(2,) * qubits, name=name, notes=(), marks=())

    @property
    def matrix(self):
        raise InputError("A line has no matrix.")


@dataclass(frozen=True)
class PassOrFail:
    """Crude allowances: any one faulty qubit may turn a fail into a pass."""

    dims: tuple

    def with_local_noise(self, probabilities, noise):
        passing = probabilities[:, 0] * (1 - noise) ** len(self.dims)
        return np.stack([passing, 1 - passing], axis=1)

    def party_ranges(self, weights):
        return len(self.dims) * np.ptp(weights, axis=1)

    def covering_turns(self, weights, forecast, distance):
        return weights + distance * self.party_ranges(weights)[:, None]

    def covering_readout(self, weights, errors):
        return weights + (errors.max(axis=2).sum(axis=1) * np.ptp(weights, axis=1))[:, None]

    def undoing_readout(self, weights, errors):
        return None


class Toy(Form):
    name = "toy"

    def read(self, document, target_name):
        qubits = document["qubits"]
        axes = (["XZ"[(qubit + m) % 2] for qubit in range(qubits)] for m in (0, 1))
        settings = (Setting(tuple(map(PAULI_BASES.get, row)), np.array([0.0, 1])) for row in axes)
        return {"target": Line(qubits, target_name), "settings": tuple(settings)}

    def write(self, witness):
        return {"format": 2, "form": self.name, "qubits": len(witness.dims)}

    def identity(self, witness):
        return self.name, np.zeros(0)

    def outcomes(self, dims):
        return ["pass", "fail"]

    def classes(self, witness):
        return PassOrFail(witness.dims)

    def sort_shots(self, witness, setting, packed):
        bits = np.pad(np.unpackbits(packed, axis=1, count=len(witness.dims)), ((0, 0), (1, 1)))
        stabilisers = bits[:, :-2] ^ bits[:, 1:-1] ^ bits[:, 2:]
        return stabilisers[:, setting::2].any(axis=1).astype(int)

    def probabilities(self, witness):
        passing = 0.5 ** (len(witness.dims) // 2)
        return np.array([[1.0, 0], [1, 0]]), np.array([passing, 1 - passing])

    def spectrum(self, witness):
        return witness.offset + np.array([0, 2])

    def proved_floor(self, witness):
        return witness.offset + 0.5

    def lowest_found(self, witness, *, thorough=False):
        cut = (0,), tuple(range(1, len(witness.dims)))
        return ProductState(witness.offset + 0.5, cut, np.array([1.0 + 0j, 0]))

    def describe_proof(self, witness):
        return "Across any cut, the chances of failing add up to a half or more."

    def describe_state(self, witness, found):
        return ["qubit 0: |0⟩", "the others: a shorter line"]


TOY = Toy()


def toy_witness(qubits):
    """For an even number of qubits."""
    return Witness(form=TOY, offset=-0.5, **TOY.read({"qubits": qubits}, f"line of {qubits}"))
