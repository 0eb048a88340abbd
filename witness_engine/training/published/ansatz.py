"""The paper's trainable witness, and one step down its max-hinge loss."""

import numpy as np
import tensorflow as tf

from witness_engine.linalg import Array, Dims, partial_transpose
from witness_engine.states import State
from witness_engine.training.published.adam import Adam
from witness_engine.training.published.packing import unpacked
from witness_engine.training.published.parameters import Parameters


class Ansatz:
    """W0 = c0·I + Σ c ⊗H, over each setting's product of Hermitian matrices and its marginals.

    `operator` is the current W0, divided by its Frobenius norm so that no state's value leaves
    the range from −1 to 1. Inside, every party's matrices are packed, so all arithmetic is real.
    """

    def __init__(self, target: State, settings: int, rng: np.random.Generator) -> None:
        self._dims = target.dims
        self._target = _to_coordinates(target.matrix, target.dims)
        self._squares = [tf.Variable(rng.uniform(-1, 1, (settings, n, n))) for n in target.dims]
        self._coefficients = tf.Variable(rng.uniform(-1, 1, (settings, 2**target.parties - 1)))
        self._bias = tf.Variable(rng.uniform(-1, 1), dtype=tf.float64)
        # At a fixed rate the loss, being a maximum, jitters for ever and costs tolerance.
        variables = [*self._squares, self._coefficients, self._bias]
        self._adam = Adam(variables, memory=0.999, half_life=500)
        self._compiled = tf.function(self._step, autograph=False)
        self.operator = _from_coordinates(self._normalised().numpy(), self._dims)

    def step(self, separable: Array) -> float:
        """One update, given the training state on which `operator` is lowest. Returns the loss.

        The maximum over the batch is at that state or at the target, so the loss and its gradient
        are those of the full batch.
        """
        loss, updated = self._compiled(_to_coordinates(separable, self._dims))
        self.operator = _from_coordinates(updated.numpy(), self._dims)
        return float(loss)

    def parameters(self) -> Parameters:
        """The numbers that make up `operator`."""
        norm = np.linalg.norm(self._assembled())
        squares = [square.numpy() for square in self._squares]
        return Parameters(
            hermitians=tuple(unpacked(square, square.swapaxes(1, 2)) for square in squares),
            coefficients=self._coefficients.numpy() / norm,
            bias=float(self._bias.numpy() / norm),
        )

    def _step(self, separable: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        labelled = tf.stack([separable, -self._target])
        with tf.GradientTape() as tape:
            margins = tf.reduce_sum(labelled * self._normalised(), axis=1)
            loss = tf.reduce_max(tf.nn.relu(1 - margins))
        self._adam.descend(tape, loss)
        return loss, self._normalised()

    def _normalised(self) -> tf.Tensor:
        coordinates = self._assembled()
        return coordinates / tf.norm(coordinates)

    def _assembled(self) -> tf.Tensor:
        """Contract the coefficients with (I, H), one party at a time and all settings at once."""
        settings = self._coefficients.shape[0]
        tensor = tf.concat([tf.fill((settings, 1), self._bias / settings), self._coefficients], 1)
        for square, n in zip(self._squares, self._dims, strict=True):
            identity = np.tile(np.eye(n).ravel(), (settings, 1, 1))
            pair = tf.concat([identity, tf.reshape(square, identity.shape)], axis=1)
            tensor = tf.matmul(tf.reshape(tensor, (settings, 2, -1)), pair, transpose_a=True)
        return tf.reduce_sum(tf.reshape(tensor, (settings, -1)), axis=0)


def _to_coordinates(hermitian: Array, dims: Dims) -> Array:
    """The real vector in which A ⊗ B is the outer product of the packed A and the packed B."""
    for party in range(len(dims)):
        hermitian = unpacked(partial_transpose(hermitian, dims, [party]), hermitian)
    return hermitian.real.reshape(dims + dims).transpose(_row_by_column(dims)).ravel()


def _from_coordinates(coordinates: Array, dims: Dims) -> Array:
    tensor = coordinates.reshape(np.repeat(dims, 2)).transpose(np.argsort(_row_by_column(dims)))
    matrix = tensor.reshape(np.prod(dims), -1)
    for party in range(len(dims)):
        matrix = unpacked(matrix, partial_transpose(matrix, dims, [party]))
    return matrix


def _row_by_column(dims: Dims) -> list[int]:
    return [axis for party in range(len(dims)) for axis in (party, len(dims) + party)]
