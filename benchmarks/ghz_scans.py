"""Simulated parity scans, and an independent search for holes in their allowance."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from witness_engine import Counts, Witness
from witness_engine.counts.tallies import SeenOutcomes
from witness_engine.numerics.linalg import Array, kron
from witness_engine.states.axes import axis_at
from witness_engine.states.bloch import axis_basis
from witness_engine.states.symmetric import SymmetricState
from witness_engine.witness.forms.parity import parity_witness
from witness_engine.witness.seesaw import lowest_product_state

Errors = Sequence[tuple[float, float]]


def ghz(qubits: int, phase: float = 0.0, ones: float = 0.5) -> SymmetricState:
    amplitudes = np.zeros(qubits + 1, complex)
    amplitudes[[0, -1]] = math.sqrt(1 - ones), math.sqrt(ones) * np.exp(1j * phase)
    return SymmetricState(amplitudes=amplitudes)


def random_witness(qubits: int, rules_out: str, rng: np.random.Generator) -> Witness:
    """Lopsided weights along Z and −Z, and at odd phases. Its offset is just enough."""
    phases = rng.uniform(0, 2 * np.pi, rng.integers(1, qubits + 2))
    strengths = np.cos(qubits * phases + rng.normal(0, 0.3, len(phases))) / len(phases)
    bases = [np.eye(2), np.eye(2)[::-1], *(axis_basis(np.pi / 2, phase) for phase in phases)]
    along_z = rng.uniform(0, 0.2, (2, qubits + 1))
    along_z[:, 1:-1] += rng.uniform(0, 0.8)
    weights = [*along_z, *np.outer(-strengths, (-1.0) ** np.arange(qubits + 1))]
    witness = parity_witness(ghz(qubits), bases, weights, 0.0, rules_out)
    return replace(witness, offset=-witness.proved_floor)


def lowest_as_read(witness: Witness, errors: Errors) -> float:
    """The lowest mean that a search finds among the states ruled out, if they are misread so."""
    dense = witness.expanded()
    confusion = kron([np.array([[1 - up, up], [down, 1 - down]]) for up, down in errors])
    read = (replace(s, weights=confusion @ s.weights).operator for s in dense.settings)
    operator = sum(read, dense.offset * np.eye(len(confusion)))
    return lowest_product_state(operator, dense.dims, dense.partitions, starts=6, sweeps=60).value


def lowest_under_any_readout(witness: Witness, error: float, rng: np.random.Generator) -> float:
    """The mean is linear in each error, so the corners suffice, in any order of the qubits.

    Above four qubits, the corners with equal errors for 0 and 1 are only sampled.
    """
    qubits, corners = len(witness.dims), [(0.0, 0.0), (error, 0.0), (0.0, error), (error, error)]
    every = itertools.combinations_with_replacement(corners, qubits)
    chosen = (e for e in every if qubits < 5 or corners[-1] not in e or rng.random() < 0.1)
    return min(lowest_as_read(witness, errors) for errors in chosen)


def scan_chances(
    sizes: Sequence[int], phases: Array, errors: Errors, *, phase: float = 0.0, noise: float = 0.0
) -> Array:
    """Of each number of ones, along Z and then at each phase, on GHZ states of these sizes.

    They share the `phase` by their sizes. `noise` is white.
    """
    read = np.array([[[1 - up, up], [down, 1 - down]] for up, down in errors])
    groups = np.split(read, np.cumsum(sizes)[:-1])

    def product(factors: Iterable[Array]) -> Array:
        return reduce(np.convolve, factors)

    rows = [product([(product(g[:, 0]) + product(g[:, 1])) / 2 for g in groups])]
    evens = [product(g.mean(axis=1)) for g in groups]
    odds = [product((g[:, 0] - g[:, 1]) / 2) for g in groups]
    for angle in phases:
        parities = np.cos(np.array(sizes) * (angle - phase / sum(sizes)))
        rows.append(product([e + p * o for e, o, p in zip(evens, odds, parities, strict=True)]))
    chances = ((1 - noise) * np.array(rows) + noise * product(evens)).clip(0)
    return chances / chances.sum(axis=1, keepdims=True)


def scan_counts(table: Array, phases: Array, *, along_z: bool = True) -> Counts:
    """From a row of counts by the number of ones for Z, and one for each phase."""
    names = ["Z", *(axis_at(90, math.degrees(phase)) for phase in phases)]
    qubits = table.shape[1] - 1
    sparse = [
        SeenOutcomes(
            setting=name, outcomes=np.arange(qubits + 1), counts=row, by_ones=True, qubits=qubits
        )
        for name, row in zip(names, table, strict=True)
    ]
    return Counts(sparse=tuple(sparse if along_z else sparse[1:]), simulated=True)
