"""Where an experiment runs, and what it does: the device's map, and the circuit."""

import base64
import html
from collections.abc import Mapping

import streamlit as st

from dashboard import plain, show_chart
from dashboard.address import kept_for
from witness_engine.ibm import SizeSweep, Sweep, pictures

# Streamlit's code blocks space their lines, which tears a drawing's wires apart.
_DRAWING_STYLE = "font: 13px/1.15 'DejaVu Sans Mono', Menlo, Consolas, monospace; overflow-x: auto"


def show_layout(sweep: Sweep) -> None:
    size = None
    if isinstance(sweep, SizeSweep) and len(sizes := list(sweep.groups)) > 1:
        first = sizes.index(sweep.shown_size)
        size = st.selectbox(
            "Show the layout for",
            sizes,
            first,
            "{} qubits".format,
            width=240,
            **kept_for(sweep.id)("layout"),
        )
    for heading, chart in pictures.map_charts(sweep, size).items():
        st.markdown(f"**{plain(heading)}**")
        show_chart(chart, "device-map")
    for heading, diagram in pictures.diagrams(sweep, size).items():
        st.markdown(f"**{plain(heading)}**")
        # Unlike st.image, this scrolls a long circuit and does not shrink it.
        source = f"data:image/svg+xml;base64,{base64.b64encode(diagram.svg().encode()).decode()}"
        image = f'<img alt="{html.escape(heading)}" src="{source}" style="max-width: none">'
        st.html(f'<div style="overflow-x: auto">{image}</div>')
    if sweep.drawings:
        with st.expander("The circuits, gate by gate"):
            _show_drawings(sweep.drawings)


def _show_drawings(drawings: Mapping[str, str]) -> None:
    for title, drawing in drawings.items():
        st.caption(plain(title))
        st.html(f'<pre style="{_DRAWING_STYLE}">{html.escape(drawing)}</pre>')
