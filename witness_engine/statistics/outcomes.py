"""What depends on how a setting's outcomes are built from those of the parties."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from witness_engine.numerics.linalg import Array, Dims
from witness_engine.statistics.covering import covering_turn
from witness_engine.statistics.readout import covering_readout, undoing_readout


class OutcomeClasses(Protocol):
    """The classes of outcomes that share a weight. Arrays have a row a setting, a column a class.

    Covering weights have a mean after the fault that is at least the true mean of `weights`.
    """

    @property
    def dims(self) -> Dims: ...

    def with_local_noise(self, probabilities: Array, noise: float) -> Array:
        """The chances once each party is replaced by the mixed state with chance `noise`."""

    def party_ranges(self, weights: Array) -> Array:
        """For each setting, the sum over the parties of how much one alone can change the weight.

        For a qudit that is the root of the sum of the squared changes to its other levels.
        """

    def covering_turns(self, weights: Array, forecast: Array, distance: float) -> Array:
        """Cover each party's basis being turned, every ket by this trace distance at most.

        They cost least on `forecast`, which is positive, and hold whatever it is.
        """

    def covering_readout(self, weights: Array, errors: Array) -> Array:
        """Cover any readout up to `errors`, which has the shape (settings, qubits, 2)."""

    def undoing_readout(self, weights: Array, errors: Array) -> Array | None:
        """Weights whose mean is the true one under exactly these errors, if there are any."""


@dataclass(frozen=True)
class JointOutcomes:
    """Every joint outcome is a class of its own."""

    dims: Dims

    def with_local_noise(self, probabilities: Array, noise: float) -> Array:
        tensor = probabilities.reshape(-1, *self.dims)
        for axis, size in enumerate(self.dims, 1):
            tensor = (1 - noise) * tensor + noise / size * tensor.sum(axis, keepdims=True)
        return tensor.reshape(probabilities.shape)

    def party_ranges(self, weights: Array) -> Array:
        tensor, total = weights.reshape(-1, *self.dims), np.zeros(len(weights))
        for axis in range(1, tensor.ndim):
            levels = tensor.swapaxes(axis, -1)
            if levels.shape[-1] == 2:  # the same for a qubit, without a slow sum over a tiny axis
                changes = np.abs(levels[..., 0] - levels[..., 1])
            else:
                changes = np.linalg.norm(levels[..., None] - levels[..., None, :], axis=-1)
            total += changes.reshape(len(weights), -1).max(axis=1)
        return total

    def covering_turns(self, weights: Array, forecast: Array, distance: float) -> Array:
        tensor, chances = weights.reshape(-1, *self.dims), forecast.reshape(-1, *self.dims)
        for axis in range(1, tensor.ndim):
            turned = covering_turn(tensor.swapaxes(axis, -1), chances.swapaxes(axis, -1), distance)
            tensor = turned.swapaxes(axis, -1)
        return tensor.reshape(weights.shape)

    def covering_readout(self, weights: Array, errors: Array) -> Array:
        return covering_readout(weights, errors)

    def undoing_readout(self, weights: Array, errors: Array) -> Array:
        return undoing_readout(weights, errors)
