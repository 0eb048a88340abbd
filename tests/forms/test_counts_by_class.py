"""The road of a form whose classes are neither joint outcomes nor numbers of ones."""

from dataclasses import replace

import numpy as np
import pytest

from tests.forms.toy import toy_witness
from witness_engine import Counts, InputError, Setting, analyze, reconstruct
from witness_engine.counts.bits import PackedBits
from witness_engine.counts.tallies import SeenOutcomes


def line_shots(qubits, rng, shots=1000):
    """Of a perfect line: Z gives a random bit, and X the parity of its neighbours."""
    for m in (0, 1):
        bits = np.pad(rng.integers(2, size=(shots, qubits)), ((0, 0), (1, 1)))
        bits[:, 1 + m : -1 : 2] = (bits[:, :-2] ^ bits[:, 2:])[:, m::2]
        word = "".join("XZ"[(qubit + m) % 2] for qubit in range(qubits))
        yield SeenOutcomes(setting=word, outcomes=bits[:, 1:-1], counts=np.ones(shots, int))


def test_a_thousand_qubits_are_judged_with_their_shots_packed(rng, monkeypatch):
    counts = Counts(sparse=tuple(line_shots(1024, rng)))
    monkeypatch.delattr(PackedBits, "unpacked")
    found = analyze(toy_witness(1024), counts, basis_error_deg=0, drift_percent=0)
    assert (found.value, found.verdict, found.depth) == (-0.5, "entangled", 1024)


def test_a_qubit_that_was_measured_the_other_way_up_is_turned_back(rng):
    witness = toy_witness(10)
    first, second = witness.settings
    upside_down = Setting((first.bases[0][:, ::-1], *first.bases[1:]), first.weights)
    turned = replace(witness, settings=(upside_down, second))
    counts = Counts(sparse=tuple(line_shots(10, rng)))
    assert (analyze(witness, counts).value, analyze(turned, counts).value) == (-0.5, 0.5)


def test_a_setting_that_the_witness_does_not_use_only_adds_to_the_total(rng):
    other = SeenOutcomes(setting="Y" * 10, outcomes=rng.integers(2, size=(9, 10)), counts=[1] * 9)
    found = analyze(toy_witness(10), Counts(sparse=(other, *line_shots(10, rng))))
    assert (found.value, found.total_counts) == (-0.5, 2009)


def test_shots_that_cannot_be_sorted_are_refused(rng):
    witness, (first, second) = toy_witness(10), line_shots(10, rng)
    by_ones = first.changed(outcomes=first.bits.ones(), by_ones=True)
    with pytest.raises(InputError, match="each bit string"):
        analyze(witness, Counts(sparse=(by_ones, second)))
    with pytest.raises(InputError, match="missing"):
        analyze(witness, Counts(sparse=(first,)))
    with pytest.raises(InputError, match="same axes"):
        analyze(replace(witness, settings=witness.settings[:1] * 2), Counts(sparse=(first,)))


def test_the_counts_of_each_class_are_set_beside_the_predicted_ones(rng):
    found = reconstruct(Counts(sparse=tuple(line_shots(10, rng))), toy_witness(10)).prediction
    assert found.labels[:2] == ("XZXZXZXZXZ, pass", "XZXZXZXZXZ, fail")
    assert found.counts.tolist() == found.predicted.tolist() == [1000, 0, 1000, 0]


def test_two_settings_that_contradict_each_other_on_one_qubit_give_no_verdict(rng):
    first, second = line_shots(10, rng)
    stuck = first.changed(outcomes=np.zeros((1000, 10), int))
    other = SeenOutcomes(setting="X" * 10, outcomes=np.ones((1, 10), int), counts=[1000])
    found = analyze(toy_witness(10), Counts(sparse=(stuck, second, other)))
    assert found.verdict == "inconclusive" and "party 0" in found.reason
