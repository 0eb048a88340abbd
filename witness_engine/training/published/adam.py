"""Adam, written out so that XLA fuses it and each start of a batch can have its own rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import tensorflow as tf

from witness_engine.numerics.linalg import Array

LEARNING_RATE = 0.01
# Far below any gradient, so that a mixture's term whose weight has faded still moves at full rate.
_EPSILON = 1e-16


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """`momentum` is β1 and `memory` β2. After `full_steps`, the rate halves every `half_life`."""

    momentum: float = 0.9
    memory: float = 0.999
    full_steps: int = 0
    half_life: float = math.inf


class Adam:
    """`paces` has a factor on the rate for each variable, which may differ along its axes."""

    def __init__(
        self, variables: Sequence[tf.Variable], paces: Sequence[Array | float], tuning: Tuning
    ) -> None:
        self._variables, self._paces, self._tuning = list(variables), paces, tuning
        self._moments = [[tf.Variable(tf.zeros_like(v)) for _ in range(2)] for v in variables]
        self._steps = tf.Variable(0, dtype=variables[0].dtype)

    def descend(self, tape: tf.GradientTape, loss: tf.Tensor) -> None:
        gradients, tuning = tape.gradient(loss, self._variables), self._tuning
        steps = self._steps.assign_add(1)
        rate = LEARNING_RATE * 0.5 ** (tf.nn.relu(steps - tuning.full_steps) / tuning.half_life)
        rate *= tf.sqrt(1 - tuning.memory**steps) / (1 - tuning.momentum**steps)
        for variable, (mean, square), gradient, pace in zip(
            self._variables, self._moments, gradients, self._paces, strict=True
        ):
            mean.assign_add((1 - tuning.momentum) * (gradient - mean))
            square.assign_add((1 - tuning.memory) * (gradient * gradient - square))
            variable.assign_sub(rate * pace * mean / (tf.sqrt(square) + _EPSILON))
