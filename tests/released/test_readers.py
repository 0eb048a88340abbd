"""The readers' own functions, called as version 0.1 called them."""

import io
import zipfile

import numpy as np
import pytest
from witness_engine.photonics.readers.arrays import read_npy, read_npz
from witness_engine.photonics.readers.body import find_body
from witness_engine.photonics.readers.row_labels import Layout, find_layout
from witness_engine.photonics.records import ReadOptions
from witness_engine.tabular import read_table

from tests.io.array_files import npy, npz
from witness_engine.states.tables import read_entries

HISTOGRAM = "Run 4\ntime (ps),counts\n0,1\n10,90\n20,2"


def layout_of(text):
    table = read_table(text)
    return find_layout(table, list(table.rows()), None)


@pytest.mark.parametrize(
    ("text", "columns", "labels"),
    [
        ("counts,label\n5,HH\n\n7,RV", [1], ["HH", "RV"]),
        ("Bob,Alice,N\nH,D,5\n\nV,A,7", [1, 0], ["DH", "AV"]),
        ("alpha,beta,N\n0,22.5,5\n\n45,67.5,7", [0, 1], ["0°,22.5°", "45°,67.5°"]),
        ("setting,outcome,counts\nXY,1,5\n\nZZ,10,7", [0, 1], ["XY_01", "ZZ_10"]),
    ],
)
def test_a_layout_has_its_rows_and_their_projectors(text, columns, labels):
    layout = layout_of(text)
    assert isinstance(layout, Layout) and layout.headings == text.split()[0].split(",")
    assert (layout.label_columns, [row.line for row in layout.rows]) == (columns, [2, 4])
    assert [tally.label for tally in layout.projectors] == labels


def test_a_histogram_has_a_body_and_no_layout():
    assert find_body(read_table(HISTOGRAM)).first_line == 3
    assert layout_of(HISTOGRAM) is None


def test_arrays_and_entries():
    counts, options = np.array([1, 90, 2]), ReadOptions(bin_width_ps=10)
    archive = zipfile.ZipFile(io.BytesIO(npz(HH=counts)))
    for reading in (read_npy(npy(counts), options), read_npz(archive, options)):
        assert reading.curves[0].counts.tolist() == [1, 90, 2]
    entries, dims = read_entries("HH,1\nVV,2")
    assert (entries.tolist(), dims) == ([1, 0, 0, 2], (2, 2))
