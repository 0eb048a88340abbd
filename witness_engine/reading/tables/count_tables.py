"""A part of a file as counts: its columns get their roles, and its rows their projectors."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from witness_engine.counts.projectors import handedness_notes
from witness_engine.counts.tallies import Tally
from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import Row, TextTable
from witness_engine.notes import Note, left_out
from witness_engine.numerics.linalg import Array
from witness_engine.reading.audit.clocks import SPAN, about_spans, with_spans
from witness_engine.reading.audit.columns import (
    about_other_columns,
    rows_where,
    signs_of_subtraction,
    singles_columns,
)
from witness_engine.reading.audit.shots import (
    all_accounted_for,
    shots_in_table,
    signs_of_lost_shots,
)
from witness_engine.reading.histograms.curves import curves_from_columns
from witness_engine.reading.lab_files import FileContents, ReadOptions, first_few
from witness_engine.reading.options import SKIP
from witness_engine.reading.parts import Part
from witness_engine.reading.refusals import refuse_other_kinds, unrecognised
from witness_engine.reading.remarks import says_raw, signs_of_processing
from witness_engine.reading.roles import Roles, count_columns, is_label_role, numbered
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.efficiencies import UNMATCHED, efficiencies_of
from witness_engine.reading.tables.outcomes import key_of
from witness_engine.reading.tables.ports import are_turned_in_turn
from witness_engine.reading.tables.proposals import number_columns, proposed_roles
from witness_engine.reading.tables.protocols import protocol_part
from witness_engine.reading.tables.row_labels import LabelledRows, find_labelled_rows
from witness_engine.reading.tables.row_times import row_seconds
from witness_engine.reading.tables.text_parts import table_part
from witness_engine.reading.values import checked_counts


def read_count_table(
    table: TextTable, top: Sequence[Row], options: ReadOptions, name: str = ""
) -> FileContents | None:
    """None unless the first rows, or the user, say what was measured."""
    part = protocol_part(table.lines, name, options.decimal_mark)
    if part and is_labelled(part, options):
        return read_part(part, options)
    first = table_part(table, name, whole=False) if top else None
    if first is None or not is_labelled(first, options):
        return None
    return read_part(table_part(table, name) or first, options)


def is_labelled(part: Part, options: ReadOptions) -> bool:
    """Whether the part is a table of counts, or the user has said what it is."""
    if options.is_mapped:
        return True
    # The user's column of counts may be one that only a histogram has.
    roles = proposed_roles(
        part, replace(options, columns=(), counts_column=None, seconds_column=None)
    )
    timed = any(map(head.is_time, part.headings))
    named = len(options.settings) == part.size and not timed
    return named or any(map(is_label_role, roles))


def read_part(part: Part, options: ReadOptions) -> FileContents:
    """The counts in one sheet, path or array, under the user's roles or else the proposed ones."""
    part, options = without_skipped(with_spans(rows_where(part, options)), options)
    roles = proposed_roles(part, options)
    if "delay" in roles:
        return _histograms(part, roles, options)
    refuse_other_kinds(part, options)
    named = {role: part.names[column] for role, column in roles.items()}
    part, roles = _runs_in_rows(part, roles)
    counted = count_columns(roles)
    labelled = any(map(is_label_role, roles))
    if not (labelled or options.settings or set(counted) - {""}):
        raise unrecognised(part)
    if not counted:
        if not (candidates := [part.names[c] for c in number_columns(part, roles)]):
            raise InputError("The table has no column of counts.")
        raise head.counts_question(candidates)
    part = _down_to_the_last_count(part, counted, options)
    rows = find_labelled_rows(part, roles, options)
    part, headings = rows.part, [part.headings[column] for column in counted.values()]
    labels = [tally.label for tally in next(iter(rows.projectors.values()))]
    seconds, exposure = row_seconds(part, roles, labels, options)
    notes = [*part.notes, *rows.notes]
    rates = any(map(head.is_rate, headings))
    if rates and seconds is not None and np.ptp(seconds):
        seconds = None
        notes.append("The numbers are rates, so the recording times were not applied again.")
    # A kit calls its counts a rate. Were they per second, there would only be more of them.
    as_counts = rates and seconds is not None and seconds[0] >= 1 and options.count_scale is None
    if as_counts := as_counts and not any(map(head.has_rate_unit, headings)):
        notes.append(f"{quoted(headings[0])} is read as the counts of the whole recording time.")
    counts = {
        column: _counts(
            part,
            column,
            options,
            sparse="setting" in roles and "" not in counted,
            as_counts=as_counts,
        )
        for column in counted.values()
    }
    if any((values % 1 > 0).any() for values in counts.values()):
        note = (
            f"{quoted(part.names[next(iter(counts))])} does not hold whole counts. If it holds "
            "means or rates, give the count scale that turns them into counts: the runs, or the "
            "seconds."
        )
        notes.append(Note(note, option="count-scale"))
    if together := _by_ports(rows, roles, options):
        ports = ", ".join(f"{part.names[column]} as {mark}" for mark, column in counted.items())
        note = (
            f"The columns are read as the outcomes of one recording: {ports}. Outcome 0 is the "
            "polarisation that the row names. If they were recorded one after another, say so."
        )
        notes.append(Note(note, option="recorded separately"))
    efficiencies = efficiencies_of(part, roles, rows.projectors)
    timed_by = {"seconds": exposure.source} if exposure.source in part.names else {}
    free = [c for c, name in enumerate(part.names) if name not in (exposure.source, SPAN)]
    free = [c for c in free if c not in roles.values() and any(part.columns[c])]
    singles = singles_columns(part, free, seconds) if len(counted) == 1 and not rates else {}
    tallies = tuple(_tallies(rows, counts, seconds, efficiencies or {}, singles, together=together))
    shots = shots_in_table(part, labels, counts)
    used = [*singles, *(c for c in free if shots and "shots" in part.headings[c].lower())]
    notes += about_other_columns(part, [c for c in free if c not in used], labels, options)
    notes += about_spans(part, seconds) if options.seconds_choice is None else ()
    signs = signs_of_processing(headings, [text for _, text in part.remarks])
    signs += (*signs_of_subtraction(part, list(counts)), *signs_of_lost_shots(shots))
    confirmed = {
        "raw": all(map(says_raw, headings)) or bool(part.device_sign),
        "times": seconds is not None,
        "shots": all_accounted_for(shots),
    }
    return FileContents(
        tallies=tallies,
        exposures=(exposure,),
        lists_shots=part.lists_shots or (confirmed["shots"] and len(shots) < len(tallies)),
        confirmed=tuple(key for key, holds in confirmed.items() if holds),
        simulated=part.simulated,
        notes=(*notes, *handedness_notes({tally.label for tally in tallies}, options.handedness)),
        not_raw=signs + (UNMATCHED,) * (efficiencies is None),
        roles=named | timed_by,
        parts=(part.name,),
    )


def without_skipped(part: Part, options: ReadOptions) -> tuple[Part, ReadOptions]:
    """A dash among the settings leaves that circuit out."""
    column = proposed_roles(part, options).get("setting") if SKIP in options.settings else None
    levels = [] if column is None else part.levels(part.columns[column])
    if column is None or len(levels) != len(options.settings):
        return part, options
    named = zip(levels, options.settings, strict=True)
    if not (kept := {level: name for level, name in named if name != SKIP}):
        raise InputError("Every circuit is left out.")
    rows = [row for row, level in enumerate(part.columns[column]) if level in kept]
    skipped = first_few(quoted(key_of(part, level)) for level in levels if level not in kept)
    note = left_out(f"the circuits {skipped}.", "as chosen", "info")
    return part.keeping(rows, note), replace(options, settings=tuple(kept.values()))


def _down_to_the_last_count(part: Part, counted: Roles, options: ReadOptions) -> Part:
    """The column that the user chose may end before a longer one of numbers beside it."""
    if options.counts_choice is None or "" not in counted or part.columns[counted[""]][-1]:
        return part
    size = max((row + 1 for row, cell in enumerate(part.columns[counted[""]]) if cell), default=0)
    own = part.headings[counted[""]]
    beside = (
        c
        for c, heading in enumerate(part.headings)
        if head.is_counts(heading) or heading[:3] == own[:3]
    )
    if not size or not any(part.columns[column][-1] for column in beside):
        return part
    what = f"{part.place(size).lower()} and those below it."
    return part.keeping(range(size), left_out(what, f"being empty in {quoted(own)}"))


def _runs_in_rows(part: Part, roles: Roles) -> tuple[Part, Roles]:
    """Repeats that stand side by side become rows, under the first run's column."""
    if not (runs := [*numbered(roles, "run").values()]):
        return part, roles
    if count_columns(roles):
        raise InputError("Give either columns of counts, or a column for each run.")
    filled = [(row, run) for row in range(part.size) for run in runs if part.columns[run][row]]
    if not filled:
        raise InputError("The columns of the runs are empty.")
    stacked = part.keeping([row for row, _ in filled])
    columns = [
        [""] * len(filled) if c in runs else cells for c, cells in enumerate(stacked.columns)
    ]
    columns[runs[0]] = [part.columns[run][row] for row, run in filled]
    others = {role: column for role, column in roles.items() if column not in runs}
    return replace(stacked, columns=columns), others | {"counts": runs[0]}


def _counts(
    part: Part, column: int, options: ReadOptions, *, sparse: bool, as_counts: bool
) -> Array:
    """In a sparse table, NaN stands for an outcome that is not listed."""
    values = part.required_numbers(column, or_empty=sparse)
    heading = "" if as_counts else part.headings[column]
    checked = checked_counts(
        np.nan_to_num(values), heading, options, lambda row: part.place(row).lower()
    )
    return np.where(np.isnan(values), np.nan, checked)


def _by_ports(rows: LabelledRows, roles: Roles, options: ReadOptions) -> bool:
    """Whether each row holds all outcomes of one position of two-sided analysers."""
    first = next(iter(rows.projectors.values()))[0]
    counted = count_columns(roles)
    whole = all(map(str.isdigit, counted)) and len(counted) == 2 ** len(first.kets or ()) > 1
    if not whole or "_" in first.label or options.recorded == "separately":
        return False
    headings = [rows.part.headings[column] for column in counted.values()]
    return options.recorded == "together" or not are_turned_in_turn(headings)


def _tallies(
    rows: LabelledRows,
    counts: dict[int, Array],
    seconds: Array | None,
    efficiencies: dict[int, Sequence[float]],
    singles: dict[int, Array],
    *,
    together: bool,
) -> Iterator[Tally]:
    listed = {column: values.tolist() for column, values in counts.items()}
    times = [None] * rows.part.size if seconds is None else seconds.tolist()
    clicks = list(zip(*(values.tolist() for values in singles.values()), strict=True))
    for row, time in enumerate(times):
        for column, values in listed.items():
            if values[row] >= 0:
                named = rows.projectors[column][row]
                yield Tally(
                    label=named.label,
                    count=values[row],
                    kets=named.kets,
                    setting=named.setting,
                    outcome=named.outcome,
                    group=rows.part.place(row).lower() if together else None,
                    seconds=time,
                    efficiency=efficiencies[column][row] if efficiencies else None,
                    singles=clicks[row] if clicks else (),
                )


def _histograms(part: Part, roles: Roles, options: ReadOptions) -> FileContents:
    marked = count_columns(roles)
    columns = [*marked.values()] or number_columns(part, roles)
    titles = [mark or part.names[column] for mark, column in marked.items()]
    titles = titles or [part.names[column] for column in columns]
    numbers = np.array([part.required_numbers(column) for column in (roles["delay"], *columns)])
    curves = curves_from_columns(
        numbers,
        [part.headings[roles["delay"]], *titles],
        options.with_only_seconds(),
        "\n".join(text for _, text in part.remarks),
        axis=0,
    )
    named = {role: part.names[column] for role, column in roles.items()}
    return FileContents(curves=curves, simulated=part.simulated, roles=named, parts=(part.name,))
