"""The differential mixed-state optimiser: gradient descent over separable mixed states."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import tensorflow as tf

from witness_engine.numerics.linalg import Array, Dims, kron, outcome_probabilities, permute_parties
from witness_engine.numerics.partitions import RulesOut
from witness_engine.progress import SILENT, Monitor
from witness_engine.training.published.adam import Adam, Tuning
from witness_engine.training.published.compiling import compile_step
from witness_engine.training.published.memory import CutGroup, cut_groups
from witness_engine.training.published.packing import hermitian_of, packed, rows_first
from witness_engine.training.published.products import pack_kron, permutation_op
from witness_engine.training.published.stopping import Descent, descend
from witness_engine.witness.seesaw import ProductState

# The weights step by factors, and never fade beyond recall. Another term can then take the lead
# within some dozens of steps, before a witness in training has slipped past it.
_ROOT_PACE = 20.0
_LEAST_LOG_ROOT = -8.0


@dataclass(frozen=True)
class DmsoResult:
    """The last mixture's value, and the lowest pure product state in it. Both bound from above."""

    value: float
    product: ProductState
    descent: Descent


def lowest_mixture(
    operator: Array,
    dims: Dims,
    rules_out: RulesOut,
    rng: np.random.Generator,
    monitor: Monitor = SILENT,
) -> DmsoResult:
    """Run DMSO from a random start until the paper's stopping rule is met."""
    norm = float(np.linalg.norm(operator)) or 1.0  # the rule's threshold is for a norm of 1
    mixture, normalised = Mixture(dims, rules_out, rng), packed(operator / norm)[None]

    def step() -> float:
        return float(np.vdot(mixture.step(normalised), normalised))

    descent = descend(step, "dmso", "Seeking the lowest separable state (DMSO)", monitor)
    value = float(np.vdot(mixture.exact_states(), operator).real)
    return DmsoResult(value, mixture.lowest_product(operator), descent)


class Mixture:
    """Σ p ρ_a ⊗ ρ_b over every cut, with ρ = LL†/Tr(LL†) and p = root²/Σ root².

    It holds `copies` of them, one for each operator of a batch. The steps are in single precision,
    which halves their time: a state that is a little off is as separable as any other.
    """

    def __init__(
        self, dims: Dims, rules_out: RulesOut, rng: np.random.Generator, copies: int = 1
    ) -> None:
        self._shape = (copies, int(np.prod(dims)), int(np.prod(dims)))
        self._batches = [_Batch(group, dims, rng, copies) for group in cut_groups(dims, rules_out)]
        self._log_roots = [batch.log_roots for batch in self._batches]
        squares = [square for batch in self._batches for square in batch.squares]
        paces = [_ROOT_PACE] * len(self._log_roots) + [1.0] * len(squares)
        # With Adam's usual long memory, faded terms freeze and a witness learns to slip past them.
        self._adam = Adam([*self._log_roots, *squares], paces, Tuning(memory=0.9))
        self._compiled = compile_step(self._step)

    def step(self, operators: Array) -> Array:
        """One update towards a lower value of each packed operator. Returns the packed states."""
        return self._compiled(tf.constant(operators.astype(np.float32))).numpy()

    def exact_states(self) -> Array:
        """The present states in double precision, so that no value lies below the true minimum."""
        return hermitian_of(self._packed_states(tf.float64).numpy())

    def lowest_product(self, operator: Array) -> ProductState:
        found = (product for batch in self._batches for product in batch.lowest_products(operator))
        return min(found, key=lambda product: product.value)

    def _step(self, operators: tf.Tensor) -> tf.Tensor:
        with tf.GradientTape() as tape:
            states = self._packed_states(tf.float32)
            value = tf.reduce_sum(operators * states)
        self._adam.descend(tape, value)
        top = tf.reduce_max([tf.reduce_max(logs, (1, 2), True) for logs in self._log_roots], 0)
        for logs in self._log_roots:
            logs.assign(tf.maximum(logs - top, _LEAST_LOG_ROOT))
        return states

    def _packed_states(self, dtype: tf.DType) -> tf.Tensor:
        sums, totals = zip(*(batch.weighted_sum(dtype) for batch in self._batches), strict=True)
        return tf.reshape(tf.add_n(sums) / tf.add_n(totals)[:, None], self._shape)


class _Batch:
    """The terms of all partitions in a group. Variables have the axes copy, partition, term, …"""

    def __init__(self, group: CutGroup, dims: Dims, rng: np.random.Generator, copies: int) -> None:
        def uniform(*more: int) -> tf.Variable:
            shape = (copies, len(group.partitions), group.terms, *more)
            return tf.Variable(rng.uniform(-1, 1, shape).astype(np.float32))

        self._group, self._dims = group, dims
        self.log_roots = uniform()
        self.squares = [uniform(n, n) for n in group.sizes]
        self._orders = [[party for block in cut for party in block] for cut in group.partitions]
        self._swap = permutation_op(self._swaps())

    def weighted_sum(self, dtype: tf.DType) -> tuple[tf.Tensor, tf.Tensor]:
        """Σ root² ρ_a ⊗ ρ_b, packed and with the parties in their own order, and Σ root²."""
        shape = self.log_roots.shape
        weights = left = tf.exp(2 * tf.cast(self.log_roots, dtype))
        squares = [tf.cast(tf.identity(square), dtype) for square in self.squares]
        for square in squares:
            left /= tf.reduce_sum(tf.square(square), axis=(3, 4))
        *firsts, last = (tf.reshape(_packed_gram(square), (*shape, -1)) for square in squares)
        left = left[..., None]
        for block in firsts:
            left = tf.reshape(left[..., None] * block[..., None, :], (*shape, -1))
        by_cut = tf.matmul(left, last, transpose_a=True)
        swapped = self._swap(pack_kron(tf.reshape(by_cut, (shape[0], -1)), self._group.sizes))
        summed = tf.reduce_sum(tf.reshape(swapped, (*shape[:2], -1)), axis=1)
        return summed, tf.reduce_sum(weights, axis=(1, 2))

    def lowest_products(self, operator: Array) -> list[ProductState]:
        """For each partition, the lowest product of eigenvectors in its heaviest term."""
        found = []
        for cut, term in enumerate(self.log_roots.numpy()[0].argmax(axis=1)):
            order = self._orders[cut]
            squares = [tf.cast(square[0, cut, term], tf.float64) for square in self.squares]
            bases = [np.linalg.eigh(hermitian_of(_packed_gram(s).numpy()))[1] for s in squares]
            values = outcome_probabilities(permute_parties(operator, self._dims, order), bases)
            ket = kron(bases)[:, values.argmin()].reshape([self._dims[party] for party in order])
            partition = tuple(sorted(self._group.partitions[cut]))
            found.append(
                ProductState(
                    float(values.min()), partition, ket.transpose(np.argsort(order)).ravel()
                )
            )
        return found

    def _swaps(self) -> Array:
        """Where each entry of each partition's state lies in `by_cut`: the paper's swaps."""
        by_block = rows_first(len(self._orders), self._group.sizes)
        return np.array(
            [
                permute_parties(
                    places, tuple(self._dims[p] for p in order), np.argsort(order).tolist()
                )
                for places, order in zip(by_block, self._orders, strict=True)
            ]
        )


@tf.custom_gradient
def _packed_gram(square: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
    """LL†, packed, for the triangular L with Re L in the lower half of `square` and Im L above.

    The sign of a column of L does not show in LL†, so the diagonal needs no constraint. These
    products are most of a step, and the gradient as written needs fewer than the automatic one.
    """
    size, transposed = square.shape[-1], tf.linalg.matrix_transpose
    lower = np.tri(size)
    real, imag = square * lower, transposed(square * (1 - lower))
    parts, turned = tf.concat([real, imag], -1), tf.concat([imag, -real], -1)

    def gradient(outer: tf.Tensor) -> tf.Tensor:
        both = (outer + transposed(outer)) @ parts + (transposed(outer) - outer) @ turned
        return both[..., :size] * lower + transposed(both[..., size:]) * (1 - lower)

    return tf.matmul(parts + turned, parts, transpose_b=True), gradient
