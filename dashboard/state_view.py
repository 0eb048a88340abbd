"""The state behind the counts, the same for photons and for devices."""

from collections.abc import Callable

import streamlit as st

from dashboard.chart_view import show_chart
from dashboard.design.target import design_for
from dashboard.downloads import offer_download
from dashboard.figures import show_figures
from dashboard.messages import plain
from witness_engine import State
from witness_engine.analysis import ESTIMATES_ONLY, Reconstruction


def show_estimates(found: Reconstruction, design: Callable[[State], None] | None = None) -> None:
    """The figures, the density matrix, the counts beside a prediction, and the way onward.

    `design` starts the next experiment from the state, in place of the Design page.
    """
    from witness_engine.charts import density_chart, prediction_chart

    rows = found.rows()
    if not rows and found.prediction is None:
        return
    st.subheader("The state" + " (simulated data)" * found.simulated, anchor=False)
    show_figures({plain(label[0].upper() + label[1:]): text for label, text in rows})
    st.caption(plain(" ".join([*[ESTIMATES_ONLY] * bool(rows), *found.notes])))
    if found.state:
        st.markdown("**The density matrix**")
        show_chart(density_chart(found.state), "density-matrix")
        _offer_state(found, found.state, design)
    if found.prediction:
        st.markdown(f"**{plain(found.prediction.title)}**")
        show_chart(prediction_chart(found.prediction), "counts-and-prediction")


def _offer_state(
    found: Reconstruction, state: State, design: Callable[[State], None] | None
) -> None:
    name = "reconstructed-state" + "-simulated" * found.simulated
    with st.container(horizontal=True):
        offer_download("Download the density matrix", found.state_json, name, ".json")
        if st.button(
            "Design the next experiment from this state",
            icon=":material/edit:",
            help="Trains a witness for the state that you really have. It needs new counts: it "
            "gives no verdict on these, which chose it.",
        ):
            if design is None:
                design_for(found.state_json().encode(), f"{name}.json")
            design(state)
