"""A witness on qubits as a sum of Pauli words."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from witness_engine.errors import InputError
from witness_engine.io.safe_text import csv_text
from witness_engine.numerics.linalg import PAULIS
from witness_engine.states.symmetric import require_dense
from witness_engine.witness.record import Witness

if TYPE_CHECKING:
    from qiskit.quantum_info import SparsePauliOp

_IXYZ = np.array([np.eye(2), *PAULIS])
# Relative to the largest coefficient. All 4⁷ dropped terms together stay below the proof's slack.
_NEGLIGIBLE = 1e-14


def on_qubits(witness: Witness) -> bool:
    return set(witness.dims) == {2}


def has_pauli_terms(witness: Witness) -> bool:
    return on_qubits(witness) and witness.has_matrix


def pauli_terms(witness: Witness) -> dict[str, float]:
    """The coefficient of each Pauli word in W, with party 0 as the leftmost letter.

    >>> {word: round(c, 3) for word, c in pauli_terms(fidelity_witness("bell")).items()}
    {'II': 0.333, 'XX': -0.333, 'YY': 0.333, 'ZZ': -0.333}
    """
    if not on_qubits(witness):
        raise InputError(f"Pauli words need qubits, but the dims are {list(witness.dims)}.")
    parties = len(witness.dims)
    require_dense(parties, "A list of every Pauli word")
    tensor = witness.operator.reshape(witness.dims * 2)
    for left in range(parties, 0, -1):
        tensor = np.tensordot(tensor, _IXYZ / 2, axes=([0, left], [2, 1]))
    coefficients = tensor.real.ravel()
    least = _NEGLIGIBLE * np.abs(coefficients).max()
    words = map("".join, product("IXYZ", repeat=parties))
    terms = {w: float(c) for w, c in zip(words, coefficients, strict=True) if abs(c) > least}
    return terms or {"I" * parties: 0.0}


def to_sparse_pauli_op(witness: Witness) -> "SparsePauliOp":
    """W for Qiskit's Estimator, with party k on qubit k.

    >>> to_sparse_pauli_op(fidelity_witness("bell")).paulis.to_labels()
    ['II', 'XX', 'YY', 'ZZ']
    """
    from qiskit.quantum_info import SparsePauliOp

    return SparsePauliOp.from_list(_qiskit_terms(witness))


def to_qiskit_source(witness: Witness) -> str:
    """A Python module that defines the same operator as `witness`. It holds no user's text."""
    return "\n".join(
        [
            f'"""An entanglement witness. Status: {witness.status}.',
            "",
            "Party k is qubit k, so party 0 is the rightmost letter of each label.",
            '"""',
            "",
            "from qiskit.quantum_info import SparsePauliOp",
            "",
            "witness = SparsePauliOp.from_list(",
            "    [",
            *(f'        ("{word}", {value!r}),' for word, value in _qiskit_terms(witness)),
            "    ]",
            ")",
            "",
        ]
    )


def to_pauli_csv(witness: Witness) -> str:
    return csv_text([("pauli", "coefficient"), *pauli_terms(witness).items()])


def _qiskit_terms(witness: Witness) -> list[tuple[str, float]]:
    return [(word[::-1], value) for word, value in pauli_terms(witness).items()]
