"""Figures in a row, and in a table."""

from collections.abc import Mapping, Sequence

import streamlit as st

_LONGEST_PLAIN_TABLE = 32


def show_figures(figures: Mapping[str, str]) -> None:
    with st.container(horizontal=True, gap="medium"):
        for label, text in figures.items():
            st.metric(label, text, width="content")


def show_table(rows: Sequence[Mapping[str, str]]) -> None:
    """A long one scrolls."""
    if len(rows) > _LONGEST_PLAIN_TABLE:
        st.dataframe(rows, hide_index=True)
    else:
        st.table(rows, hide_index=True)
