"""A searchable, sortable table of stored items. The address holds the search and the ticks."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dashboard.address import in_address, mirrored, put_in_address
from dashboard.fresh_keys import fresh_key, renew_key
from witness_engine.store import RunSummary, WitnessSummary

Item = WitnessSummary | RunSummary
Listed = TypeVar("Listed", bound=Item)
Row = dict[str, Any]

MOST_TICKED = 1000  # their ids must fit in an address
_VISIBLE_ROWS = 7
_ROW_PIXELS = 35


def choose_items(
    entry: str,
    items: Sequence[Listed],
    row_of: Callable[[Listed], Row],
    columns: Mapping[str, Any],
    open_item: Callable[[Listed], None] | None = None,
) -> list[Listed]:
    """The ticked items, also those that the search hides. `entry` names them in the address."""
    ticked = set((in_address(entry) or "").split("."))
    chosen = [item for item in items if item.id in ticked]
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.text_input(
            "Search",
            placeholder="Search all columns",
            label_visibility="collapsed",
            icon=":material/search:",
            max_chars=200,
            width=340,
            **mirrored(f"{entry}-search"),
        )
        rows = [(item, _with_shared_cells(item, row_of(item))) for item in items]
        if words := wanted.casefold().split():
            rows = [(item, row) for item, row in rows if _matches(words, item, row)]
        st.text(f"{len(rows):,} of {len(items):,} shown, {len(chosen):,} ticked")
        if chosen:
            st.button("Untick all", on_click=untick, args=(entry,))
    if not rows:
        st.info("Nothing matches that search.")
        return chosen

    ids = [item.id for item, _ in rows]
    # Streamlit keeps ticks by the row's number, so other rows need another widget.
    key = f"{fresh_key(f'library/{entry}')}/{hash(tuple(ids))}"
    cells = {name: [row[name] for _, row in rows] for name in rows[0][1]}
    looks = {
        "Name": st.column_config.TextColumn(width=200),
        "Date": st.column_config.DatetimeColumn(format="YYYY-MM-DD HH:mm", width=122),
        "Notes": st.column_config.TextColumn(width=185),
        **columns,
    }
    if open_item:
        cells = {"Open": ["Open"] * len(rows), **cells}
        looks["Open"] = st.column_config.ButtonColumn(
            "", width=50, type="tertiary", key=f"{key}/open"
        )
    st.dataframe(
        cells,
        column_config=looks,
        hide_index=True,
        placeholder="",
        height=_ROW_PIXELS * (min(len(rows), _VISIBLE_ROWS) + 1) + 3,
        key=key,
        on_select=partial(_take_ticks, entry, key, ids, [item.id for item in chosen]),
        selection_default={"selection": {"rows": [n for n, i in enumerate(ids) if i in ticked]}},
    )
    if open_item and (click := st.session_state.get(f"{key}/open")):
        open_item(rows[click["row"]][0])
    return chosen


def untick(entry: str) -> None:
    put_in_address(entry, None)
    renew_key(f"library/{entry}")


def _with_shared_cells(item: Item, row: Row) -> Row:
    return {
        "Name": f"⚠ {item.title}" if item.damage else item.title,
        **row,
        "Date": datetime.fromtimestamp(item.created),
        "Notes": " ".join(f"{item.damage} {item.notes}".split()),
    }


def _matches(words: Sequence[str], item: Item, row: Row) -> bool:
    texts = (str(cell) for cell in row.values() if isinstance(cell, str | datetime))
    text = " ".join([item.id, *texts]).casefold()
    return all(word in text for word in words)


def _take_ticks(entry: str, key: str, shown: list[str], earlier: list[str]) -> None:
    hidden = set(earlier) - set(shown)
    ticked = [*sorted(hidden), *(shown[row] for row in st.session_state[key]["selection"]["rows"])]
    if len(ticked) > MOST_TICKED:
        st.toast(f"Only the first {MOST_TICKED:,} are taken.")
    put_in_address(entry, ".".join(ticked[:MOST_TICKED]) or None)
