"""Simulated experiments: what is measured, and the counts to expect."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from witness_engine import Counts, Setting, State, Tally, Witness
from witness_engine.counts.tallies import counts_from_settings
from witness_engine.numerics.linalg import PAULI_BASES, Array, kron
from witness_engine.witness.certificate import Entry, Term

KETS = dict(zip("HVDARL", np.hstack([PAULI_BASES[axis] for axis in "ZXY"]).T, strict=True))
SIXTEEN = ["".join(pair) for pair in product("HVDR", repeat=2)]


def pauli_design(words: Iterable[str]) -> Counts:
    """Complete settings with no counts yet. The outcomes of each are recorded together."""
    return Counts(
        tallies=tuple(
            Tally(
                label=f"{word} {''.join(map(str, outcome))}",
                count=0,
                kets=tuple(PAULI_BASES[a][:, bit] for a, bit in zip(word, outcome, strict=True)),
                outcome=outcome,
                group=word,
            )
            for word in words
            for outcome in np.ndindex((2,) * len(word))
        ),
        simulated=True,
    )


def projector_design(labels: Sequence[str], seconds: Sequence[float] = (1,)) -> Counts:
    """Projectors such as HV, recorded one by one. `seconds` is repeated to fit."""
    return Counts(
        tallies=tuple(
            Tally(label=label, count=0, kets=tuple(KETS[letter] for letter in label), seconds=time)
            for label, time in zip(labels, np.resize(seconds, len(labels)).tolist(), strict=True)
        ),
        simulated=True,
    )


def own_design(witness: Witness, *, together: bool) -> Counts:
    """The witness's own settings, with no counts yet."""
    zeros = np.zeros(witness.shot_model.weights.shape)
    design = counts_from_settings(witness, list(zeros), simulated=True)
    if together:
        return design
    return replace(design, tallies=tuple(replace(tally, group=None) for tally in design.tallies))


def expected_shares(design: Counts, matrix: Array) -> Array:
    """The share of all the counts that each tally expects."""
    kets = np.array([kron(k[:, None] for k in t.kets or ())[:, 0] for t in design.tallies])
    chances = np.maximum((kets.conj() * (kets @ matrix.T)).sum(axis=1).real, 0)
    rates = chances * [tally.seconds or 1 for tally in design.tallies]
    return rates / rates.sum()


def filled(design: Counts, numbers: Iterable[float]) -> Counts:
    pairs = zip(design.tallies, numbers, strict=True)
    return replace(design, tallies=tuple(replace(t, count=float(n)) for t, n in pairs))


def two_qubit_witness(angle: float) -> Witness:
    """The partial transpose of cos|01⟩ − sin|10⟩. A small angle makes the weights lopsided."""
    cos, sin = math.cos(angle), math.sin(angle)
    parity = cos * sin / 2 * np.array([1.0, -1, -1, 1])
    weights = {"X": -parity, "Y": parity, "Z": np.array([0, cos**2, sin**2, 0])}
    factor = np.array([[0], [cos], [-sin], [0]], complex)
    return Witness(
        target=State.from_vector(np.array([1.0, 0, 0, 1])),
        settings=tuple(Setting((PAULI_BASES[axis],) * 2, row) for axis, row in weights.items()),
        offset=0.0,
        certificate=(Entry(((0,), (1,)), (Term((1,), factor),)),),
    )
