"""JSON, Python's printouts and files of arrays: where the counts are, and which of them to read."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import starmap, zip_longest
from typing import Any, TypeVar

import numpy as np

from witness_engine.counts.bit_order import LEFT_IS_TAKEN
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import Note, left_out
from witness_engine.reading.durations import is_duration
from witness_engine.reading.formats import kwiat
from witness_engine.reading.formats.kwiat_json import is_kwiat_document, read_kwiat_document
from witness_engine.reading.histograms.arrays import has_times, read_histograms
from witness_engine.reading.lab_files import (
    FileContents,
    NamedCircuit,
    ReadOptions,
    first_few,
    naming,
)
from witness_engine.reading.nested.axes import MAX_ENTRIES, array_parts
from witness_engine.reading.nested.chosen_sets import chosen_circuits, without_choices
from witness_engine.reading.nested.circuit_sets import CircuitSet, circuit_sets
from witness_engine.reading.nested.count_sets import CountSet, count_sets_in
from witness_engine.reading.nested.records import is_flat, tables_at
from witness_engine.reading.nested.shots import as_array, circuits_in
from witness_engine.reading.nested.tree import FoundPart, Node, Rank, cell, path_name
from witness_engine.reading.parts import Part, distinct
from witness_engine.reading.refusals import refuse_other_kinds, unrecognised
from witness_engine.reading.remarks import says_simulated, signs_in_names
from witness_engine.reading.roles import count_columns
from witness_engine.reading.sheets import ALL_SHEETS, could_be_the_data, read_sheets, sheet_named
from witness_engine.reading.tables.bit_strings import read_bit_strings
from witness_engine.reading.tables.count_tables import is_labelled, read_part, without_skipped
from witness_engine.reading.tables.proposals import number_columns, proposed_roles
from witness_engine.states.axes import reads_both_ways, reversed_setting

MAX_PARTS = 5_000

_FEW_ROWS = 100
_Item = TypeVar("_Item")


@dataclass(eq=False)
class Nested:
    """One file as dictionaries, lists and arrays. `left_out` says what in it cannot be read."""

    tree: Any
    options: ReadOptions
    file_name: str = ""
    left_out: list[InputError] = field(default_factory=list)
    is_from_ibm: bool = False

    def read(self) -> FileContents:
        options = self.options
        if self._has_choices:
            return self.read_chosen(self.count_sets())
        mapped = options.sheet or options.is_mapped
        if not mapped and is_kwiat_document(self.tree):
            reading = read_kwiat_document(self.tree, options)
        elif not mapped and (rows := self._kwiat_rows()) is not None:
            reading = kwiat.read_rows(rows, options)
        elif not mapped and not options.settings and has_times(self.tree, options):
            reading = self._histograms()
        else:
            reading = self._counts()
        return self._finished(reading)

    def count_sets(self) -> list[CountSet]:
        return count_sets_in(self.tree)

    def read_chosen(self, sets: Sequence[CountSet]) -> FileContents:
        """The sets that the user gave a setting. A file with none is left out."""
        paths = tuple(each.path for each in sets)
        if (chosen := chosen_circuits(sets, self.options, self.file_name)) is None:
            note = left_out(f"{quoted(self.file_name, 80)}.", "as none of its counts is chosen")
            return FileContents(paths=paths, notes=(note,))
        rest = replace(self, options=without_choices(self.options))
        found = replace(chosen, options=rest.options, is_from_ibm=self.is_from_ibm).found()
        return replace(self._finished(rest._read(found)), paths=paths)

    @property
    def _has_choices(self) -> bool:
        return bool(self.options.parts or ("phase" in dict(self.options.columns) and self._sets))

    def _finished(self, reading: FileContents) -> FileContents:
        if not (reading.tallies or reading.sparse or reading.curves):
            raise InputError("The file holds no counts.")
        notes = map(left_out, self.left_out[:5])
        simulated = says_simulated(Node(self.tree).remarks())
        return replace(
            reading, notes=(*reading.notes, *notes), simulated=reading.simulated or simulated
        )

    def parts(self) -> list[Part]:
        """The likeliest first."""
        return [found.part for found in self._found.values()]

    def read_by_circuit(self) -> FileContents:
        """As `read`, but a device's circuits are numbered, and their own names are kept apart."""
        if (
            self.options.columns
            or self.options.parts
            or is_kwiat_document(self.tree)
            or not self._sets
        ):
            return self.read()
        name, *others = self._chosen()
        if others or (each := self._sets.get(name)) is None or ":" in each.outcomes[0][0]:
            return self.read()
        found = self._found[name]
        self._found[name] = FoundPart(each.numbered(found.part), each.rank, keys=found.keys)
        in_order = reversed_setting if self.options.bit_order == "qiskit-words" else str
        names = list(map(in_order, each.settings or ()))
        widths = (len(outcomes[0]) for outcomes in each.outcomes)
        return replace(
            self._finished(self._counts()),
            circuits=tuple(starmap(NamedCircuit, zip_longest(names, widths))),
        )

    @cached_property
    def _sets(self) -> dict[str, CircuitSet]:
        sets = circuit_sets(circuits_in(Node(self.tree)), self.options, self.file_name)
        names = distinct([each.name for each in sets], "part")
        return {
            name: replace(each, name=name, is_from_ibm=self.is_from_ibm)
            for name, each in zip(names, sets, strict=True)
        }

    @cached_property
    def _found(self) -> dict[str, FoundPart]:
        found: list[FoundPart] = []
        for name, each in self._sets.items():
            found += self._unless_damaged(name, map(CircuitSet.found, [each]))
        found = _with_times(found)
        circuits = [circuit.node for each in self._sets.values() for circuit in each.circuits]
        named = [c.node for each in self._sets.values() if each.settings for c in each.circuits]
        holders = {node.path[:-1] for node in named}
        holders |= {up.path for node in named for up in node.upwards() if type(up.value) is list}
        entries = 0
        for other in self._walk(Node(self.tree), {node.path for node in circuits}, holders):
            found.append(other)
            entries += other.part.size
            if len(found) > MAX_PARTS or entries > 4 * MAX_ENTRIES:
                raise InputError(
                    f"The file holds more than the limit of {MAX_PARTS:,} tables and arrays, or "
                    f"of {4 * MAX_ENTRIES:,} rows in all of them."
                )
        names = distinct([each.part.name for each in found], "part")
        ranked = sorted(zip(names, found, strict=True), key=lambda entry: -entry[1].rank)
        return {name: replace(each, part=replace(each.part, name=name)) for name, each in ranked}

    def _walk(self, node: Node, circuits: set[Any], holders: set[Any]) -> Iterator[FoundPart]:
        """The tables and arrays. `holders` are the paths that only gather named circuits."""
        if node.path in circuits:
            return
        name = path_name(node.path)
        if (array := as_array(node.value)) is not None:
            if array.size > 1 and (*node.path, 0) not in circuits:
                yield from self._unless_damaged(name, array_parts(node, array, self.options))
            return
        if not isinstance(node.value, dict | list):
            return
        parts = self._unless_damaged(name, () if node.path in holders else tables_at(node))
        tables = [FoundPart(part, _rank_of_table(part)) for part in parts]
        yield from tables
        for child in node.children():
            if not any(_lies_in(table, child) for table in tables):
                yield from self._walk(child, circuits, holders)

    def _unless_damaged(self, name: str, found: Iterable[_Item]) -> list[_Item]:
        try:
            return list(found)
        except InputError as error:
            several = name and name not in ("counts", "array") and quoted(name) not in str(error)
            self.left_out.append(InputError(f"{quoted(name, 80)}: {error}") if several else error)
            return []

    def _chosen(self) -> list[str]:
        """The part that the user named, or those that look most like counts."""
        found, wanted = self._found, self.options.sheet
        if not wanted:
            found = {k: each for k, each in found.items() if self._has_columns(each.part)} or found
        best = max((each.rank for each in found.values()), default=Rank.UNKNOWN)
        if self.left_out and best < Rank.UNLABELLED and not (wanted and found):
            raise self.left_out[0]
        if not found:
            raise InputError(
                "No counts were found in the file. They can be a dictionary such as "
                "{'XX': {'00': 12, '11': 9}}, a list of shots, a table or an array."
            )
        if wanted and (wanted.lower() != ALL_SHEETS or wanted in found):
            return [_part_named(list(found), wanted)]
        names = _without_copies({k: each for k, each in found.items() if each.rank == best})
        if best == Rank.UNKNOWN:
            return [max(names, key=lambda name: _as_a_table(found[name].part))]
        tables = all(found[name].part.roles is None for name in names)
        if len(names) > 1 and not wanted and not tables:
            raise AmbiguousInputError(
                f"The file holds {len(names):,} sets of counts. Choose one.",
                option="sheet",
                choices=names,
            )
        return names

    def _has_columns(self, part: Part) -> bool:
        wanted = (name for role, name in self.options.all_columns.items() if role != "seconds")
        return all(part.find(name) is not None for name in wanted)

    def _counts(self) -> FileContents:
        first, *others = names = self._chosen()
        if others:
            readers = {name: partial(self._read, self._found[name]) for name in names}
            return read_sheets(readers, self.options, lambda k: self._found[k].part.size, "Part")
        found = self._found[first]
        if found.rank == Rank.UNKNOWN and not is_labelled(found.part, self.options):
            refuse_other_kinds(found.part, self.options)
            if not self.options.sheet and found.part.size > 2:
                return self._histograms()
            raise unrecognised(found.part)
        likely = [k for k, each in self._found.items() if k != first and each.rank > Rank.UNKNOWN]
        with (
            naming(f"Part {quoted(first, 80)}")
            if likely and not self.options.sheet
            else nullcontext()
        ):
            reading = self._read(found)
        return replace(reading, notes=(*reading.notes, *self._about_others(first, likely)))

    def _about_others(self, first: str, likely: Sequence[str]) -> Iterator[Note]:
        """What else the file holds. As many whole circuits as were read could be the real data."""
        listed = first_few(map(quoted, likely))
        if likely:
            note = f"The counts are those of {quoted(first, 80)}. The file also holds {listed}."
            yield Note(note, is_left_out=True)
        seen = {first, f"{first} (as columns)", *likely}
        if aside := [quoted(name) for name in self._found if name not in seen]:
            yield left_out(f"{first_few(aside)}.", "not looking like counts", "info")
        if self.options.sheet or not self._sets.keys() - {first}:
            return
        cells = set().union(*self._found[first].part.columns)
        size = len(self._sets[first].circuits) if first in self._sets else 2
        for name, each in self._sets.items():
            is_rival = name not in self._found or self._found[name].rank == Rank.UNLABELLED
            is_copy = cells.issuperset(cell(n) for circuit in each.circuits for n in circuit.counts)
            if name != first and is_rival and len(each.circuits) >= size and not is_copy:
                yield could_be_the_data(name, first)

    def _read(self, found: FoundPart) -> FileContents:
        part, options = found.part, self.options
        if found.lacks and not options.settings and not options.columns:
            example = next(
                (names for names in found.suggested if re.search("H|X,", names)), "XX,YY,ZZ"
            )
            short = " Or say pauli, for all words in the alphabet's order."
            raise AmbiguousInputError(
                f"The file does not say {found.lacks}. Name them in order, as in {example}."
                + short * ("pauli" in found.suggested),
                option="settings",
                choices=found.suggested,
            )
        part, options = without_skipped(part, options)
        part = replace(part, simulated=says_simulated(part.remarks))
        is_open = not (part.bit_order or options.bit_order) and _is_same_reversed(part, options)
        part = replace(part, bit_order="left") if is_open else part
        reading = read_bit_strings(part, options) or read_part(part, options)
        signs = signs_in_names([part.name] if found.keys is None else found.keys)
        reading = replace(reading, device_sign=part.device_sign, not_raw=reading.not_raw + signs)
        if not is_open:
            return reading
        return replace(reading, bit_order_is_open=True, notes=(*reading.notes, LEFT_IS_TAKEN))

    def _histograms(self) -> FileContents:
        """Numbers with no unit of time, or with no times, may as well be a table."""
        try:
            return read_histograms(self.tree, self.options)
        except InputError as error:
            doubt = error if isinstance(error, AmbiguousInputError) else None
            timed = has_times(self.tree, self.options, by_name=True)
            if timed or (doubt is None and has_times(self.tree, self.options)) or not self._found:
                raise
            raise unrecognised(self._found[self._chosen()[0]].part, doubt) from None

    def _kwiat_rows(self) -> Any:
        tree = self.tree
        rows = next(iter(tree.values())) if isinstance(tree, dict) and len(tree) == 1 else tree
        rows = rows if isinstance(rows, np.ndarray) else as_array(rows)
        if rows is None or rows.dtype.kind not in "iufc" or not 0 < rows.size <= MAX_ENTRIES:
            return None
        return rows if kwiat.ends_in_kets(rows) else None


def _as_a_table(part: Part) -> tuple[bool, int]:
    """Of parts that say nothing, rows and columns come before axes, and large ones before small."""
    return part.roles is None, len(part.columns) * part.size


def _rank_of_table(part: Part) -> Rank:
    roles = proposed_roles(part, ReadOptions())
    has_numbers = count_columns(roles) or number_columns(part, roles)
    return Rank.LABELLED if has_numbers and is_labelled(part, ReadOptions()) else Rank.UNKNOWN


def _lies_in(table: FoundPart, node: Node) -> bool:
    """Whether this is one of the table's columns or rows, and so no part of its own."""
    assert node.parent
    value, size = node.value, table.part.size
    if node.key in table.part.headings:
        return not isinstance(value, np.ndarray) or value.size == size
    is_row = isinstance(node.key, int) or isinstance(value, dict)
    worth_more = table.rank == Rank.UNKNOWN and size <= _FEW_ROWS and isinstance(value, dict)
    return is_row and not worth_more and size >= len(node.parent.value) - 1 and is_flat(value)


def _with_times(found: list[FoundPart]) -> list[FoundPart]:
    """Recording times that are laid out like the counts become a column of theirs."""
    times = [each.part for each in found if any(map(is_duration, each.part.name.split("/")))]
    joined = []
    for each in found:
        part = each.part
        if part in times and len(times) < len(found):
            continue
        for other in times[:1] if part not in times else ():
            stated = dict(zip(zip(*other.columns[:2], strict=True), other.columns[2], strict=True))
            column = [stated.get(row, "") for row in zip(*part.columns[:2], strict=True)]
            part = replace(
                part,
                headings=[*part.headings, other.name],
                columns=[*part.columns, column],
                roles={**(part.roles or {}), "seconds": other.name},
            )
        joined.append(replace(each, part=part))
    return joined


def _without_copies(found: dict[str, FoundPart]) -> list[str]:
    """A device's result may hold the same shots twice: tallied, and one by one."""
    kept: dict[object, str] = {}
    for name, each in found.items():
        same = len(found) > 1 and each.part.lists_shots
        kept.setdefault(frozenset(zip(*each.part.columns, strict=True)) if same else name, name)
    return list(kept.values())


def _part_named(names: Sequence[str], wanted: str) -> str:
    """Any punctuation will do, and so will the start or the end of a path if only one has it."""

    def words(name: str) -> str:
        return " {} ".format(" ".join(re.findall(r"[^\W_]+", name.casefold())))

    for fits in (str.__eq__, str.startswith, str.endswith):
        found = [name for name in names if fits(words(name), words(wanted))]
        if wanted in names or len(found) == 1:
            return wanted if wanted in names else found[0]
        if found:
            message = f"{quoted(wanted)} holds {len(found):,} sets of counts. Choose one."
            raise AmbiguousInputError(message, option="sheet", choices=found)
    return sheet_named(names, wanted)


def _is_same_reversed(part: Part, options: ReadOptions) -> bool:
    """Whether no setting changes when it is read backwards. The bit order then only mirrors."""
    column = part.find((part.roles or {}).get("setting", ""))
    if options.columns or not part.roles or "outcome" not in part.roles or column is None:
        return False
    words = {name.upper() for name in (*options.settings, *set(part.columns[column]))}
    return "PAULI" not in words and all(map(reads_both_ways, words))
