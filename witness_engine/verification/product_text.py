"""A product state as kets that a person can read."""

import re

import numpy as np

from witness_engine.numerics.linalg import Array, Dims, outcome_labels, reduced_state
from witness_engine.numerics.partitions import Block, Partition
from witness_engine.witness.instructions import describe_ket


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
