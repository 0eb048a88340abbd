"""The mapping step: what is in a file, beside how it was understood, and the means to correct it.

Changes go to a draft, which the preview follows. No verdict rests on one until it is taken up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

import streamlit as st

from dashboard import plain
from dashboard.reading.layouts import show_layouts
from dashboard.reading.parts import show_count_sets
from dashboard.reading.uploads import Uploads, bind
from witness_engine.errors import AmbiguousInputError, InputError, UnrecognisedError
from witness_engine.notes import open_questions
from witness_engine.reading import (
    OPTIONS,
    FileContents,
    LabFile,
    Part,
    ReadOptions,
    column_letter,
    file_count_sets,
    file_parts,
    proposed_roles,
    role_named,
    with_role,
)

_KEY = "files/draft"
_SHOWN_ROWS = 200
_QUICK_BYTES = 2**20
_ROLES = {
    "": "Not used",
    "counts": "Counts",
    "projector": "Projector, as HV",
    **{f"party{party}": f"Party {party}'s angle or letter" for party in range(4)},
    "setting": "Setting, as XZ or 2",
    "phase": "Phase of all parties",
    "outcome": "Outcome, as 01",
    **{f"outcome{party}": f"Party {party}'s outcome" for party in range(4)},
    "ones": "Number of ones",
    **{f"counts{bits}": f"Counts of outcome {bits}" for bits in ("00", "01", "10", "11")},
    **{f"run{number}": f"Counts of run {number}" for number in (1, 2, 3)},
    "seconds": "Recording time",
    "efficiency": "Efficiency",
    "delay": "Delay of a histogram",
}


@dataclass
class _Draft:
    """`base` holds the run's answers that the draft began from."""

    base: ReadOptions
    options: ReadOptions
    file: str = ""
    last: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def answer(self, option: str, value: Any) -> None:
        self.options = replace(self.options, **{option: value})

    def once(self, work: Callable[..., Any], *arguments: object) -> Any:
        """The result, or the complaint. The work is done again only for other arguments."""
        if self.last.get(work.__name__, (None,))[0] != arguments:
            try:
                self.last[work.__name__] = (arguments, work(*arguments))
            except InputError as error:
                self.last[work.__name__] = (arguments, error)
        return self.last[work.__name__][1]


def show_mapping(space: Uploads) -> None:
    readings = space.readings()
    if not readings:
        return
    draft = _draft(space)
    unread = [file for file, reading in readings.items() if isinstance(reading, InputError)]
    files = {file.name: file for file in (*unread, *readings)}
    file = files.get(draft.file) or next(iter(files.values()))
    title = "Say what each column is" if unread else "How the columns were read"
    notes = (note for r in readings.values() if isinstance(r, FileContents) for note in r.notes)
    is_in_doubt = any(note.option == "sheet" for note in open_questions(notes))
    with st.expander(title, expanded=bool(unread) or is_in_doubt):
        large = len(file.content) > _QUICK_BYTES and not unread
        if large and not st.toggle("Show the columns", key="files/large"):
            return
        found = draft.once(file_parts, file, replace(draft.options, columns=()))
        parts: Sequence[Part] = () if isinstance(found, InputError) else found
        changed = draft.options != draft.base
        space.mapping = draft.options if changed else None
        reading = draft.once(space.read, file, draft.options) if changed else readings[file]
        part = _choose_part(draft, files, file, parts, reading)
        sets = draft.once(file_count_sets, file, replace(draft.options, parts=(), columns=()))
        if not isinstance(sets, InputError) and sets and _wants_sets(draft, len(sets)):
            show_count_sets(sets, file.name, draft.options, partial(draft.answer, "parts"))
        if part and not draft.options.parts:
            _choose_roles(draft, part, reading)
        held, understood = st.columns(2, gap="medium")
        with held:
            _show_cells(part)
        with understood:
            _show_preview(reading, said_above=not changed)
        _show_answers(draft)
        with st.container(horizontal=True):
            take_up = partial(space.change, options=draft.options)
            st.button("Use this mapping", type="primary", disabled=not changed, on_click=take_up)
            st.button("Back to the proposal", on_click=_forget, args=(space,))
        show_layouts(space, draft.options, part.names if part else ())


def _draft(space: Uploads) -> _Draft:
    options, old = space.inputs.options, st.session_state.get(_KEY)
    if old is None or old.base is not options:
        kept = (old.file, old.last) if old else ()
        st.session_state[_KEY] = _Draft(options, space.mapping or options, *kept)
    return st.session_state[_KEY]


def _wants_sets(draft: _Draft, count: int) -> bool:
    label = f"Give settings to any of its {count:,} sets of counts"
    return bool(draft.options.parts) or st.toggle(label, key="files/sets")


def _choose_part(
    draft: _Draft,
    files: dict[str, LabFile],
    file: LabFile,
    parts: Sequence[Part],
    reading: FileContents | InputError,
) -> Part | None:
    by_name, sheet = {part.name: part for part in parts}, draft.options.sheet
    with st.container(horizontal=True):
        if len(files) > 1:
            choose = partial(setattr, draft, "file")
            st.selectbox("File shown", list(files), width=320, **bind("shown", file.name, choose))
        if len(parts) > 1:
            st.selectbox(
                OPTIONS["sheet"].label,
                [*by_name, *[sheet] * (sheet not in (None, *by_name))],
                None,
                placeholder="All that hold counts",
                width=320,
                **bind("draft/sheet", sheet, partial(draft.answer, "sheet")),
            )
    read = reading.parts if isinstance(reading, FileContents) else ()
    return next((by_name[name] for name in (sheet, *read, *by_name) if name in by_name), None)


def _choose_roles(draft: _Draft, part: Part, reading: FileContents | InputError) -> None:
    try:
        roles = proposed_roles(part, draft.options)
    except InputError:  # the answers were given for another file; the preview says so
        roles = {}
    names = {role: part.names[column] for role, column in roles.items()}
    if isinstance(reading, FileContents) and reading.parts[:1] == (part.name,):
        names |= reading.roles

    if isinstance(reading, FileContents) and reading.curves and "delay" not in names:
        titles = {curve.title.rpartition("/")[2] for curve in reading.curves}
        if len(times := [name for name in part.names if name not in titles]) == 1:
            names["delay"] = times[0]

    def choose(name: str, role: str | None) -> None:
        draft.options = with_role(draft.options, names, name, role_named(role) if role else None)

    by_name = {name: role for role, name in names.items()}
    with st.container(horizontal=True):
        for column, name in enumerate(part.names):
            role = by_name.get(name, "")
            st.selectbox(
                f"{column_letter(column)}: {plain(name)}",
                [*_ROLES, *[role] * (role not in _ROLES)],
                format_func=lambda role: _ROLES.get(role) or role.replace("counts", "Counts of "),
                accept_new_options=True,
                width=200,
                **bind(f"draft/role/{column}", role, partial(choose, name)),
            )
    st.caption("For another outcome or a column of a grid, type its role: counts011, countsH.")


def _show_cells(part: Part | None) -> None:
    if part is None:
        st.caption("This file has no columns to choose from.")
        return
    st.caption(f"In the file: {part.size:,} rows")
    cells = zip(part.names, part.columns, strict=True)
    st.dataframe({name: list(column[:_SHOWN_ROWS]) for name, column in cells}, height=250)


def _show_preview(reading: FileContents | InputError, *, said_above: bool) -> None:
    if isinstance(reading, InputError):
        st.caption("Understood as")
        if isinstance(reading, UnrecognisedError):
            st.info(
                "Nothing yet. Choose the column of counts, and those that say what was measured."
            )
        elif said_above:
            st.info("Nothing yet. The message above says why.")
        else:
            (st.info if isinstance(reading, AmbiguousInputError) else st.warning)(plain(reading))
        return
    rows: list[dict[str, object]]
    if reading.curves:
        st.caption("Understood as histograms")
        rows = [
            {"curve": c.title, "bins": len(c.counts), "ps a bin": c.bin_width_ps}
            for c in reading.curves
        ]
    else:
        counts = [count for _, count in reading.listed()]
        st.caption(f"Understood as {len(counts):,} counts, {sum(counts):,.10g} in all")
        rows = [
            {"projector": t.label, "counts": t.count}
            | ({"seconds": t.seconds} if t.seconds else {})
            for t in reading.tallies[:_SHOWN_ROWS]
        ] or [{"projector": k, "counts": n} for k, n in islice(reading.listed(), _SHOWN_ROWS)]
    st.dataframe(rows, height=250)
    for note in reading.notes:
        st.caption(plain(note))


def _show_answers(draft: _Draft) -> None:
    angles, settings, order, cells = st.columns(4)
    cells.text_input(
        OPTIONS["cells"].label,
        placeholder=OPTIONS["cells"].metavar,
        **bind(
            "draft/cells",
            draft.options.cells or "",
            lambda text: draft.answer("cells", text.strip() or None),
        ),
    )
    for place, option in ((angles, "angles"), (order, "bit_order")):
        place.selectbox(
            OPTIONS[option].label,
            OPTIONS[option].choices,
            None,
            format_func=OPTIONS[option].choices.__getitem__,
            placeholder="As the file says",
            **bind(
                f"draft/{option}", getattr(draft.options, option), partial(draft.answer, option)
            ),
        )
    settings.text_input(
        OPTIONS["settings"].label,
        placeholder="XX,Z/45@0 or H,V,D,A or 0,45",
        help="For a file that only numbers them. `pauli` stands for all words from XX… to ZZ…, and "
        "`mub` for the unbiased bases.",
        **bind(
            "draft/settings", ",".join(draft.options.settings), partial(draft.answer, "settings")
        ),
    )


def _forget(space: Uploads) -> None:
    mapped = (name for name, option in OPTIONS.items() if option.in_mapping)
    blank = dict.fromkeys((*mapped, "counts_column", "seconds_column"))
    space.change(options=replace(space.inputs.options, **blank))  # type: ignore[arg-type]
