"""Arrays of counts in NumPy's, MATLAB's and HDF5 files."""

import json
from itertools import product

import h5py
import numpy as np
import pytest

from tests.counts.lab import counts_in, question, read
from tests.io.array_files import cells, hdf5, mat, npy, npz
from witness_engine import AmbiguousInputError, InputError, state
from witness_engine.counts.projectors import POLARISATIONS
from witness_engine.reading import LabFile, file_parts

KETS = [POLARISATIONS[letter] for letter in "HVDARL"]
TARGET = state("0.8|HH> + 0.36i|HV> + 0.48|VV>").matrix
GRID = np.array([[np.kron(a, b).conj() @ TARGET @ np.kron(a, b) for b in KETS] for a in KETS])
GRID = (1001 * GRID.real).round().astype(np.uint16)
WANTED = dict(zip(map("".join, product("HVDARL", repeat=2)), GRID.ravel().tolist(), strict=True))


def as_json(**arrays):
    return json.dumps({name: np.asarray(array).tolist() for name, array in arrays.items()})


@pytest.mark.parametrize("save", [lambda counts: npy(counts), npz, mat, hdf5, as_json])
def test_six_by_six_is_read_as_the_six_polarisations_with_a_note(save):
    content = save(counts=GRID)
    assert counts_in(content) == WANTED
    assert any("H, V, D, A, R, L" in note for note in read(content).notes)


def test_another_order_is_asked_for_and_never_assumed():
    order = ["HVDARL".index(letter) for letter in "HDRVAL"]
    content = npy(GRID[np.ix_(order, order)])
    assert question(content)[0] == "settings"
    assert counts_in(content, settings="H,D,R,V,A,L") == WANTED


def test_axes_can_be_given_other_roles():
    (part, *_) = file_parts(LabFile("counts.npy", npy(GRID)))
    assert part.headings == ["axis 0", "axis 1", "value"]
    swapped = counts_in(npy(GRID.T), columns={"party0": "axis 1", "party1": "axis 0"})
    assert swapped == WANTED
    rows = np.array([[0, 22.5, 900, 31], [45, 22.5, 900, 7], [45, 67.5, 900, 12]])
    with pytest.raises(AmbiguousInputError, match="Its columns are A"):
        read(npy(rows[:, [0, 1, 3]]))
    mapped = counts_in(npy(rows), columns={"party0": "A", "party1": "B", "counts": "D"})
    assert mapped == {"0°,22.5°": 31, "45°,22.5°": 7, "45°,67.5°": 12}


@pytest.mark.parametrize("save", [npz, mat, as_json])
def test_labels_and_times_beside_an_array_belong_to_it(save):
    beside = {"columns": ["D", "A"], "rows": ["V", "H"], "seconds": [[1, 2], [3, 4]]}
    tallies = read(save(counts=[[5, 6], [7, 8]], **beside)).tallies
    assert [(t.label, t.count, t.seconds) for t in tallies] == [
        ("VD", 5, 1),
        ("VA", 6, 2),
        ("HD", 7, 3),
        ("HA", 8, 4),
    ]
    angles = save(counts=[[5, 6], [7, 8]], beta_deg=[22.5, 67.5], alpha_deg=[0, 45])
    assert counts_in(angles)["0°,67.5°"] == 6
    with pytest.raises(InputError, match="'seconds' varies"):
        read(save(counts=[[5, 6], [7, 8]], **beside | {"seconds": [1, 2]}))


def test_states_by_settings_by_outcomes(rng):
    words = ["".join(word) for word in product("ZXY", repeat=2)]
    array = rng.multinomial(200, [0.1, 0.2, 0.3, 0.4], (2, 9))

    def fill(file):
        file["ions"] = array / 200
        file["ions"].attrs.update(tomo_order=words, state_order=["a", "b"])

    content = hdf5(fill)
    assert question(content) == ("sheet", ("ions/a", "ions/b"))
    assert question(content, sheet="ions/b")[0] == "bit_order"
    counts = counts_in(content, sheet="ions/b", bit_order="qiskit", count_scale=200)
    assert (counts["ZX_01"], counts["YY_00"]) == (array[1, 1, 0b10], array[1, 8, 0])
    assert question(npy(array[0])) == ("settings", ("pauli",))
    assert counts_in(npy(array[0]), settings="pauli", bit_order="left")["XZ_01"] == array[0, 2, 1]


def test_qudit_coincidence_matrices(rng):
    three, five = (rng.integers(0, 256, (d, d, d + 1), np.uint8) for d in (3, 5))
    content = mat(data=cells(np.zeros((0, 0)), three, five))
    assert question(content) == ("sheet", ("data{2}", "data{3}"))
    counts = counts_in(content, sheet="data{3}")
    assert len(counts) == 150 and counts["mub4_13"] == five[1, 3, 4]
    assert counts == counts_in(npy(np.moveaxis(five, 2, 0)))
    assert counts == counts_in(npz(**{f"mub{b}": five[..., b] for b in range(6)}))
    assert question(npy(five[..., :2]))[0] == "settings"
    assert counts_in(npy(five[..., :2]), settings="mub0,mub2")["mub2_13"] == five[1, 3, 1]


def test_two_qubits_axis_by_axis_are_not_taken_for_qutrits(rng):
    array = rng.multinomial(500, [0.1, 0.2, 0.3, 0.4], (3, 3))
    assert question(npy(array)) == ("settings", ("X,Y,Z", "Z,X,Y", "mub"))
    counts = counts_in(npy(array), settings="Z,X,Y", bit_order="left")
    assert counts["ZY_01"] == array[0, 2, 1]
    assert counts == counts_in(npy(array.reshape(3, 3, 2, 2)), settings="Z,X,Y")
    qutrits = 90 * np.eye(3, dtype=int)[..., None] + rng.integers(0, 9, (3, 3, 4))
    assert counts_in(npy(qutrits))["mub3_12"] == qutrits[1, 2, 3]


def test_a_chsh_grid_is_named_by_its_angles():
    grid = np.arange(16).reshape(4, 4)
    counts = counts_in(npy(grid), settings="0,45,90,135,22.5,67.5,112.5,157.5")
    assert counts["45°,112.5°"] == grid[1, 2]


def test_an_array_of_shots(rng):
    shots = rng.random((2, 50, 3)) < [0.1, 0.5, 0.9]
    counts = counts_in(npy(shots), settings="XXZ,ZZZ", bit_order="left")
    assert counts["ZZZ_011"] == (shots[1] == [0, 1, 1]).all(axis=1).sum()


@pytest.mark.parametrize("save", [mat, hdf5, as_json])
def test_histograms_are_known_by_their_times(save):
    curves = read(save(time_ns=np.arange(16) / 4, HH=np.arange(16) % 3, HV=np.ones(16))).curves
    assert [(c.title, c.bin_width_ps, c.counts.sum()) for c in curves] == [
        ("HH", 250, 15),
        ("HV", 250, 16),
    ]


def test_a_link_to_another_file_is_named_and_not_followed(tmp_path):
    (other := tmp_path / "other.h5").write_bytes(hdf5(counts=GRID))
    with pytest.raises(InputError, match="'counts' leads to another file"):
        read(hdf5(counts=h5py.ExternalLink(other, "counts")))


def test_an_empty_array_beside_the_counts_is_passed_over():
    assert counts_in(npz(counts=GRID, seconds=np.zeros(0))) == WANTED


def test_time_tags_are_refused_with_advice(rng):
    with pytest.raises(InputError, match="raw time tags"):
        read(npy(rng.exponential(1e6, 500).cumsum().astype(int)))


def test_too_large_an_array_is_refused():
    with pytest.raises(InputError, match="can have 1,000,000"):
        read(npy(np.full((101, 100, 100), 3, np.uint8)))
