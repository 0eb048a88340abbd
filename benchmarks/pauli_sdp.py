"""The peer of the certified method: CVXPY solving for the best witness on fixed Pauli settings."""

from collections.abc import Sequence

import cvxpy
import numpy as np

from witness_engine import State
from witness_engine.numerics.linalg import PAULI_BASES, kron
from witness_engine.numerics.partitions import bipartitions


def best_tolerance(target: State, words: Sequence[str], accuracy: float = 1e-4) -> float:
    """The noise tolerance of the best fully decomposable witness that these settings measure."""
    size = target.dimension
    kets = np.hstack([kron(PAULI_BASES[axis] for axis in word) for word in words])
    projectors = np.einsum("ik,jk->ijk", kets, kets.conj()).reshape(size * size, -1)
    weights = cvxpy.Variable(kets.shape[1])
    operator = cvxpy.reshape(projectors @ weights, (size, size), order="C")
    constraints = [cvxpy.sum(weights) == size]
    for side, _ in bipartitions(target.parties):
        transposed = part = cvxpy.Variable((size, size), hermitian=True)
        for party in side:
            transposed = cvxpy.partial_transpose(transposed, target.dims, party)
        constraints += [part >> 0, operator - transposed >> 0]
    on_target = (target.matrix.conj().ravel() @ projectors).real
    problem = cvxpy.Problem(cvxpy.Minimize(on_target @ weights), constraints)
    problem.solve(cvxpy.SCS, eps=accuracy)
    if problem.status != cvxpy.OPTIMAL:
        raise RuntimeError(f"SCS ended with the status {problem.status}.")
    lowest = min(float(problem.value), 0.0)
    return lowest / (lowest - 1)
