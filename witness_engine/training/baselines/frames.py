"""Local bases in which a pure state looks simple, found from the state itself."""

import math
from collections.abc import Sequence

import numpy as np

from witness_engine.numerics.linalg import PAULI_BASES, Array, Dims, dagger
from witness_engine.numerics.partitions import Block
from witness_engine.training.local_operators import apply_to_each, product_traces

# One matrix a party, with orthonormal columns that span at least its part of the state.
Frame = tuple[Array, ...]

NEGLIGIBLE = 1e-12
# The last digits of these decide the id of a baseline, so the exact matrices cannot stand in.
PAULIS = np.array([(basis * [1, -1]) @ dagger(basis) for basis in PAULI_BASES.values()])


def local_frames(ket: Array, dims: Dims) -> list[Frame]:
    """The frames worth trying, with the computational one first where the state fills it."""
    supports = tuple(schmidt(ket, dims, (party,))[0] for party in range(len(dims)))
    if len(dims) == 2:
        left, _, right = schmidt(ket, dims, (0,))
        natural: Frame = (left, right)
    else:
        natural = _correlation_frame(ket, len(dims)) if set(dims) == {2} else supports
    if any(support.shape[1] < len(support) for support in supports):
        return [natural]
    return [tuple(np.eye(size, dtype=complex) for size in dims), natural]


def schmidt(ket: Array, dims: Dims, side: Block) -> tuple[Array, Array, Array]:
    """Columns a_k on `side`, falling s_k and columns b_k on the rest: ket = Σ s_k a_k ⊗ b_k."""
    tensor = np.moveaxis(ket.reshape(dims), side, range(len(side)))
    matrix = tensor.reshape(math.prod(dims[party] for party in side), -1)
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    kept = values > NEGLIGIBLE
    return left[:, kept], values[kept], right[kept].T


def seen_in(frame: Frame, ket: Array) -> Array:
    """The ket's amplitudes in the frame, with one axis a party."""
    return apply_to_each(list(map(dagger, frame)), ket.reshape([len(part) for part in frame]))


def expectations(amplitudes: Array, operators: Sequence[Array]) -> Array:
    """⟨A ⊗ B ⊗ …⟩ for every choice of one Hermitian operator from each party's stack."""
    return product_traces(np.outer(amplitudes, amplitudes.conj()), operators)


def basis_along(direction: Array) -> Array:
    """The qubit basis whose outcome 0 points along a Bloch vector."""
    return np.linalg.eigh(np.tensordot(direction, PAULIS, 1))[1][:, ::-1]


def _correlation_frame(ket: Array, qubits: int) -> Frame:
    """The principal axes of each qubit's correlations with the others.

    They undo local rotations of a stabiliser state. Qubits are fixed in turn, so that where a
    symmetry leaves one qubit's axes free, the later ones follow the choice that was made.
    """
    rng = np.random.default_rng(0)
    frame = [np.eye(2, dtype=complex)] * qubits
    with_identity = np.concatenate([np.eye(2)[None], PAULIS])
    # Unrelated weights keep different sets of qubits from tying by accident.
    weights = [np.diag([rng.uniform(0.5, 2), 1, 1, 1]) for _ in range(qubits)]
    for qubit in range(qubits):
        correlations = expectations(seen_in(tuple(frame), ket), [with_identity] * qubits)
        rows = np.moveaxis(apply_to_each(weights, correlations), qubit, 0)[1:].reshape(3, -1)
        x_axis, _, z_axis = np.linalg.eigh(rows @ rows.T)[1].T
        basis = basis_along(z_axis)
        phase = (dagger(basis) @ np.tensordot(x_axis, PAULIS, 1) @ basis)[1, 0]
        frame[qubit] = basis * [1, phase]
        weights[qubit] = np.diag(rng.uniform(0.5, 2, 4))
    return tuple(frame)


def completed(support: Array, basis: Array) -> Array:
    """A basis of the support, written out as a unitary on the whole party."""
    outside = np.linalg.svd(support)[0][:, support.shape[1] :]
    return np.hstack([support @ basis, outside])
