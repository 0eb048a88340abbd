"""The state at one delay of a run."""

from functools import partial

import streamlit as st

from dashboard import plain
from dashboard.address import kept_for
from dashboard.ibm.fit import start_fit
from dashboard.ibm.view import open_view
from dashboard.state_view import show_estimates
from witness_engine import State, ibm, jobs
from witness_engine.ibm import DelaySweep, StateAtDelay, featured_delay


def show_state_at_a_delay(sweep: DelaySweep) -> None:
    delays = [delay for delay, _ in sweep.curve("trained")]
    if (delay := featured_delay(sweep)) is None:
        return
    if len(delays) > 1:
        delay = st.selectbox(
            "Show the state after",
            delays,
            delays.index(delay),
            "{:.3f} µs".format,
            width=240,
            **kept_for(sweep.id)("state-after"),
        )
    at = _state_at(sweep.id, delay, sweep)
    if at.second_look:
        st.info(plain(at.second_look), icon=":material/lightbulb:")
        if at.can_fit and st.button("Fit a witness to these counts", type="primary"):
            start_fit(at.inputs_of_a_fit())
    show_estimates(at.reconstruction, partial(_train_for, at))


@st.cache_resource(max_entries=32)
def _state_at(run_id: str, delay: float, _sweep: DelaySweep) -> StateAtDelay:
    """A delay's counts never change once it has a point."""
    return StateAtDelay(_sweep, delay)


def _train_for(at: StateAtDelay, measured: State) -> None:
    """Unlike the Design page, this keeps the circuit that prepares the state."""
    prediction = ibm.Prediction(
        state=measured, origin=at.origin, readout_percent=at.readout_percent
    )
    open_view(job=jobs.submit_training(at.sweep.witnesses["trained"], prediction))
