"""Any qubit axis can be named, in every place where a Pauli word can."""

import json
from functools import reduce

import numpy as np
import pytest

from witness_engine import InputError, analyze, read_counts, stabiliser_witness
from witness_engine.errors import AmbiguousInputError
from witness_engine.ibm.sweeps.uploads import assess_upload
from witness_engine.numerics.linalg import PAULIS
from witness_engine.reading import LabFile, read_circuits
from witness_engine.states.axes import axis_bases, named_axes, setting_of_bases, tilted_setting_in

ANGLES = {
    "Z/45@10": [(0, 0), (45, 10)],
    "90@22.5": [(90, 22.5)] * 2,
    "-30@5/Y": [(-30, 5), (90, 90)],
}
SEEN = {
    name: dict(
        zip(("00", "01", "10", "11"), (400 + n, 131 - n, 69 + 2 * n, 400 - 2 * n), strict=True)
    )
    for name, n in zip(ANGLES, (0, 37, 61), strict=True)
}


def projector(angles, outcome):
    """From the Pauli matrices, and so without the engine's kets."""
    parts = []
    for (polar, azimuth), bit in zip(np.radians(angles), outcome, strict=True):
        along = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)
        parts.append((np.eye(2) + (-1) ** int(bit) * np.tensordot(along, PAULIS, 1)) / 2)
    return reduce(np.kron, parts)


def table(rows, heading="setting,outcome,counts", name="counts.csv"):
    return LabFile(name, "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).encode())


def document(value, name="counts.json"):
    return LabFile(name, json.dumps(value).encode())


ROWS = [(name, bits, n) for name, seen in SEEN.items() for bits, n in seen.items()]
PLACES = {
    "table": ([table(ROWS)], {}),
    "labels": ([table([(f"{s}_{o}", n) for s, o, n in ROWS], "projector,counts")], {}),
    "dictionary": ([SEEN], {}),
    "keys": ([document({f"scan {name}": seen for name, seen in SEEN.items()})], {}),
    "fields": ([document([{"basis": name, "counts": seen} for name, seen in SEEN.items()])], {}),
    "files": (
        [document(seen, f"{name.replace('/', '_')}.json") for name, seen in SEEN.items()],
        {},
    ),
    "option": ([document(list(SEEN.values()))], {"settings": list(SEEN)}),
    "array": ([np.array([[*seen.values()] for seen in SEEN.values()])], {"settings": list(SEEN)}),
}


@pytest.mark.parametrize("place", PLACES)
def test_each_count_gets_the_projector_of_its_axes(place):
    sources, options = PLACES[place]
    tallies = read_counts(*sources, bit_order="left", **options).in_full().tallies
    assert len(tallies) == len(ROWS)
    for tally, (name, bits, count) in zip(tallies, ROWS, strict=True):
        ket = np.kron(*tally.kets)
        assert tally.count == count
        assert np.allclose(np.outer(ket, ket.conj()), projector(ANGLES[name], bits))


def test_an_axis_has_one_spelling():
    assert named_axes("90@360/0@17/-90@-90/-45@0") == ("X", "Z", "Y", "45@180")
    assert setting_of_bases(axis_bases("Z/33.25@190")) == "Z/33.25@190"
    assert setting_of_bases(axis_bases("90@22.5", 30)) == "90@22.5"


@pytest.mark.parametrize("name", ["90@22,5", "90@1.57rad", "90@pi/8", "90@0 and 90@45"])
def test_a_name_is_not_cut_short_to_make_an_axis(name):
    assert tilted_setting_in(name) is None


@pytest.mark.parametrize("setting", ["90@", "45@0/Q", "Z/Z/45@0"])
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=setting):
        read_counts(table([("ZZ", "00", 9), ("XX", "11", 8), (setting, "21", 5)]))


def test_angles_and_letters_give_one_verdict_on_both_roads():
    rows = [("00", 480), ("01", 25), ("10", 15), ("11", 480)]
    file = table(
        [(s, o, n + d * (-1) ** int(o[0])) for s, d in (("0@0", 0), ("90@0", 9)) for o, n in rows]
    )
    witness = stabiliser_witness("bell")
    sweep = assess_upload(witness, read_circuits(file.content, file.name))
    assert analyze(witness, file).value == pytest.approx(1.5 - 2 * 0.96)
    assert sweep.points[0].readings["trained"].value == pytest.approx(1.5 - 2 * 0.96)


def test_a_tally_by_ones_takes_its_number_of_qubits_from_the_user():
    from witness_engine.analysis.qubit_counts import count_qubits

    file = table([("Z", 0, 50), ("Z", 9, 50), ("90@20", 4, 100)], "setting,ones,counts")
    with pytest.raises(AmbiguousInputError) as question:
        count_qubits(read_counts(file))
    assert question.value.option == "qubits"
    assert count_qubits(read_counts(file, qubits=9)).table.shape == (2, 10)
