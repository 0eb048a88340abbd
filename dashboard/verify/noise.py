"""The witness's value against noise."""

import streamlit as st

from dashboard import show_chart
from dashboard.plan_view import ask_shots
from witness_engine import Witness
from witness_engine.charts import noise_chart


def show_noise(witness: Witness) -> None:
    chart, side = st.columns([3, 1])
    with side:
        shots = ask_shots(witness)
        st.caption(
            "The band is five standard errors on each side, with the shots split best. "
            f"A verdict also allows for {witness.budget.apparatus}, and is reached up to its mark."
        )
        if witness.shot_model.under(witness.noise).tolerance(shots) == 0:
            st.warning("These shots do not reach five standard errors, even with no noise.")
    with chart:
        show_chart(noise_chart(witness, shots), "value against noise")
