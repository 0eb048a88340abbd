"""Many files as one experiment: each curve with its projector, one window, and the counts."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.counts.completeness import complete_shots, complete_table
from witness_engine.counts.long_tables import complete_long_table
from witness_engine.counts.projectors import (
    angle_note,
    handedness_notes,
    label_in_name,
    numbered_label,
    projector,
)
from witness_engine.counts.repeats import Added, added_up
from witness_engine.counts.tallies import Counts, Tally
from witness_engine.counts.window import Profile, Window
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import left_out, open_questions
from witness_engine.numerics.linalg import Array
from witness_engine.reading.audit.floors import away_from_peak, floor_is_poisson
from witness_engine.reading.exposures import ask_about_differences, evenly_stated, times_note
from witness_engine.reading.histograms.copies import identical_curves
from witness_engine.reading.lab_files import (
    Choices,
    Curve,
    FileContents,
    ReadOptions,
    confirmed_by_all,
    first_few,
    naming,
)
from witness_engine.reading.layouts import FileLayout, load_layout
from witness_engine.reading.nested.chosen_sets import require_matched
from witness_engine.reading.objects import as_files
from witness_engine.reading.options import OPTIONS
from witness_engine.reading.readers import read_file
from witness_engine.reading.tables.headings import counts_column
from witness_engine.states.target import MAX_PARTIES

_CLIPPED = "the floor of the histograms scatters more than counts do, as if it had been subtracted"


@dataclass(frozen=True, eq=False, kw_only=True)
class Histograms:
    """Curves on the same bins. `counts` has a row for each of the dataset's tallies."""

    counts: Array
    profile: Profile
    window: Window

    def within(self, window: Window) -> Array:
        return self.counts[:, self.profile.bins(window)].sum(axis=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """`sources` names the file or curve behind each tally. Tables have no `histograms`."""

    counts: Counts
    sources: tuple[str, ...]
    histograms: Histograms | None = None


def read_counts(
    *paths: object,
    center_ps: float | None = None,
    window_ps: float | None = None,
    projectors: Mapping[str, str] | None = None,
    counts_column: str | None = None,
    seconds_column: str | None = None,
    time_unit: str | None = None,
    bin_width_ps: float | None = None,
    decimal_mark: str | None = None,
    handedness: str | None = None,
    count_scale: float | None = None,
    recorded: str | None = None,
    missing_outcomes: str | None = None,
    raw_counts: bool = False,
    pool: bool = False,
    where: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    parts: Mapping[str, str] | None = None,
    angles: str | None = None,
    settings: Sequence[str] = (),
    bit_order: str | None = None,
    qubits: int | None = None,
    layout: FileLayout | str | os.PathLike[str] | None = None,
) -> Counts:
    """The counts in tables or histograms, given as files, folders, zips or Python objects.

    A dictionary is `{"HV": 12}` or `{"XZ": {"01": 12}}`, and a DataFrame is read as its CSV is.
    Histograms are summed over one window, found from their sum unless it is given. Where a file
    has several readings, `AmbiguousInputError` names the keyword that chooses among them.
    `raw_counts` vouches for numbers that look processed. `columns` gives roles to a table's
    columns, as in `{"party0": "A", "party1": "B", "counts": "N"}`, and a `layout` holds answers
    that were saved. docs/lab-files.md explains the other keywords, as flags of the same names.

    >>> counts = read_counts("data/examples/low-background", window_ps=2000)
    >>> len(counts.tallies), counts.simulated
    (8, True)
    """
    given = locals()
    options = ReadOptions(**{name: given[name] for name in OPTIONS})
    if not isinstance(layout, FileLayout | str | os.PathLike | None):
        raise InputError(f"A layout is a FileLayout or the path of one, not {quoted(layout)}.")
    if layout is not None:
        options = (layout if isinstance(layout, FileLayout) else load_layout(layout)).under(options)
    choices = Choices(center_ps=center_ps, window_ps=window_ps, projectors=projectors or {})
    readings = [read_file(file, options) for file in as_files(paths)]
    return assemble(readings, options, choices).counts


def as_counts(source: object) -> Counts:
    """A `Counts` record as it is, or else whatever `read_counts` takes."""
    if not isinstance(source, Counts):
        return read_counts(source)
    if not all(isinstance(tally, Tally) for tally in source.tallies):
        raise InputError("The tallies of a Counts record must be Tally records.")
    return source


def assemble(readings: Sequence[FileContents], options: ReadOptions, choices: Choices) -> Dataset:
    if not readings:
        raise InputError("There are no data files.")
    require_matched(readings, options)
    tables = [reading for reading in readings if reading.tallies or reading.sparse]
    curves = [reading for reading in readings if reading.curves]
    if tables and curves:
        raise InputError(
            f"{tables[0].name} holds a table of counts and {curves[0].name} histograms. "
            "One run takes one kind."
        )
    notes = [note for reading in readings for note in reading.notes]
    try:
        dataset = (_from_curves if curves else _from_tables)(curves or tables, options, choices)
    except InputError:
        if doubts := [note for note in open_questions(notes) if note.option == "sheet"]:
            # The fault may lie only in which part was taken.
            raise AmbiguousInputError(str(doubts[0]), option="sheet") from None
        raise
    if options.count_scale is not None:
        notes.append(f"Every count was multiplied by {options.count_scale:g}, as chosen.")
    signs = [sign for reading in readings for sign in reading.not_raw]
    # Files that show different platforms show none.
    platforms = dict(reading.platform for reading in curves or tables)
    platform, platform_sign = platforms.popitem() if len(platforms) == 1 else ("photonic", "")
    signs += dataset.counts.not_raw
    confirmed = {*dataset.counts.confirmed, *confirmed_by_all(curves or tables)}
    counts = replace(
        dataset.counts,
        confirmed=() if signs else tuple(sorted(confirmed)),
        platform=platform,
        platform_sign=platform_sign,
        simulated=any(reading.simulated for reading in readings),
        notes=tuple(dict.fromkeys([*notes, *dataset.counts.notes])),
        not_raw=tuple(dict.fromkeys(signs)),
        vouched=options.raw_counts,
        bit_order_is_open=any(reading.bit_order_is_open for reading in readings),
    )
    return replace(dataset, counts=counts)


def suggested_projectors(
    reading: FileContents, chosen: Mapping[str, str], settings: Sequence[str] = ()
) -> dict[str, str]:
    """By curve: the projector chosen, or else the one in its title or its file's name, or ""."""
    curves = reading.named_curves()
    labels = {name: label_in_name(curve.title) or "" for name, curve in curves.items()}
    by_file = label_in_name(reading.name)
    if curves and not by_file and not any(labels.values()) and not curves.keys() & chosen.keys():
        with naming(reading.name):
            by_file = numbered_label(reading.name, settings)
    if by_file and len(curves) == 1:
        labels[reading.name] = by_file
    elif by_file and curves and not any(labels.values()) and not curves.keys() & chosen.keys():
        with naming(reading.name):
            labels[list(curves)[counts_column([c.title for c in reading.curves], None)]] = by_file
    return {name: chosen.get(name, label) for name, label in labels.items()}


def require_counted(name: str, curve: Curve) -> None:
    if not curve.is_counted:
        raise InputError(
            f"{name}: The values are not whole numbers, so the curve is normalised or averaged. "
            "A verdict needs raw counts."
        )


def _from_tables(
    readings: Sequence[FileContents], options: ReadOptions, choices: Choices
) -> Dataset:
    exposures = [exposure for reading in readings for exposure in reading.exposures]
    ask_about_differences(exposures, options)
    # Two files may use the same name for groups that have nothing to do with each other.
    tallies = evenly_stated(
        [
            replace(tally, group=f"{reading.name}: {tally.group}") if tally.group else tally
            for reading in readings
            for tally in reading.tallies
        ]
    )
    every_shot = all(reading.lists_shots for reading in readings)
    sparse = [seen for reading in readings for seen in reading.sparse]
    if sparse and all((seen.parties or 0) <= MAX_PARTIES for seen in sparse):
        counts = complete_long_table(sparse, tallies, options)
    elif sparse:
        counts = complete_shots(sparse, tallies, options, every_shot=every_shot)
    elif any(tally.group for tally in tallies):
        added = added_up(tallies, pool=options.pool)
        counts = Counts(tallies=tuple(added.tallies), notes=added.notes, not_raw=added.not_raw)
    elif every_shot:
        counts = complete_table(
            tallies, replace(options, recorded="together", missing_outcomes="zero")
        )
    else:
        counts = complete_table(tallies, options)
    notes = counts.notes + times_note(counts.tallies, [exposure.source for exposure in exposures])
    if choices.center_ps is not None or choices.window_ps is not None:
        notes += ("A table has no times, so the window was not used.",)
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for reading in readings:
        for tally in reading.tallies:
            files[tally.label][reading.name] = None
    named = {label: " + ".join(names) for label, names in files.items()}
    long = " + ".join(reading.name for reading in readings if reading.sparse)
    return Dataset(
        counts=replace(counts, notes=notes),
        sources=tuple(named.get(tally.label, long or "not listed") for tally in counts.tallies),
    )


def _from_curves(
    readings: Sequence[FileContents], options: ReadOptions, choices: Choices
) -> Dataset:
    curves = {name: c for reading in readings for name, c in reading.named_curves().items()}
    labels = _labels(readings, curves, choices, options.settings)
    used = {name: curve for name, curve in curves.items() if labels[name]}
    if not used:
        raise InputError("No curve has a projector yet. Name each one, such as HV or s0_01.")
    for name, curve in used.items():
        require_counted(name, curve)
    _require_same_bins(used)
    matrix = np.array([curve.counts for curve in used.values()])
    profile = Profile(next(iter(used.values())).times_ps, matrix.sum(axis=0))
    found, notes = profile.found
    window = Window(
        found.center_ps if choices.center_ps is None else choices.center_ps,
        choices.window_ps or found.width_ps,
    )
    untimed = [curve.exposure for name, curve in used.items() if name not in choices.seconds]
    ask_about_differences(untimed, options)
    within = matrix[:, profile.bins(window)].sum(axis=1)
    floors = matrix[:, away_from_peak(profile, window)]
    recordings = [
        replace(
            _projector_of(name, labels[name], options),
            count=float(count),
            curve_total=float(curve.counts.sum()),
            accidentals=float(floor.sum()) if floor.size else None,
            seconds=choices.seconds.get(name, curve.seconds),
            efficiency=curve.exposure.efficiency,
        )
        for (name, curve), count, floor in zip(used.items(), within, floors, strict=True)
    ]
    added, names = added_up(evenly_stated(recordings), pool=options.pool), list(used)
    sources = [[names[position] for position in members] for members in added.members]
    _require_even_repeats(recordings, added, sources)
    tallies, found_labels = tuple(added.tallies), [tally.label for tally in recordings]
    summed = np.array([matrix[members].sum(axis=0) for members in added.members])
    histograms = Histograms(counts=summed, profile=profile, window=window)
    notes = (notes if choices.center_ps is None else ()) + added.notes
    notes += times_note(
        tallies, [e.source for e in untimed] + ["your entries"] * bool(choices.seconds)
    )
    notes += handedness_notes(found_labels, options.handedness)
    notes += angle_note(found_labels, options.angles)
    if unused := [name for name in curves if name not in used]:
        notes += (left_out(f"{first_few(unused)}.", "having no projector"),)
    is_poisson = floor_is_poisson(floors)
    is_timed = not choices.seconds and all(curve.seconds for curve in used.values())
    counts = Counts(
        tallies=tallies,
        noise_fraction=profile.noise_fraction(window),
        window=window,
        notes=notes,
        identical=identical_curves(used),
        not_raw=tuple(sign for curve in used.values() for sign in curve.not_raw)
        + (_CLIPPED,) * (is_poisson is False),
        confirmed=("raw",) * bool(is_poisson) + ("times",) * is_timed,
    )
    return Dataset(counts=counts, sources=tuple(map(" + ".join, sources)), histograms=histograms)


def _labels(
    readings: Sequence[FileContents],
    curves: Mapping[str, Curve],
    choices: Choices,
    settings: Sequence[str],
) -> dict[str, str]:
    if unknown := [name for name in (*choices.projectors, *choices.seconds) if name not in curves]:
        some = ", ".join(map(quoted, list(curves)[:8]))
        raise InputError(f"No curve is named {quoted(unknown[0], 80)}. The curves include {some}.")
    labels: dict[str, str] = {}
    for reading in readings:
        suggested = suggested_projectors(reading, choices.projectors, settings)
        if not any(suggested.values()) and not suggested.keys() & choices.projectors.keys():
            name = next(iter(suggested))
            require_counted(name, curves[name])
            raise AmbiguousInputError(
                f"{name}: The name gives no projector, as HV.txt or s0_01.csv would.",
                option="projectors",
            )
        labels |= suggested
    return labels


def _projector_of(name: str, label: str, options: ReadOptions) -> Tally:
    with naming(name):
        return projector(label, options.handedness, options.angles)


def _require_same_bins(curves: Mapping[str, Curve]) -> None:
    """Names the curve that differs from most of the others."""

    def described(curve: Curve) -> str:
        start = curve.times_ps[0]
        return f"{len(curve.counts):,} bins of {curve.bin_width_ps:.6g} ps from {start:.6g} ps"

    usual = Counter(map(described, curves.values())).most_common(1)[0][0]
    model = next(curve for curve in curves.values() if described(curve) == usual)
    for name, curve in curves.items():
        if len(curve.counts) != len(model.counts) or not np.allclose(
            curve.times_ps, model.times_ps, rtol=0, atol=0.1 * model.bin_width_ps
        ):
            cut_off = " It may be cut off." * (len(curve.counts) < len(model.counts))
            raise InputError(
                f"{name}: The bins do not match. It has {described(curve)}, "
                f"where the others have {usual}.{cut_off}"
            )


def _require_even_repeats(
    recordings: Sequence[Tally], added: Added, sources: Sequence[Sequence[str]]
) -> None:
    """A lone second file under one label is as likely a dark run or a copy as a repeat."""
    fewest = min(map(len, sources))
    for members, names in zip(added.members, sources, strict=True):
        if (
            len({recordings[position].label for position in members}) + fewest - 1 < len(names)
            and len({re.sub(r"(?i)[\d\W_]|run|rep(eat)?", "", name) for name in names}) > 1
        ):
            raise InputError(
                f"The projector {recordings[members[0]].label} is doubled: in {names[0]} and "
                f"{names[-1]}. Leave one out, or number them if they are repeats."
            )
