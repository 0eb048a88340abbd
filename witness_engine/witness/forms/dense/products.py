"""Product states of a dense witness: drawn at random, and as kets that a person can read."""

import math
import re

import numpy as np

from witness_engine.numerics.linalg import (
    Array,
    Dims,
    complex_normal,
    kron,
    outcome_labels,
    random_kets,
    reduced_state,
)
from witness_engine.numerics.partitions import Block, Partition
from witness_engine.witness.ket_text import describe_ket
from witness_engine.witness.seesaw import ProductState


def draw_products(
    operator: Array, dims: Dims, cut: Partition, rank: int, count: int, rng: np.random.Generator
) -> tuple[Array, ProductState]:
    """A `Sampler` of one cut. The operator has its parties in the order of the cut's blocks."""
    order = [party for block in cut for party in block]
    sizes = [math.prod(dims[party] for party in block) for block in cut]
    if rank == 1:
        kets = kron(random_kets(rng, count, 1, size) for size in sizes)[:, 0]
    else:
        left, right = (complex_normal(rng, count, size, rank) for size in sizes)
        kets = (left @ right.mT).reshape(count, -1)
        kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    values = np.einsum("si,si->s", kets.view(float), (kets @ operator.T).view(float))
    tensor = kets[values.argmin()].reshape([dims[party] for party in order])
    ket = tensor.transpose(np.argsort(order)).flatten()
    return values, ProductState(float(values.min()), cut, ket, rank=rank)


def describe_product(ket: Array, dims: Dims, partition: Partition) -> list[str]:
    """One line for each block, such as `parties 1, 2: 0.6|00⟩ − 0.8i|11⟩`.

    A pair's ket of a higher Schmidt rank gets one line.
    """
    if len(dims) == 2 and np.linalg.svd(ket.reshape(dims), compute_uv=False)[1] > 1e-9:
        partition = ((0, 1),)
    return [_describe_block(np.outer(ket, ket.conj()), dims, block) for block in partition]


def _describe_block(matrix: Array, dims: Dims, block: Block) -> str:
    factor = np.linalg.eigh(reduced_state(matrix, dims, block))[1][:, -1]
    labels = outcome_labels(tuple(dims[party] for party in block))
    text = re.sub(r"(?<=\|)\d+", lambda level: labels[int(level[0])], describe_ket(factor))
    return f"{'party' if len(block) == 1 else 'parties'} {', '.join(map(str, block))}: {text}"
