"""The sets of counts that the user gave a setting, joined as one experiment."""

import difflib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import left_out, question
from witness_engine.reading.durations import is_duration, is_plain_time
from witness_engine.reading.lab_files import FileContents, ReadOptions, first_few
from witness_engine.reading.nested.circuit_sets import CircuitSet
from witness_engine.reading.nested.count_sets import CountSet
from witness_engine.reading.nested.setting_names import setting_at
from witness_engine.reading.nested.tree import cell
from witness_engine.reading.options import SKIP, setting_names
from witness_engine.reading.parts import Part
from witness_engine.reading.remarks import is_efficiency
from witness_engine.reading.tables.outcomes import setting_named, spelled_out
from witness_engine.reading.tables.phases import phase_axes
from witness_engine.states.axes import AXIS_FORMS

_PLAIN = Part(headings=(), columns=())


def matching(pattern: str, paths: Sequence[str], file_name: str = "") -> list[str]:
    """The paths in the order of their numbers. `*` stands for any text within one step.

    The pattern may begin with the file's name, as a list of several files shows it.
    """
    pattern = pattern.removeprefix(f"{file_name}/") if pattern not in paths else pattern
    if pattern in paths or "*" not in pattern:
        return [pattern] * (pattern in paths)
    steps = [step.split("*") for step in pattern.split("/")]
    found = [
        path
        for path in paths
        if len(own := path.split("/")) == len(steps) and all(map(_fits, own, steps))
    ]
    return sorted(found, key=lambda path: [float(n) for n in re.findall(r"\d+(?:\.\d+)?", path)])


def settings_by_path(
    sets: Sequence[CountSet], options: ReadOptions, file_name: str = ""
) -> dict[str, str]:
    """A later answer overrides an earlier one. Those that are left out have no entry."""
    chosen, paths = _by_phase(sets, options), [each.path for each in sets]
    for pattern, text in options.parts:
        found = matching(pattern, paths, file_name)
        names = spelled_out(setting_names(text), len(found)) if found else ()
        if found and len(names) not in (1, len(found)):
            raise InputError(
                f"{quoted(pattern, 80)} matches {len(found):,} sets of counts, but "
                f"{len(names):,} settings are named. It matches {first_few(map(quoted, found))}."
            )
        for name in names:
            if name != SKIP and not setting_named(_PLAIN, name):
                raise InputError(
                    f"{quoted(name)} is not a setting. Give an index, a basis such as mub2, "
                    f"{SKIP} to leave the counts out, or axes: {AXIS_FORMS}."
                )
        chosen |= zip(found, [*names] * len(found), strict=False)
    return {path: name for path, name in chosen.items() if name != SKIP}


def chosen_circuits(
    sets: Sequence[CountSet], options: ReadOptions, file_name: str = ""
) -> CircuitSet | None:
    """None if nothing in this file is chosen."""
    if not (chosen := settings_by_path(sets, options, file_name)):
        return None
    by_path = {each.path: each for each in sets}
    others = [each for each in sets if each.path not in chosen]
    unused = first_few((quoted(each.path) for each in others), 8)
    return CircuitSet(
        name="chosen parts",
        circuits=[by_path[path].circuit for path in chosen],
        settings=[setting_named(_PLAIN, name).removeprefix("s") for name in chosen.values()],
        given_to=list(chosen),
        options=options,
        notes=(left_out(f"{unused}.", "having no setting", "info"),) * bool(others)
        + tuple(_about_exposures(others, options)),
    )


def require_path(pattern: str, paths: Sequence[str], file_name: str = "") -> None:
    if not matching(pattern, paths, file_name):
        near = difflib.get_close_matches(pattern[:200], paths[:2000], 5, 0)
        hint = f"The nearest are {', '.join(quoted(path, 80) for path in near)}."
        raise InputError(
            f"No set of counts has the path {quoted(pattern, 80)}. "
            + (hint if near else "The files hold none that can be given a setting.")
        )


def require_matched(readings: Sequence[FileContents], options: ReadOptions) -> None:
    """Each path must be in some file."""
    for pattern, _ in options.parts:
        if not any(matching(pattern, reading.paths, reading.name) for reading in readings):
            require_path(pattern, [path for reading in readings for path in reading.paths])
    if not any(reading.tallies or reading.sparse for reading in readings) and options.parts:
        raise InputError("Every set of counts is left out.")


def without_choices(options: ReadOptions) -> ReadOptions:
    """The answers that still apply once each set has its setting."""
    return replace(options, parts=(), columns=(), settings=(), sheet=None, counts_column=None)


def _fits(step: str, pieces: Sequence[str]) -> bool:
    """Whether the pieces come in this order, the first at the start and the last at the end."""
    if len(pieces) == 1:
        return step == pieces[0]
    at = len(pieces[0]) if step.startswith(pieces[0]) else math.inf
    for piece in pieces[1:-1]:
        found = step.find(piece, int(min(at, len(step) + 1)))
        at = found + len(piece) if found >= 0 else math.inf
    return step.endswith(pieces[-1]) and at <= len(step) - len(pieces[-1])


def _by_phase(sets: Sequence[CountSet], options: ReadOptions) -> dict[str, str]:
    """The sets whose field gives their phase, and those that name their own setting."""
    if (field := dict(options.columns).get("phase")) is None:
        return {}
    facts = {each.path: each.circuit.facts() for each in sets}
    phases = {path: cell(own[field]) for path, own in facts.items() if field in own}
    if not phases:
        fields = dict.fromkeys(key for own in facts.values() for key in own)
        raise AmbiguousInputError(
            f"No counts have a field {quoted(field)}. Their fields are {first_few(fields, 12)}.",
            option="columns",
        )
    axes = phase_axes(_PLAIN, list(phases.values()), field, options)
    named = {each.path: setting_at(each.circuit.node, each.circuit.widths) for each in sets}
    own = {path: known.setting for path, known in named.items() if known}
    return own | dict(zip(phases, axes, strict=True))


def _about_exposures(others: Sequence[CountSet], options: ReadOptions) -> Iterator[str]:
    """A set of counts is taken alone, so times or efficiencies beside it would be lost."""
    for each in others if options.seconds_choice is None else ():
        names = (each.heading, *each.path.split("/"))
        matters = any(is_duration(n) or is_plain_time(n) or is_efficiency(n) for n in names)
        if matters and len(set(map(str, each.circuit.counts))) > 1:
            yield question(
                f"{quoted(each.path, 80)} may hold unequal times or efficiencies, which chosen "
                "parts do not allow for. Read the counts as a table, or else say that the column "
                "of recording times is none.",
                "seconds-column",
            )
            return
