"""Biseparable states for a symmetric witness: the lowest, random ones, and either in words."""

import re
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array, kron, random_kets
from witness_engine.states.dicke import product_amplitudes
from witness_engine.witness.forms.symmetric.blocks import Blocks
from witness_engine.witness.ket_text import describe_ket
from witness_engine.witness.seesaw import ProductState

_SETTLED = 1e-13
_FIRST_SWEEPS = 6
_FINALISTS = 3


@dataclass(frozen=True, eq=False)
class SymmetricProduct(ProductState):
    """Some `singlets` on the first qubits, then each of `groups` by its Dicke amplitudes.

    `ket` is the Kronecker product of the groups, and not a vector of 2^N amplitudes.
    """

    singlets: int
    groups: tuple[Array, ...]


def lowest_symmetric_product(
    blocks: Blocks, *, starts: int = 12, sweeps: int = 150, seed: int = 0
) -> SymmetricProduct:
    """The lowest biseparable state found: its value bounds the true minimum from above.

    States that are not symmetric are covered. With a singlet in them, the minimum is exact.
    """
    rng = np.random.default_rng(seed)
    found = [_beside_singlets(blocks, rest) for rest in blocks.lower_spins]
    found += [lowest_across(blocks, split, starts, sweeps, rng) for split in blocks.splits]
    return min(found, key=lambda product: product.value)


def lowest_across(
    blocks: Blocks, split: int, starts: int, sweeps: int, rng: np.random.Generator
) -> SymmetricProduct:
    """A see-saw between symmetric states of the first `split` qubits and of the rest."""
    sizes = split + 1, blocks.qubits - split + 1
    tensor = blocks.block(split, sizes[1] - 1).reshape(*sizes, *sizes)
    to_second = tensor.transpose(0, 2, 1, 3).reshape(sizes[0] ** 2, -1)
    # Random kets alone miss the narrow valleys beside Dicke states and beside equal qubits.
    equal = [product_amplitudes(ket, split) for ket in random_kets(rng, starts, 2)]
    first = np.concatenate([np.eye(sizes[0]), equal, random_kets(rng, starts, sizes[0])])
    values = np.full(len(first), np.inf)
    for sweep in range(sweeps):
        if sweep == _FIRST_SWEEPS:
            kept = np.argsort(values)[:_FINALISTS]
            first, values = first[kept], values[kept]
        before = values
        _, second = _best_reply(first, to_second, sizes[1])
        values, first = _best_reply(second, to_second.T, sizes[0])
        if (before - values).max() <= _SETTLED * blocks.size:
            break
    best = values.argmin()
    return two_groups(values[best], first[best], second[best])


def two_groups(value: float, first: Array, second: Array) -> SymmetricProduct:
    split, qubits = len(first) - 1, len(first) + len(second) - 2
    partition = tuple(range(split)), tuple(range(split, qubits))
    return SymmetricProduct(float(value), partition, np.kron(first, second), 0, (first, second))


def draw_groups(
    block: Array, split: int, count: int, rng: np.random.Generator
) -> tuple[Array, SymmetricProduct]:
    """A `Sampler` of a symmetric state of `split` qubits times one of the rest, in their block."""
    groups = [random_kets(rng, count, 1, size) for size in (split + 1, len(block) // (split + 1))]
    kets = kron(groups)[:, 0]
    values = np.vecdot(kets, kets @ block.T).real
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


def _best_reply(kets: Array, onto: Array, size: int) -> tuple[Array, Array]:
    projectors = (kets.conj()[:, :, None] * kets[:, None, :]).reshape(len(kets), -1)
    values, vectors = np.linalg.eigh((projectors @ onto).reshape(-1, size, size))
    return values[:, 0], vectors[:, :, 0]


def _beside_singlets(blocks: Blocks, rest: int) -> SymmetricProduct:
    values, vectors = np.linalg.eigh(blocks.block(0, rest))
    ket, singlets = vectors[:, 0], (blocks.qubits - rest) // 2
    partition = (0, 1), tuple(range(2, blocks.qubits))
    return SymmetricProduct(float(values[0]), partition, ket, singlets, (ket,) if rest else ())
