"""Readers of version 0.1 that only other people's programs still call, through `moved.py`."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass

from witness_engine.counts.tallies import Tally
from witness_engine.io.npy import load_npy
from witness_engine.io.tabular import Row, TextTable
from witness_engine.reading.histograms.arrays import read_histograms
from witness_engine.reading.lab_files import FileContents, ReadOptions
from witness_engine.reading.roles import is_label_role
from witness_engine.reading.sources import npz_arrays
from witness_engine.reading.tables.proposals import proposed_roles
from witness_engine.reading.tables.row_labels import find_labelled_rows
from witness_engine.reading.tables.text_parts import table_part


@dataclass(frozen=True, eq=False, kw_only=True)
class RowLayout:
    """The rows of data, each with its projector."""

    table: TextTable
    headings: list[str]
    label_columns: list[int]
    rows: list[Row]
    projectors: list[Tally]
    notes: tuple[str, ...] = ()


def find_layout(table: TextTable, top: Sequence[Row], handedness: str | None) -> RowLayout | None:
    """None unless each row names one projector."""
    if not top or (part := table_part(table)) is None:
        return None
    options = ReadOptions(handedness=handedness)
    labels = {role: c for role, c in proposed_roles(part, options).items() if is_label_role(role)}
    if len(labels) < 2 and "projector" not in labels:
        return None
    # No count is read, so any column will do for them.
    found = find_labelled_rows(part, labels | {"counts": 0}, options)
    return RowLayout(
        table=table,
        headings=list(part.headings),
        label_columns=list(labels.values()),
        rows=[next(table.rows(line)) for line in found.part.lines or ()],
        projectors=found.projectors[0],
        notes=found.notes,
    )


def read_npy(content: bytes, options: ReadOptions) -> FileContents:
    return read_histograms(load_npy(content), options)


def read_npz(archive: zipfile.ZipFile, options: ReadOptions) -> FileContents:
    return read_histograms(npz_arrays(archive), options)
