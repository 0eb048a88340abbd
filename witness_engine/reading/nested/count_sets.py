"""Every set of numbers that could be one setting's counts, by its path. None is hidden."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.reading.formats.ibm import MAX_CIRCUITS
from witness_engine.reading.nested.axes import MAX_ENTRIES
from witness_engine.reading.nested.shots import Circuit, as_array, circuits_in
from witness_engine.reading.nested.tree import Node, path_name

_MOST_QUBITS, _MOST_LEVELS = 16, 64


@dataclass(frozen=True, eq=False)
class CountSet:
    """`heading` is what the file calls the numbers, where their path does not say."""

    path: str
    circuit: Circuit
    heading: str = ""

    @property
    def total(self) -> float:
        """Of the entries that are numbers."""
        numbers = (n for n in self.circuit.counts if isinstance(n, int | float))
        total = sum(filter(math.isfinite, numbers))
        return int(total) if total % 1 == 0 else total


def count_sets_in(tree: object) -> list[CountSet]:
    """Circuits, and of other arrays each row, column and square matrix of a fitting size."""
    circuits = within_limit(circuits_in(Node(tree)))
    found = [*circuits, *_in_arrays(Node(tree), {circuit.node.path for circuit in circuits})]
    return uniquely_named([CountSet(path_name(c.node.path) or "counts", c) for c in found])


def within_limit(found: Iterator[Circuit]) -> list[Circuit]:
    """Each may be there twice, as counts and as shots."""
    if len(circuits := list(islice(found, 2 * MAX_CIRCUITS + 1))) > 2 * MAX_CIRCUITS:
        raise InputError(f"The file holds more than the limit of {MAX_CIRCUITS:,} circuits.")
    return circuits


def uniquely_named(sets: list[CountSet]) -> list[CountSet]:
    named: dict[str, CountSet] = {}
    for number, each in enumerate(sets, 1):
        path = each.path if each.path not in named else f"{each.path} ({number})"
        named[path] = CountSet(path, each.circuit, each.heading)
    return list(named.values())


def qubits_of(outcomes: int) -> int:
    """0 unless this is the number of outcomes of two or more qubits."""
    qubits = outcomes.bit_length() - 1
    return qubits if 2 <= qubits <= _MOST_QUBITS and outcomes == 2**qubits else 0


def _in_arrays(root: Node, taken: set[tuple[str | int, ...]]) -> list[Circuit]:
    def walk(node: Node) -> Iterator[Circuit]:
        if node.path in taken:
            return
        if (array := as_array(node.value)) is None:
            for child in node.children():
                yield from walk(child)
        elif 1 < array.size <= MAX_ENTRIES and (*node.path, 0) not in taken:
            yield from _slices(node, array.squeeze())

    return within_limit(walk(root))


def _slices(node: Node, array: Array) -> Iterator[Circuit]:
    """`2/0` is a row, `2` the matrix that holds it, and a colon stands for a whole axis."""

    def at(index: tuple[int | str, ...], outcomes: list[str]) -> Circuit:
        place = node
        for key in index:
            place = Node(None, key, place)
        chosen: list[Any] = [slice(None) if key == ":" else key for key in index]
        return Circuit(place, outcomes, array[tuple(chosen)].ravel().tolist())

    shape = array.shape
    if qubits := qubits_of(shape[-1]):
        bits = list(outcome_labels((2,) * qubits))
        yield from (at(index, bits) for index in np.ndindex(shape[:-1]))
    if array.ndim == 2 and (qubits := qubits_of(shape[0])):
        bits = list(outcome_labels((2,) * qubits))
        yield from (at((":", column), bits) for column in range(shape[1]))
    for size, others, whole in ((shape[-2:], shape[:-2], ()), (shape[:2], shape[2:], (":", ":"))):
        if len(size) == 2 and size[0] == size[1] <= _MOST_LEVELS and (others or not whole):
            levels = [f"{a}{':' * (size[0] > 2)}{b}" for a, b in np.ndindex(size)]
            yield from (at((*whole, *index), levels) for index in np.ndindex(others))
