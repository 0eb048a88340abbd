"""`witness read`: what the readers make of a lab's files."""

import argparse
from collections.abc import Sequence
from typing import Any

from witness_engine import Counts
from witness_engine.cli.common import add_json_flag, allow_leading_minus
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_outputs
from witness_engine.counts import label_in_name, numbered_label
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import as_note, left_out_in
from witness_engine.reading import (
    OPTIONS,
    Choices,
    FileContents,
    LabFile,
    ReadOptions,
    assemble,
    file_count_sets,
    file_parts,
    gather_paths,
    is_ibm_result,
    layout_for,
    load_layout,
    naming,
    read_file,
    read_ibm_result,
    save_layout,
    settings_by_path,
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", nargs="+", metavar="DATA", help="files, a folder or a zip")
    add_reading_flags(parser)
    parser.add_argument("--register", metavar="NAME", help="the register of a result from IBM")
    parser.add_argument("--save-layout", metavar="FILE", help="keep these answers for --layout")
    parser.add_argument("--list", action="store_true", help="list every set of counts, for --part")
    add_json_flag(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how the files are read").add_argument
    for name, option in OPTIONS.items():
        flag, choices = f"--{name.replace('_', '-')}", option.choices or None
        shown: dict[str, Any] = {"help": option.help, "metavar": option.metavar}
        if option.kind is bool:
            add(flag, action="store_true", help=option.help)
        elif option.kind is dict:
            flags = dict.fromkeys([flag.removesuffix("s"), flag])
            add(*flags, action="append", default=[], dest=name, **shown)
        else:
            add(flag, type=str if option.kind is list else option.kind, choices=choices, **shown)
    add("--layout", metavar="FILE", help="answers that were saved for an earlier file")
    allow_leading_minus(parser, r"[,\d.]")  # a list may begin with a circuit that is left out


def reading_options(args: argparse.Namespace) -> ReadOptions:
    answers = {name: getattr(args, name) for name in OPTIONS}
    for name, option in OPTIONS.items():
        if option.kind is dict:
            if malformed := [pair for pair in answers[name] if "=" not in pair]:
                flag = f"--{name.removesuffix('s')}"
                raise InputError(f"{flag} takes {option.metavar}, not {quoted(malformed[0])}.")
            split = str.split if name == "columns" else str.rsplit
            answers[name] = [split(pair, "=", 1) for pair in answers[name]]
    answers["sheet"] = getattr(args, "register", None) or args.sheet
    options = ReadOptions(**answers)
    return load_layout(args.layout).under(options) if args.layout else options


def flags_for(notes: Sequence[str]) -> list[str]:
    """A line with the flags that answer these notes, if any does."""
    flags = dict.fromkeys(f"--{note.option}" for note in map(as_note, notes) if note.option)
    return [f"The flags for these notes: {', '.join(flags)}."] * bool(flags)


def run(args: argparse.Namespace) -> Outcome:
    check_outputs(args.save_layout, sparing=args.data)
    options, files = reading_options(args), gather_paths(args.data)
    if args.list:
        return _listing(files, options)
    if len(files) == 1 and is_ibm_result(files[0].content) and not options.parts:
        return _ibm_result(files[0], options.sheet)
    readings = [read_file(file, options) for file in files]
    if args.save_layout:
        save_layout(layout_for(files[0], options), args.save_layout)
    if not (options.parts or any(reading.tallies or reading.sparse for reading in readings)):
        return _curves(readings, options)
    try:
        counts = assemble(readings, options, Choices()).counts
    except AmbiguousInputError as question:  # the rows that are there can be shown all the same
        notes = (*(note for reading in readings for note in reading.notes), str(question))
        counts = Counts(notes=notes, simulated=any(reading.simulated for reading in readings))
    rows = [(tally.label, tally.count) for tally in counts.tallies]
    totals: dict[str, float] = {}
    for label, count in rows or (row for reading in readings for row in reading.listed()):
        totals[label] = _plain(totals.get(label, 0) + count)
    lines = [f"{label}  {count}" for label, count in totals.items()]
    if roles := dict(readings[0].roles):
        lines.append("Read as: " + ", ".join(f"{role}={name}" for role, name in roles.items()))
    lines += [f"Note: {note}" for note in counts.notes] + flags_for(counts.notes)
    lines += [f"Not raw counts: {sign}." for sign in counts.not_raw]
    data = {
        "counts": totals,
        "seconds": {tally.label: tally.seconds for tally in counts.tallies if tally.seconds},
        "columns": roles,
        "notes": list(counts.notes),
        "left_out": left_out_in(counts.notes),
        "not_raw": list(counts.not_raw),
        "simulated": counts.simulated,
    }
    recordings = [tally for reading in readings for tally in reading.tallies]
    if len(recordings) > len(totals):  # repeats were added up
        data["rows"] = [{"projector": row.label, "counts": _plain(row.count)} for row in recordings]
    return Outcome("\n".join(lines), data)


def _listing(files: Sequence[LabFile], options: ReadOptions) -> Outcome:
    """Sets of counts can be given a setting. Tables are read whole, by their columns' roles."""
    sets: list[dict[str, Any]] = []
    tables: list[dict[str, Any]] = []
    for file in files:
        prefix = f"{file.name}/" * (len(files) > 1)
        found = file_count_sets(file, options)
        chosen = settings_by_path(found, options, file.name)
        sets += [
            {"path": prefix + each.path, "total": each.total, "setting": chosen.get(each.path)}
            for each in found
        ]
        tables += [
            {"name": part.name, "rows": part.size, "columns": part.names}
            for part in file_parts(file, options)
        ]
    lines = [
        f"{each['path']}  total {each['total']:,}  {each['setting'] or ''}".rstrip()
        for each in sets
    ]
    lines += ["Give each a setting with --part PATH=SETTING."] * bool(sets)
    lines += [
        f"Table {t['name']}: {t['rows']:,} rows of {', '.join(t['columns'][:12])}" for t in tables
    ]
    lines += ["Read a table with --sheet NAME, --cells RANGE and --column ROLE=NAME."] * bool(
        tables
    )
    return Outcome("\n".join(lines), {"parts": sets, "tables": tables})


def _curves(readings: list[FileContents], options: ReadOptions) -> Outcome:
    curves: list[dict[str, Any]] = [
        {
            "name": name,
            "projector": _label(curve.title, reading.name, options),
            "bins": len(curve.counts),
            "bin_width_ps": float(f"{curve.bin_width_ps:.10g}"),
            "start_ps": float(f"{curve.times_ps[0]:.10g}"),
            "total": _plain(float(curve.counts.sum())),
            "seconds": curve.seconds,
            "normalised": not curve.is_counted,
            "simulated": reading.simulated,
        }
        for reading in readings
        for name, curve in reading.named_curves().items()
    ]
    return Outcome("\n".join(map(_describe, curves)), {"curves": curves})


def _label(title: str, name: str, options: ReadOptions) -> str | None:
    numbered = numbered_label(name, options.settings) if options.settings else None
    return label_in_name(title) or label_in_name(name) or numbered


def _describe(curve: dict[str, Any]) -> str:
    return (
        "{name}: {bins} bins of {bin_width_ps:g} ps from {start_ps:g} ps, total {total:.10g}"
        + ", projector {projector}" * bool(curve["projector"])
        + ", simulated" * curve["simulated"]
        + " (not whole counts, so it cannot be analysed)" * curve["normalised"]
    ).format(**curve)


def _ibm_result(file: LabFile, register: str | None) -> Outcome:
    with naming(file.name):
        circuits = read_ibm_result(file.content, register=register)
    lines = ["Bit 0 is the leftmost character. Qiskit prints it on the right."]
    for index, circuit in enumerate(circuits):
        listed = ", ".join(f"{label} = {count}" for label, count in circuit.counts.items())
        lines.append(f"circuit {index}, {circuit.shots} shots: {listed}")
    described = [
        {
            "register": circuit.register,
            "shots": circuit.shots,
            "counts": dict(circuit.counts),
            "qiskit_counts": circuit.qiskit_counts,
        }
        for circuit in circuits
    ]
    return Outcome("\n".join(lines), {"circuits": described})


def _plain(count: float) -> float:
    return int(count) if count == int(count) else count
