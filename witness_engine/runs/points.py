"""How a lab's files are dealt to the points of a series."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from witness_engine.errors import InputError, quoted
from witness_engine.reading.lab_files import LabFile, ReadOptions, naming
from witness_engine.reading.parts import Part
from witness_engine.reading.readers import file_parts
from witness_engine.reading.sources import within_limits
from witness_engine.runs.from_files import Inputs

MAX_POINTS = 5_000

Groups = Mapping[str, Sequence[LabFile]]


@dataclass(frozen=True, kw_only=True)
class PointInputs:
    """`notes` are those of a table that the point was cut from."""

    label: str
    inputs: Inputs
    position: float | None = None
    notes: tuple[str, ...] = ()


def by_folder(files: Sequence[LabFile]) -> Groups:
    """A group for each file or folder in the folder that holds them all, with run 2 before 10."""
    paths = [file.name.split("/") for file in files]
    shared = [len(set(level)) == 1 for level in zip(*(path[:-1] for path in paths), strict=False)]
    depth, groups = [*shared, False].index(False), defaultdict(list)
    for path, file in zip(paths, files, strict=True):
        groups[path[depth]].append(file)
    in_order = sorted(groups, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    return {label: groups[label] for label in in_order}


def with_points(inputs: Inputs, groups: Iterable[tuple[str, Sequence[LabFile]]]) -> Inputs:
    """The series with a further point for each group. No file replaces an earlier one."""
    files, points = {file.name: file for file in inputs.files}, dict(inputs.points)
    labels = set(points.values())
    for wanted, group in groups:
        label = wanted if wanted not in labels else f"{wanted} ({len(labels) + 1})"
        labels.add(label)
        clash = any(file.name in files for file in group)
        for file in group:
            name = f"{label}/{file.name}" if clash else file.name
            if name in files:
                raise InputError(f"The series already has a file named {quoted(name)}.")
            files[name], points[name] = LabFile(name, file.content), label
    within_limits(files.values())
    answered = inputs.with_files(files.values()) if inputs.files else inputs
    return replace(answered, files=tuple(files.values()), points=points)


def point_inputs(inputs: Inputs) -> list[PointInputs]:
    """In the order in which they came, and within one table by rising value."""
    groups = defaultdict(list)
    for file in inputs.files:
        groups[inputs.points.get(file.name, "")].append(file)
    found, whole = dict[str, PointInputs](), replace(inputs, points={}, by=None)
    for label, files in groups.items():
        own = replace(whole, files=tuple(files), choices=inputs.choices_for(files))
        points = _by_column(own, inputs.by) if inputs.by else [PointInputs(label=label, inputs=own)]
        for point in points:
            name = point.label if point.label not in found else f"{point.label} in {label}"
            found[name] = replace(point, label=name)
    return list(found.values())


def _by_column(inputs: Inputs, name: str) -> Iterator[PointInputs]:
    tables: dict[float | str, list[LabFile]] = defaultdict(list)
    labels, notes = dict[float | str, str](), list[str]()
    for file in inputs.files:
        for part, column in _tables_in(file, inputs.options, name):
            notes += part.notes
            rows = defaultdict(list)
            for row, cell in enumerate(part.columns[column]):
                value = cell if (number := part.number(cell)) is None else number
                rows[value].append(row)
                labels.setdefault(value, cell)
            if len(labels) > MAX_POINTS:
                raise InputError(f"A series can have at most {MAX_POINTS:,} points.")
            place = "/".join(filter(None, [file.name, part.name]))
            for value, kept in rows.items():
                tables[value].append(LabFile(place, _as_text(part.keeping(kept), column)))
    numbers = sorted(value for value in tables if not isinstance(value, str))
    options = replace(inputs.options, sheet=None)
    for value in numbers if len(numbers) == len(tables) else tables:
        yield PointInputs(
            label=labels[value],
            inputs=replace(inputs, files=tuple(tables[value]), options=options),
            position=None if isinstance(value, str) else value,
            notes=tuple(notes),
        )


def _tables_in(file: LabFile, options: ReadOptions, name: str) -> Iterator[tuple[Part, int]]:
    """Each table of the file, with the column of that name."""
    parts = file_parts(file, replace(options, columns=()))
    parts = [part for part in parts if options.sheet in (None, part.name)]
    with naming(file.name):
        if not parts or any(p.roles or p.lists_shots or p.bit_order != "left" for p in parts):
            raise InputError("A series by a column needs a table, as text or in a spreadsheet.")
        for part in parts:
            if (column := part.find(name)) is None:
                where = f"The sheet {quoted(part.name)} has" if part.name else "There is"
                raise InputError(f"{where} no column {quoted(name)}, only {part.described()}.")
            if "" in (cells := part.columns[column]):
                raise InputError(f"{part.place(cells.index(''))} lacks its {quoted(name)}.")
            yield part, column


def _as_text(part: Part, spent: int) -> bytes:
    """With all its remarks. The `spent` column is left blank, so the others keep their letters."""
    text = io.StringIO()
    text.writelines(f"# {' '.join(remark.lstrip('# ').split())}\n" for _, remark in part.remarks)
    rows = [part.headings] * any(part.headings) + list(zip(*part.columns, strict=True))
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerows([*row[:spent], "", *row[spent + 1 :]] for row in rows)
    return text.getvalue().encode()
