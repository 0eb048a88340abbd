"""A circuit that did nothing, or Z counts saved as a parity, is caught from the fewest shots."""

import numpy as np
import pytest

from witness_engine import analyze, counts_from_settings, stabiliser_witness


@pytest.mark.parametrize("qubits", [3, 4, 5])
def test_unanimous_qubits_along_two_axes_are_never_entangled(rng, qubits):
    witness = stabiliser_witness(f"ghz:{qubits}")

    def verdict(rows):
        return analyze(witness, counts_from_settings(witness, rows), apparatus="device").verdict

    for shots in (8, 12, 16, 20, 30, 40):
        for ones in (0, shots // 2 - 1):
            row = np.zeros(2**qubits, int)
            row[[0, -1]] = shots - ones, ones
            assert verdict([row, row]) != "entangled"
    chances = witness.shot_model.probabilities.clip(0)
    assert all(verdict(rng.multinomial(40, chances)) == "entangled" for _ in range(10))
