"""A series of verdicts, the same for a day's runs and for a device's delays."""

from typing import Any

import streamlit as st

from dashboard.chart_view import show_chart
from dashboard.figures import show_figures
from dashboard.messages import plain
from witness_engine.analysis import Series


def show_series(series: Series | None, chart: Any, name: str, rows: list[dict[str, str]]) -> None:
    """`name` is that of the chart's downloads. `rows` are the series' own, or those and more."""
    if series and (figures := series.figures()):
        show_figures({plain(label): text for label, text in figures.items()})
    if chart:
        show_chart(chart, name)
    st.dataframe(rows, hide_index=True, placeholder="")
    if series and (remarks := [*series.remarks(), *series.premises()]):
        st.caption(plain(" ".join(remarks)))
