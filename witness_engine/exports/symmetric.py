"""A symmetric witness as tables that need no matrix."""

import math

import numpy as np

from witness_engine.io.safe_text import csv_text
from witness_engine.states.bloch import axis_angles, bloch_vector
from witness_engine.witness.record import Witness

# Relative to the numbers that were added. A tiny coefficient can stand for billions of words.
_ROUNDING = 1e-13


def pauli_classes(witness: Witness) -> dict[tuple[int, int, int], float]:
    """The coefficient that W gives to every Pauli word with these numbers of X, Y and Z."""
    qubits, weights = len(witness.dims), witness.shot_model.weights
    axes = np.array([bloch_vector(setting.bases[0]) for setting in witness.settings]).round(15)
    found = {}
    for length in range(qubits + 1):
        # Summed over the strings with each number of ones: the parity of `length` given bits.
        parities = np.convolve(
            [(-1) ** ones * math.comb(length, ones) for ones in range(length + 1)],
            [math.comb(qubits - length, ones) for ones in range(qubits - length + 1)],
        )
        strengths, sizes = weights @ parities, np.abs(weights) @ np.abs(parities)
        for x in range(length + 1):
            for y in range(length - x + 1):
                letters = x, y, length - x - y
                shares = (axes**letters).prod(axis=1) / 2**qubits
                value = strengths @ shares + witness.offset * (length == 0)
                if abs(value) > _ROUNDING * (sizes @ np.abs(shares)):
                    found[letters] = float(value)
    return found


def to_pauli_classes_csv(witness: Witness) -> str:
    rows = [(*letters, value) for letters, value in pauli_classes(witness).items()]
    return csv_text([("x_letters", "y_letters", "z_letters", "coefficient"), *rows])


def to_axes_csv(witness: Witness) -> str:
    """Each setting takes an equal share of the offset, so ⟨W⟩ is the sum of the mean weights."""
    share = witness.offset / len(witness.settings)
    rows = [
        (index, *map(math.degrees, axis_angles(setting.bases[0])), ones, weight + share)
        for index, setting in enumerate(witness.settings)
        for ones, weight in enumerate(setting.weights.tolist())
    ]
    return csv_text([("setting", "polar_deg", "azimuth_deg", "ones", "weight"), *rows])
