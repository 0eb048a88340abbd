"""Random biseparable states for a symmetric witness, and such a state in words."""

import re

import numpy as np

from witness_engine.numerics.linalg import Array, kron, random_kets
from witness_engine.witness.forms.blocks import Blocks
from witness_engine.witness.forms.symmetric_search import SymmetricProduct, two_groups
from witness_engine.witness.instructions import describe_ket


class SplitSampler:
    """Products of a random symmetric state of `split` qubits and one of the rest."""

    def __init__(self, blocks: Blocks, split: int) -> None:
        self._sizes = split + 1, blocks.qubits - split + 1
        self._block = blocks.block(split, blocks.qubits - split)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, SymmetricProduct]:
        """The values on `count` of them, and the lowest of those states."""
        groups = [random_kets(rng, count, 1, size) for size in self._sizes]
        kets = kron(groups)[:, 0]
        values = np.vecdot(kets, kets @ self._block.T).real
        return values, two_groups(values.min(), *(group[values.argmin(), 0] for group in groups))


def describe_groups(product: SymmetricProduct) -> list[str]:
    """One line for the singlets, and one for each group in Dicke states D(qubits, ones)."""
    first = 2 * product.singlets
    lines = [f"{_qubits(0, first)}: singlets (|01⟩ − |10⟩)/√2, pair by pair"] if first else []
    for group in product.groups:
        size = len(group) - 1
        text = re.sub(r"\|(\d+)⟩", rf"|D({size},\1)⟩", describe_ket(group))
        lines.append(f"{_qubits(first, size)}: {text}")
        first += size
    return lines


def _qubits(first: int, count: int) -> str:
    return f"qubit {first}" if count == 1 else f"qubits {first} to {first + count - 1}"
