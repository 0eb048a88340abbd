"""A file's sets of counts as a table, in which the user gives each a setting or leaves it out."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dashboard import friendly_errors
from witness_engine.errors import InputError
from witness_engine.reading import (
    SKIP,
    CountSet,
    ReadOptions,
    require_path,
    settings_by_path,
)

_PATTERN, _SETTINGS = "files/parts/pattern", "files/parts/settings"


def show_count_sets(
    sets: Sequence[CountSet], name: str, options: ReadOptions, keep: Callable[[object], None]
) -> None:
    """`keep` takes the new `parts`. It is not called with any that cannot be applied."""
    paths = [each.path for each in sets]
    try:
        chosen = settings_by_path(sets, options, name)
    except InputError:  # the preview says why
        chosen = {}

    def add(*entries: tuple[str, str]) -> None:
        with friendly_errors():
            for pattern, _ in entries:
                require_path(pattern, paths, name)
            kept = [entry for entry in options.parts if entry[0] not in dict(entries)]
            settings_by_path(sets, replace(options, parts=(*kept, *entries)), name)
            keep((*kept, *entries))

    def edited() -> None:
        rows = st.session_state[key]["edited_rows"].items()
        add(*((paths[int(row)], (cells["setting"] or "").strip() or SKIP) for row, cells in rows))

    def fill() -> None:
        add((st.session_state[_PATTERN].strip() or "*", st.session_state[_SETTINGS]))

    st.caption(
        "Type the setting of each set of counts, such as XZ, Z/45@0 or 90@22.5. Those with none "
        "are left out."
    )
    # A new key for new answers, so that the table forgets its own edits.
    key = f"files/parts/{hash((name, options.parts, options.columns))}"
    rows = [{"path": s.path, "total": s.total, "setting": chosen.get(s.path, "")} for s in sets]
    height = min(300, 38 + 35 * len(rows))
    st.data_editor(rows, disabled=("path", "total"), height=height, key=key, on_change=edited)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Paths like", placeholder="scan/*/counts", key=_PATTERN)
        st.text_input(
            "Get the settings",
            placeholder="Z, or XX,YY, or 90@0:157.5:22.5",
            help="One for all, or one each in the order of the paths' numbers. An angle may be a "
            "range: first:last:step.",
            key=_SETTINGS,
        )
        st.button("Fill in", on_click=fill)
