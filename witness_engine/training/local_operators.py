"""Products of one operator a party, applied without ever building the product."""

from collections.abc import Sequence

import numpy as np

from witness_engine.numerics.linalg import Array


def apply_to_each(matrices: Sequence[Array], tensor: Array) -> Array:
    """Multiply axis k of the tensor by matrix k."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (0, 1))
    return tensor


def product_traces(matrix: Array, stacks: Sequence[Array]) -> Array:
    """Tr(matrix · A ⊗ B ⊗ …) for every choice of one Hermitian operator from each party's stack."""
    dims = [stack.shape[-1] for stack in stacks]
    axes = [axis for party in range(len(dims)) for axis in (len(dims) + party, party)]
    paired = matrix.reshape(dims + dims).transpose(axes).reshape([size**2 for size in dims])
    return apply_to_each([stack.reshape(len(stack), -1) for stack in stacks], paired).real
