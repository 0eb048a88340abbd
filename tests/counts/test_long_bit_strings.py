"""Shots of any length stay packed, and read alike from every kind of file. All simulated."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.ibm.result_files import newer, older
from tests.io.array_files import npy
from witness_engine import InputError, read_counts
from witness_engine.counts.bits import PackedBits
from witness_engine.counts.tallies import SeenOutcomes
from witness_engine.reading import LabFile


def lopsided(rng, shots, qubits):
    return rng.random((shots, qubits)) < np.linspace(0.02, 0.6, qubits)


def spelled(bits):
    return ["".join(map(str, row)) for row in bits.astype(int).tolist()]


@pytest.mark.parametrize("qubits", [1, 7, 8, 9, 23, 64, 65, 1024])
def test_packed_bits_agree_with_plain_ones(rng, qubits):
    bits = lopsided(rng, 40, qubits)[rng.integers(40, size=200)]
    packed, counts = PackedBits.of(bits), rng.integers(9, size=200)
    assert packed.rows.nbytes == 200 * -(-qubits // 8) and packed.labels() == spelled(bits)
    assert packed.ones().tolist() == bits.sum(axis=1).tolist()
    assert packed.ones_by_qubit(counts).tolist() == (counts @ bits).tolist()
    different, times = packed.tallied()
    assert list(zip(different.labels(), times, strict=True)) == sorted(
        Counter(spelled(bits)).items()
    )
    seen = replace(SeenOutcomes(setting=0, outcomes=bits, counts=counts), setting=1)
    assert seen.bits.width == qubits and np.array_equal(seen.outcomes, bits)


def table(circuits):
    rows = (
        f"{m},{label},{n}"
        for m, c in enumerate(circuits)
        for label, n in Counter(spelled(c)).items()
    )
    return "\n".join(["setting,outcome,counts", *rows]).encode()


def in_hex(circuits):
    counts = (Counter(hex(int(label, 2)) for label in spelled(each)) for each in circuits)
    return json.dumps([{"num_qubits": circuits[0].shape[1], "counts": c} for c in counts]).encode()


FORMATS = {
    "table": table,
    "hex": in_hex,
    "strings": lambda circuits: json.dumps(list(map(spelled, circuits))).encode(),
    "array": lambda circuits: npy(np.array(circuits)),
    "older": lambda circuits: older([{"c": each[:, ::-1]} for each in circuits]),
    "newer": lambda circuits: newer([{"c": each[:, ::-1]} for each in circuits]),
}


@pytest.mark.parametrize(("shots", "qubits"), [(100, 65), (100, 1024), (2600, 156)])
@pytest.mark.parametrize("kind", FORMATS)
def test_long_shots_come_back_from_every_kind_of_file(rng, kind, shots, qubits):
    circuits = [lopsided(rng, shots, qubits) for _ in range(2)]
    counts = read_counts(LabFile("run", FORMATS[kind](circuits)), settings="0,1", bit_order="left")
    found = [dict(zip(seen.labels(), seen.counts, strict=True)) for seen in counts.sparse]
    assert found == [Counter(spelled(each)) for each in circuits]


@pytest.mark.parametrize("kind", ["table", "hex", "strings", "older", "newer"])
def test_the_limit_is_named(rng, kind):
    content = FORMATS[kind]([lopsided(rng, 100, 1025) for _ in range(2)])
    with pytest.raises(InputError, match=r"1,?024"):
        read_counts(LabFile("run", content), settings="0,1", bit_order="left")


def test_unequal_efficiencies_survive_above_seven_qubits():
    rows = [f"{m},{k:08b},4,{0.1 if k else 1}" for m in range(2) for k in range(256)]
    content = "\n".join(["setting,outcome,counts,efficiency", *rows]).encode()
    assert {tally.efficiency for tally in read_counts(LabFile("run", content)).tallies} == {0.1, 1}
