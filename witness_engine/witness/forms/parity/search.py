"""States that a parity witness rules out: the lowest, random ones, and either in words.

W links a bit string only to its complement. So a product is no lower than one in which each group
holds just one string and its complement, and only those are searched.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import numpy as np

from witness_engine.numerics.linalg import Array, random_kets
from witness_engine.statistics.parity import ParityShape, margins
from witness_engine.witness.ket_text import describe_ket
from witness_engine.witness.seesaw import ProductState

_SWEEPS = 40
_SETTLED = 1e-13
_MOST_GROUPINGS = 8


@dataclass(frozen=True)
class GhzGroup:
    """Qubits in a superposition of the string that ends in so many `ones`, and its complement."""

    size: int
    ones: int = 0

    @property
    def steps(self) -> tuple[int, int]:
        """The ones in each of its two strings."""
        return self.ones, self.size - self.ones


@dataclass(frozen=True, eq=False)
class GhzProduct(ProductState):
    """`ket` has the two amplitudes of each of the `groups` in turn, and not 2^N of them."""

    groups: tuple[GhzGroup, ...]


def lowest_product(shape: ParityShape, *, starts: int) -> GhzProduct:
    """The lowest state found. Against biseparable states no other is lower."""
    diagonal, rng = shape.diagonals()[0], np.random.default_rng(0)
    found = [_bit_string(shape, int(diagonal.argmin()))]
    if shape.depth == shape.qubits - 1:
        found += _on_the_edge(shape)
    else:
        options = groupings(shape)
        for start in range(starts):
            sizes = options[start % len(options)]
            groups = [GhzGroup(n, int(rng.integers(n)) * (start >= starts / 2)) for n in sizes]
            found.append(_see_saw(shape, groups, random_kets(rng, len(groups), 2)))
    return min(found, key=lambda product: product.value)


def groupings(shape: ParityShape) -> list[list[int]]:
    """Some ways to deal the qubits into the fewest groups, from the most uneven on."""
    sizes = _fullest(shape)
    found = [sizes.copy()]
    while max(sizes) - min(sizes) > 1:
        sizes[sizes.index(max(sizes))] -= 1
        sizes[sizes.index(min(sizes))] += 1
        found.append(sizes.copy())
    return found[:: -(-len(found) // _MOST_GROUPINGS)]


def draw_products(
    shape: ParityShape, sizes: Sequence[int], count: int, rng: np.random.Generator
) -> tuple[Array, GhzProduct]:
    """A `Sampler` of a random GHZ state on each group."""
    groups, kets = [GhzGroup(size) for size in sizes], random_kets(rng, len(sizes), count, 2)
    values = _values(shape, groups, kets)
    return values, _product(shape, groups, kets[:, values.argmin()])


def describe_groups(product: GhzProduct) -> list[str]:
    """A line for each group. Single qubits in the same state share one."""
    texts = []
    for group, ket in zip(product.groups, product.ket.reshape(-1, 2), strict=True):
        zeros = group.size - group.ones
        first, second = (_run(a, zeros) + _run(b, group.ones) for a, b in ("01", "10"))
        text = describe_ket(ket).replace("|0⟩", "|A⟩").replace("|1⟩", f"|{second.strip()}⟩")
        texts.append((group.size, text.replace("|A⟩", f"|{first.strip()}⟩")))
    lines, start = [], 0
    for (size, text), run in groupby(texts):
        copies = len(list(run))
        last = start + size * copies - 1
        each = f", in {copies} groups of {size}" if copies > 1 else ""
        lines.append(f"qubit{f's {start} to' * (last > start)} {last}{each}: {text}")
        start = last + 1
    return lines


def _run(bit: str, length: int) -> str:
    return bit * length if length <= 8 else f" {bit}×{length} "


def _fullest(shape: ParityShape) -> list[int]:
    full, rest = divmod(shape.qubits, shape.depth)
    return [shape.depth] * full + [rest] * (rest > 0)


def _bit_string(shape: ParityShape, ones: int) -> GhzProduct:
    bits = (np.arange(shape.qubits) >= shape.qubits - ones).astype(int)
    return _product(shape, [GhzGroup(1)] * shape.qubits, np.eye(2, dtype=complex)[bits])


def _on_the_edge(shape: ParityShape) -> list[GhzProduct]:
    """Two groups hold two pairs of strings, and reach the sum of those pairs' margins."""
    qubits, couplings = shape.qubits, shape.couplings()
    diagonal = shape.diagonals()[0] - shape.floor  # which its residual keeps above zero
    least = 1 + int(margins(diagonal, np.abs(couplings))[1:-1].argmin())
    # The ones in the first string of each pair. Flipping the second group gives the other pair.
    choices = (
        (0, least, [GhzGroup(qubits - least), GhzGroup(least)]),
        (least, least, [GhzGroup(qubits - 2, least - 1), GhzGroup(2, 1)]),
    )
    found = []
    for first, second, groups in choices:
        ratios = (diagonal[::-1] / diagonal)[[first, second]] ** 0.25
        turns = np.pi - np.angle(couplings[[first, second]])
        sizes = ratios[0] * ratios[1], ratios[0] / ratios[1]
        phases = np.exp(0.5j * np.array([turns[0] + turns[1], turns[0] - turns[1]]))
        kets = np.column_stack([sizes, phases])
        found.append(_see_saw(shape, groups, kets / np.linalg.norm(kets, axis=1, keepdims=True)))
    return found


def _see_saw(shape: ParityShape, groups: Sequence[GhzGroup], kets: Array) -> GhzProduct:
    """Give each group in turn its best state, with the others as they are."""
    kets, before, entries = kets.copy(), np.inf, _entries(shape)
    for _ in range(_SWEEPS):
        later = [entries]
        for group, ket in zip(groups[:0:-1], kets[:0:-1], strict=True):
            later.append(_traced(later[-1], group, ket))
        earlier = np.ones((2, 1), complex)
        for index, (group, rest) in enumerate(zip(groups, later[::-1], strict=True)):
            width = earlier.shape[1]
            first, second = ((earlier * rest[:, k : k + width]).sum(axis=1) for k in group.steps)
            values, vectors = np.linalg.eigh([[first[0], first[1]], [second[1], second[0]]])
            kets[index] = vectors[:, 0]
            grown = np.zeros((2, width + group.size), complex)
            for ones, factor in zip(group.steps, _factors(kets[index]), strict=True):
                grown[:, ones : ones + width] += factor * earlier
            earlier = grown
        if before - values[0] <= _SETTLED * np.abs(entries).max():
            break
        before = values[0]
    return _product(shape, groups, kets)


def _entries(shape: ParityShape) -> Array:
    return np.array([shape.diagonals()[0], shape.couplings()])


def _factors(kets: Array) -> list[Array]:
    """For each of a group's strings, what multiplies W's diagonal and its coupling."""
    first, second = kets[..., :1], kets[..., 1:]
    return [
        np.stack([own.conj() * own, own.conj() * other], axis=-2)
        for own, other in ((first, second), (second, first))
    ]


def _traced(entries: Array, group: GhzGroup, kets: Array) -> Array:
    """W's diagonal and couplings on the other qubits, with this group in these states."""
    (first, second), (own, other) = group.steps, _factors(kets)
    width = entries.shape[-1] - group.size
    return own * entries[..., first : first + width] + other * entries[..., second : second + width]


def _values(shape: ParityShape, groups: Sequence[GhzGroup], kets: Array) -> Array:
    entries = _entries(shape)
    for group, ket in zip(groups, kets, strict=True):
        entries = _traced(entries, group, ket)
    return entries.sum(axis=(-2, -1)).real


def _product(shape: ParityShape, groups: Sequence[GhzGroup], kets: Array) -> GhzProduct:
    edges = accumulate((group.size for group in groups), initial=0)
    partition = tuple(tuple(range(*ends)) for ends in pairwise(edges))
    return GhzProduct(float(_values(shape, groups, kets)), partition, kets.ravel(), tuple(groups))
