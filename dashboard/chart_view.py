"""A chart with its downloads."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from dashboard.downloads import offer_download
from witness_engine.charts import Spec, chart_csv, chart_png, chart_spec, chart_svg

if TYPE_CHECKING:
    from altair import TopLevelMixin

_DOWNLOADS: dict[str, Callable[[Spec], str | bytes]] = {
    "png": chart_png,
    "svg": chart_svg,
    "csv": chart_csv,
}


def show_chart(chart: "TopLevelMixin | Spec", name: str) -> None:
    """Draw it, with image and CSV downloads. `name` names the files, and is unique on the page."""
    spec = draw_chart(chart)
    with st.container(horizontal=True, horizontal_alignment="right"):
        for kind, convert in _DOWNLOADS.items():
            make, key = partial(convert, spec), f"chart/{name}/{kind}"
            offer_download(kind.upper(), make, name, f".{kind}", key=key, type="tertiary")


def draw_chart(chart: "TopLevelMixin | Spec") -> Spec:
    """A chart that is slow to build can be cached as its `chart_spec`."""
    spec = chart if isinstance(chart, dict) else chart_spec(chart)
    st.vega_lite_chart(deepcopy(spec), width="stretch")
    return spec
