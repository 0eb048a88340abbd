"""Choosing many good qubits: a shallow tree, or a line, along the device's own couplings.

There are too many groups to try them all, so they are grown a qubit at a time from every start.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from witness_engine.ibm.devices import Device

Tree = tuple[tuple[int, int], ...]
"""Links from a parent to a child, in the order of their gates. The first parent is the root."""

# What a qubit loses while it waits for one layer of gates. A calibration's T2 would promise less,
# since it is measured with an echo.
_LAYER_ERROR = 0.003
_READOUT_QUANTILES = (0.5, 0.7, 0.85, 0.95, 1)
_LINES_KEPT = 300


def qubits_of(tree: Tree) -> tuple[int, ...]:
    return (tree[0][0], *(child for _, child in tree))


def depth_of(tree: Tree) -> int:
    """The layers of two-qubit gates. A qubit takes part in one gate at a time."""
    layers: dict[int, int] = {}
    for parent, child in tree:
        layers[parent] = layers[child] = layers.get(parent, 0) + 1
    return max(layers.values())


class Couplings:
    """The working links among some qubits, and what each link and qubit would cost."""

    def __init__(self, device: Device, among: Collection[int], idle_us: float = 0.0) -> None:
        self._readout = device.readout_errors
        self._errors = {qubit: device.qubit_error(qubit, idle_us) for qubit in sorted(among)}
        self._links: dict[int, dict[int, float]] = {qubit: {} for qubit in self._errors}
        for link, error in device.links.items():
            if link <= self._errors.keys():
                first, second = link
                self._links[first][second] = self._links[second][first] = error

    def best_trees(self, sizes: Collection[int]) -> dict[int, Tree]:
        """A tree for each of the sizes that the working qubits allow."""
        worst = {qubit: max(self._readout[qubit]) for qubit in self._errors}
        best: dict[int, tuple[float, Tree]] = {}
        for cap in np.unique(np.quantile([*worst.values()] or [0], _READOUT_QUANTILES)):
            allowed = {qubit for qubit, error in worst.items() if error <= cap}
            for root in sorted(allowed):
                for grown in self._grown(root, allowed, max(sizes)):
                    if (size := len(grown) + 1) in sizes:
                        tree = _scheduled(grown)
                        found = self._error(tree) + _LAYER_ERROR * size * depth_of(tree), tree
                        best[size] = min(best.get(size, found), found)
        return {size: tree for size, (_, tree) in sorted(best.items())}

    def best_line(self, size: int) -> tuple[int, ...] | None:
        """Qubits of which each is coupled to the next, or None if no such line is found."""
        lines: list[tuple[int, ...]] = [(qubit,) for qubit in self._links]
        for _ in range(size - 1):
            longer = {
                min(line, line[::-1])
                for old in lines
                for turned in (old, old[::-1])
                for line in ((*turned, new) for new in self._links[turned[-1]] if new not in old)
            }
            ranked = sorted(longer, key=lambda line: (self._error(tuple(pairwise(line))), line))
            lines = ranked[:_LINES_KEPT]
        return lines[0] if lines else None

    def _grown(self, root: int, allowed: set[int], most: int) -> Iterator[Tree]:
        """Ever larger trees. Each takes the cheapest next qubit, and a further layer costs all."""
        layers, depth = {root: 0}, 0
        tree: Tree = ()
        while len(layers) < most:
            deeper = _LAYER_ERROR * len(layers)
            choices = [
                (error + self._errors[child] + deeper * (layer == depth), layer, parent, child)
                for parent, layer in layers.items()
                for child, error in self._links[parent].items()
                if child not in layers and child in allowed
            ]
            if not choices:
                return
            _, layer, parent, child = min(choices)
            layers[parent] = layers[child] = layer + 1
            depth = max(depth, layer + 1)
            yield (tree := (*tree, (parent, child)))

    def _error(self, tree: Tree) -> float:
        """A verdict on many qubits allows each the readout error of the worst."""
        qubits = qubits_of(tree)
        worst = sum(map(max, zip(*(self._readout[qubit] for qubit in qubits), strict=True)))
        gates = sum(self._links[parent][child] for parent, child in tree)
        return gates + sum(self._errors[qubit] + worst for qubit in qubits) / 2


def _scheduled(tree: Sequence[tuple[int, int]]) -> Tree:
    """The same links in the fewest layers: a qubit serves its slowest branch first."""
    needs: dict[int, int] = {}
    children: dict[int, list[int]] = {}
    for parent, child in reversed(tree):
        branches = children[parent] = [*children.get(parent, ()), child]
        branches.sort(key=lambda branch: -needs.get(branch, 0))
        needs[parent] = max(turn + needs.get(b, 0) for turn, b in enumerate(branches, 1))
    layers = {tree[0][0]: 0}
    for parent, child in tree:
        layers[child] = layers[parent] + children[parent].index(child) + 1
    return tuple(sorted(tree, key=lambda link: layers[link[1]]))
