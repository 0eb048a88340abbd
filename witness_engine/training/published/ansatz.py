"""The paper's trainable witness, and one step down its max-hinge loss."""

import math

import numpy as np
import tensorflow as tf

from witness_engine.numerics.linalg import Array
from witness_engine.states import State
from witness_engine.training.published.adam import Adam, Tuning
from witness_engine.training.published.compiling import compile_step
from witness_engine.training.published.packing import hermitian_of, packed, rows_first
from witness_engine.training.published.parameters import Parameters
from witness_engine.training.published.products import pack_kron, permutation_op
from witness_engine.training.published.starts import Starts

# At a fixed rate the loss, being a maximum, jitters for ever and costs tolerance. Against an
# adversary the worst state changes at every step, and much momentum overshoots it.
_TUNINGS = {
    "adversarial": Tuning(momentum=0.6, full_steps=1500, half_life=350),
    "eigenstates": Tuning(full_steps=1000, half_life=250),
}


class Ansatz:
    """W0 = c0·I + Σ c ⊗H, over each setting's product of Hermitian matrices and its marginals.

    It holds one W0 for each start, and they share nothing. `operators` has them packed, without
    their bias, and divided by √2‖W‖ + κ|⟨W⟩|: the Frobenius norm and the value on the target, both
    of the traceless part. The first term keeps every state's value between −1 and 1. The second
    is what white noise takes away, so the larger κ, the nearer the margin is to the tolerance.
    """

    def __init__(self, target: State, starts: Starts, method: str) -> None:
        self._dims, self._kappas = target.dims, starts.kappas
        self._rows_first = permutation_op(rows_first(1, target.dims))
        self._target = packed(target.matrix)
        self._squares = [tf.Variable(packed(hermitians)) for hermitians in starts.hermitians]
        self._coefficients = tf.Variable(starts.coefficients)
        self._biases = np.zeros(len(starts.kappas))
        paces = [starts.turning[:, None, None, None]] * target.parties
        self._adam = Adam([*self._squares, self._coefficients], [*paces, 1.0], _TUNINGS[method])
        self._compiled = compile_step(self._step)
        self.operators = self._normalised().numpy()

    def step(self, separable: Array) -> Array:
        """One update, given the training state on which each operator is lowest. Gives the losses.

        The maximum over the batch is at that state or at the target, so the loss and its gradient
        are those of the full batch.
        """
        losses, biases, updated = self._compiled(tf.constant(separable))
        self.operators, self._biases = updated.numpy(), biases.numpy()
        return losses.numpy()

    def parameters(self) -> list[Parameters]:
        """The numbers that make up each operator, with the bias of the last step."""
        norms = self._norms(self._assembled()).numpy()
        hermitians = [hermitian_of(square.numpy()) for square in self._squares]
        return [
            Parameters(tuple(each), coefficients, float(bias))
            for *each, coefficients, bias in zip(
                *hermitians,
                self._coefficients.numpy() / norms,
                self._biases,
                strict=True,
            )
        ]

    def _step(self, separable: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        with tf.GradientTape() as tape:
            operators = self._normalised()
            values = tf.stack([_dot(operators, separable), _dot(operators, self._target)])
            # The norm does not see the bias, so its best value is known: the two hinges tie there.
            biases = -tf.reduce_mean(values, axis=0)
            labelled = np.array([[1.0], [-1.0]]) * (values + biases)
            losses = tf.reduce_max(tf.nn.relu(1 - labelled), axis=0)
            total = tf.reduce_sum(losses)
        self._adam.descend(tape, total)
        return losses, biases, self._normalised()

    def _normalised(self) -> tf.Tensor:
        operators = self._assembled()
        return operators / self._norms(operators)

    def _norms(self, operators: tf.Tensor) -> tf.Tensor:
        identity = np.eye(len(self._target))
        on_noise = _dot(operators, identity / len(identity))
        traceless = operators - on_noise[:, None, None] * identity
        on_target = _dot(traceless, self._target)
        norms = tf.sqrt(2 * _dot(traceless, traceless)) + self._kappas * tf.abs(on_target)
        return norms[:, None, None]

    def _assembled(self) -> tf.Tensor:
        """Contract the coefficients with (I, H), one party at a time and all settings at once."""
        starts, settings, _ = self._coefficients.shape
        tensor = tf.pad(self._coefficients, [[0, 0], [0, 0], [1, 0]])
        for square, n in zip(self._squares, self._dims, strict=True):
            identity = np.tile(np.eye(n).ravel(), (starts, settings, 1, 1))
            pair = tf.concat([identity, tf.reshape(square, identity.shape)], axis=2)
            tensor = tf.matmul(
                tf.reshape(tensor, (starts, settings, 2, -1)), pair, transpose_a=True
            )
        summed = tf.reduce_sum(tf.reshape(tensor, (starts, settings, -1)), axis=1)
        size = math.prod(self._dims)
        return tf.reshape(self._rows_first(pack_kron(summed, self._dims)), (starts, size, size))


def _dot(first: tf.Tensor, second: tf.Tensor | Array) -> tf.Tensor:
    return tf.reduce_sum(first * second, axis=(1, 2))
