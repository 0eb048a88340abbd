"""How TensorFlow runs a step: compiled by XLA, and on one thread."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import tensorflow as tf

# Threads add up a sum in an order of their own, and training magnifies its last digit.
with suppress(RuntimeError):  # the calling program has started TensorFlow already
    tf.config.threading.set_intra_op_parallelism_threads(1)
    tf.config.threading.set_inter_op_parallelism_threads(1)


def compile_step(step: Callable[..., Any]) -> Callable[..., Any]:
    return tf.function(step, autograph=False, jit_compile=_has_xla())


@cache
def _has_xla() -> bool:
    try:
        tf.function(tf.square, autograph=False, jit_compile=True)(tf.ones(1))
    except tf.errors.OpError:
        return False
    return True
