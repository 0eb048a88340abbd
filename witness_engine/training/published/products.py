"""From outer products of packed matrices to their packed tensor product, in TensorFlow."""

import math
from collections.abc import Callable

import numpy as np
import tensorflow as tf

from witness_engine.numerics.linalg import Array, Dims
from witness_engine.training.published.packing import rows_first


def pack_kron(outer: tf.Tensor, sizes: Dims) -> tf.Tensor:
    """The entries of the packed A ⊗ B ⊗ …, in the places that the outer product gives them.

    The packed A ⊗ B is (A⊗B + Aᵀ⊗B + A⊗Bᵀ − Aᵀ⊗Bᵀ)/2 of the packed factors. The last axis of
    `outer` runs over the row and the column of one factor after another.
    """
    for count in range(1, len(sizes)):
        left, n = math.prod(sizes[:count]) ** 2, sizes[count]
        tensor = tf.reshape(outer, (-1, left, n, n, math.prod(sizes[count + 1 :]) ** 2))
        turned = tf.transpose(tensor, (0, 1, 3, 2, 4))
        places = rows_first(1, sizes[:count])[0]
        mirror = np.empty(left, int)
        mirror[places] = places.T
        outer = tf.reshape(
            (tensor + turned + permutation_op(mirror)(tensor - turned)) / 2, outer.shape
        )
    return outer


def permutation_op(places: Array) -> Callable[[tf.Tensor], tf.Tensor]:
    """A permutation along axis 1. Its gradient is the inverse one, which beats a scatter."""
    forward, back = places.ravel(), np.argsort(places.ravel())
    return tf.custom_gradient(
        lambda rows: (
            tf.gather(rows, forward, axis=1),
            lambda outer: tf.gather(outer, back, axis=1),
        )
    )
