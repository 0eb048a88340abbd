"""A GHZ state of any size on a device: Pauli errors in the gates, and decay in the waits.

Such noise leaves a mixture of bit strings, and one coherence between 00…0 and 11…1. So the chance
of each number of ones is found exactly, by multiplying polynomials in which t counts a one.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from witness_engine.ibm.circuits.trees import Tree, qubits_of
from witness_engine.ibm.devices import Device
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.parity import axis_of
from witness_engine.witness.record import Witness


@dataclass(frozen=True, eq=False)
class PauliModel:
    """Every gate runs as early as it can. Without `decay`, a qubit that waits loses nothing."""

    device: Device
    tree: Tree
    decay: bool = True

    def chances(self, witness: Witness) -> Array:
        """Of each number of ones, a row for each of its settings: Z, or a phase on the equator."""
        heights, arrows = axis_of(np.array([s.bases[0] for s in witness.settings])[:, None])
        mixed, fringe = self._on_the_equator
        turns = np.cos(len(witness.dims) * np.angle(arrows))
        rows = np.where(heights > 0.5, self._along_z, mixed + turns * fringe).clip(0)
        return rows / rows.sum(axis=1, keepdims=True)

    def value(self, witness: Witness) -> float:
        return float(witness.offset + np.vdot(self.chances(witness), witness.shot_model.weights))

    @cached_property
    def _waits(self) -> tuple[list[float], dict[int, float]]:
        """In seconds: the parent's before each CNOT, and each qubit's after its last."""
        free, before = {self.tree[0][0]: 0.0}, []
        for parent, child in self.tree:
            turn = self.device.duration("sx", (child,))
            before.append(turn)  # the child is turned first, since the native gate is not a CNOT
            free[parent] += turn + self.device.link_seconds(parent, child)
            free[child] = free[parent] + turn
        end = max(free.values())
        after = {qubit: (end - time) * self.decay for qubit, time in free.items()}
        return [wait * self.decay for wait in before], after

    @cached_property
    def _along_z(self) -> Array:
        """From the leaves to the root: for each bit of a qubit, the ones that its branch reads."""
        before, after = self._waits
        branches = {q: self._relaxed(q, wait) @ self._readout(q) for q, wait in after.items()}
        for (parent, child), wait in zip(self.tree[::-1], before[::-1], strict=True):
            own, new = branches[parent], _flipped(1 - self._turned(child) ** 2) @ branches[child]
            copied = np.array([np.convolve(own[bit], new[bit]) for bit in (0, 1)])
            scrambled = np.convolve(own.mean(axis=0), new.mean(axis=0))
            kept = self._linked(parent, child)
            branches[parent] = self._relaxed(parent, wait) @ (
                kept * copied + (1 - kept) * scrambled
            )
        return branches[self.tree[0][0]].mean(axis=0)

    @cached_property
    def _on_the_equator(self) -> tuple[Array, Array]:
        """The chances with no coherence, and what the coherence adds at a crest of the fringe."""
        before, after = self._waits
        waits = [*after.items(), *zip((parent for parent, _ in self.tree), before, strict=True)]
        coherence = self._turned(self.tree[0][0])
        coherence *= math.prod(
            self._linked(*link) * self._turned(link[1]) ** 2 for link in self.tree
        )
        coherence *= math.exp(-sum(wait / self.device.lifetimes(q)[1] for q, wait in waits))
        read = [_flipped(1 - self._turned(q)) @ self._readout(q) for q in qubits_of(self.tree)]
        mixed = reduce(np.convolve, ((zero + one) / 2 for zero, one in read))
        return mixed, coherence * reduce(np.convolve, ((zero - one) / 2 for zero, one in read))

    def _turned(self, qubit: int) -> float:
        """The chance that a quarter turn does not depolarise the qubit."""
        return max(1 - 2 * self.device.error("sx", (qubit,)), 0)

    def _linked(self, parent: int, child: int) -> float:
        """The same for the gate between two."""
        return max(1 - 4 / 3 * self.device.links[frozenset((parent, child))], 0)

    def _relaxed(self, qubit: int, seconds: float) -> Array:
        """Row: the bit before the wait. Column: the bit after it."""
        stays = math.exp(-seconds / self.device.lifetimes(qubit)[0])
        return np.array([[1, 0], [1 - stays, stays]])

    def _readout(self, qubit: int) -> Array:
        up, down = self.device.readout_errors[qubit]
        return np.array([[1 - up, up], [down, 1 - down]])


def _flipped(depolarised: float) -> Array:
    return (1 - depolarised) * np.eye(2) + depolarised / 2
