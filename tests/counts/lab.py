"""Small lab files, made on the spot."""

import io
import zipfile

import pytest

from benchmarks import lab_formats
from witness_engine import AmbiguousInputError, read_counts
from witness_engine.reading.lab_files import LabFile, ReadOptions
from witness_engine.reading.readers import read_file


def read(content, name="file.txt", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_file(LabFile(name, content), ReadOptions(**options))


def counts_of(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_counts(LabFile("file.txt", content), **options)


def workbook(**sheets):
    return lab_formats.workbook(sheets).content


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def write_all(folder, files):
    folder.mkdir(exist_ok=True)
    for file in files:
        (folder / file.name).write_bytes(file.content)
    return folder


def counts_in(content, **options):
    """By label, as one file lists them."""
    return {tally.label: tally.count for tally in read(content, **options).tallies}


def by_label(counts):
    return {tally.label: tally.count for tally in counts.tallies}


def question(content, **options):
    """The option that settles the file's reading, and its choices."""
    with pytest.raises(AmbiguousInputError) as asked:
        counts_of(content, **options)
    return asked.value.option, asked.value.choices
