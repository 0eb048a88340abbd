"""One lopsided experiment in every spelling of the Kwiat group's files."""

import json
from itertools import product

import numpy as np
import pytest

from tests.counts.lab import counts_in, read
from tests.io.array_files import mat, npy
from witness_engine import InputError
from witness_engine.counts.projectors import POLARISATIONS

COUNTS = {a + b: 100 + 7 * n for n, (a, b) in enumerate(product("HVDL", "HDAR"))}
ROWS = np.array(
    [[2, 900, 800, n, *POLARISATIONS[a], *POLARISATIONS[b]] for (a, b), n in COUNTS.items()]
).round(4)


def spelled(number, imaginary="{:g}j"):
    if not number.imag:
        return f"{number.real:g}"
    return "-" * bool(number.imag < 0) + imaginary.format(abs(number.imag))


def listed(between, rows, imaginary):
    return rows.join(between.join(spelled(number, imaginary) for number in row) for row in ROWS)


with np.printoptions(threshold=10**6):
    SPELLINGS = {
        "python": f"tomo_input = np.array([[{listed(', ', '], [', '{:g}j')}]])",
        "website": f"tomo_input=[[{listed(',', '],[', 'i{:g}')}]];\nconf.NQubits=2;",
        "matlab": f"% run 4\ntomo_input = [{listed(' ', '; ', '{:g}i')}];",
        "matlab lines": "tomo_input = [\n" + listed(", ", "\n", "{:g}*1i") + "\n];",
        "lists": f"tomo_input = {ROWS.tolist()}",
        "printed": f"tomo_input = {ROWS}",
        "repr": f"tomo_input = {ROWS!r}",
    }


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_counts(spelling):
    assert counts_in(SPELLINGS[spelling]) == COUNTS


def test_stated_efficiencies_go_with_their_ports():
    row = "tomo_input=[[2,9,9,9,9,1,2,3,4,1,0,1,1j]]\nconf['Efficiency'] = "
    tallies = read(row + "[1, 0.7, 0.5, 0.35]").tallies
    assert [(t.label, t.count, t.efficiency) for t in tallies] == [
        ("HR", 1, 1),
        ("HL", 2, 0.7),
        ("VR", 3, 0.5),
        ("VL", 4, 0.35),
    ]
    with pytest.raises(InputError, match="Efficiency needs 4 numbers"):
        read(row + "[1, 0.7]")


def document(**changes):
    states = {"H": [1, 0], "V": [0, 1], "D": [1, 1], "A": [1, -1], "R": [1, "1j"], "L": [1, "-1j"]}
    data = [
        {"basis": list(label), "integration_time": 2, "counts": [900, 800, count]}
        for label, count in COUNTS.items()
    ]
    return json.dumps({"n_qubits": 2, "measurement_states": states, "data": data} | changes)


OTHER_FILES = {
    "json": document(),
    "pasted json": f"```json\n{document()}\n```",
    "older json": json.dumps({"tomo_input": [list(map(spelled, row)) for row in ROWS]}),
    "rows": "Run 4\n" + listed(",", "\n", "{:g}i"),
    "decimal commas": listed(";", "\n", "{:g}i").replace(".", ","),
    "npy": npy(ROWS),
    "mat": mat(tomo_input=ROWS, intensity=np.ones(16)),
}


@pytest.mark.parametrize("form", OTHER_FILES)
def test_json_bare_rows_and_arrays_give_them_too(form):
    assert counts_in(OTHER_FILES[form]) == COUNTS
    assert {tally.seconds for tally in read(OTHER_FILES[form]).tallies} == {2}


def test_the_files_own_kets_decide_and_not_their_names():
    states = {"H": [[1, 0], [0, 0]], "R": [[0.5, "0.5j"], ["-0.5j", 0.5]]}
    data = [{"basis": ["H", "R"], "counts": [7]}]
    assert counts_in(document(measurement_states=states, data=data)) == {"HL": 7}


@pytest.mark.parametrize("first", [0, 1])
def test_two_detectors_in_json_are_grouped_and_have_efficiencies(first):
    data = [
        {"basis": [a, b], "counts": [0, 0, 9], "detectors_used": [first + i, first + 2 + j]}
        for (i, a), (j, b) in product(enumerate("HV"), enumerate("DA"))
    ]
    pairs = np.outer([1, 0.5, 1, 0.8], [1, 0.5, 1, 0.8]).tolist()
    text = document(data=data, n_detectors_per_qubit=2, relative_efficiency=pairs)
    tallies = read(text).tallies
    assert [tally.efficiency for tally in tallies] == [1, 0.8, 0.5, 0.4]
    assert {tally.group for tally in tallies} == {"bases 1"}
    apart = read(document(data=data[:3], n_detectors_per_qubit=2)).tallies
    assert {tally.group for tally in apart} == {None}


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"basis": ["H", "Q"], "counts": [1]}, "'Q' is not among"),
        ({"basis": ["H", "H"], "counts": [1, 2]}, "singles, and then"),
        ({"basis": ["H", "H"], "counts": [-1]}, "negative"),
        ({"counts": [1]}, "needs a basis"),
    ],
)
def test_bad_entries_are_named(entry, cause):
    with pytest.raises(InputError, match=cause):
        read(document(data=[entry]))
