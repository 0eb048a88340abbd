"""Adam on TensorFlow's fused kernel, which spares the import of Keras."""

import math
from collections.abc import Sequence

import tensorflow as tf

from witness_engine.training.published.stopping import PATIENCE

LEARNING_RATE = 0.01
_MOMENTUM = 0.9
# Far below any gradient, so that a mixture's term whose weight has faded still moves at full rate.
_EPSILON = 1e-30


class Adam:
    """`memory` is β2. After the patience has passed, the rate halves every `half_life` steps."""

    def __init__(
        self, variables: Sequence[tf.Variable], *, memory: float, half_life: float = math.inf
    ) -> None:
        self._variables, self._memory, self._half_life = list(variables), memory, half_life
        self._moments = [[tf.Variable(tf.zeros_like(v)) for _ in range(2)] for v in variables]
        self._steps = tf.Variable(0, dtype=tf.float64)

    def descend(self, tape: tf.GradientTape, loss: tf.Tensor) -> None:
        gradients = tape.gradient(loss, self._variables)
        steps = self._steps.assign_add(1)
        shared = {
            "lr": LEARNING_RATE * 0.5 ** (tf.nn.relu(steps - PATIENCE) / self._half_life),
            "beta1": _MOMENTUM,
            "beta2": self._memory,
            "beta1_power": _MOMENTUM**steps,
            "beta2_power": self._memory**steps,
            "epsilon": _EPSILON,
        }
        for variable, (mean, square), gradient in zip(
            self._variables, self._moments, gradients, strict=True
        ):
            tf.raw_ops.ResourceApplyAdam(
                var=variable.handle, m=mean.handle, v=square.handle, grad=gradient, **shared
            )
