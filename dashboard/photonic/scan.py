"""The populations and the parity scan, where the counts are of a GHZ state."""

import streamlit as st

from dashboard import show_chart
from witness_engine.analysis import ParityScan
from witness_engine.charts import scan_charts


def show_scan(scan: ParityScan | None) -> None:
    if scan is None:
        return
    charts = scan_charts(scan)
    for column, (heading, chart) in zip(st.columns(len(charts)), charts.items(), strict=True):
        with column:
            st.subheader(heading, anchor=False)
            show_chart(chart, heading)
    summary = scan.summary[0].upper() + scan.summary[1:]
    st.caption(f"{summary} Bars are one standard error. These are estimates.")
