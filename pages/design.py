"""Choose a target state, and say what the experiment can afford."""

import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import begin_page, friendly_errors
from dashboard.address import kept
from dashboard.apparatus_choice import ask_place
from dashboard.claim_choice import ask_claim
from dashboard.design.target import choose_target
from dashboard.design.view import show_state
from dashboard.train.jobs import ask_method, start_training
from witness_engine.states import State
from witness_engine.statistics import DEFAULT_SHOTS
from witness_engine.training import Request, is_large_ghz, most_settings


def ask_budget(target: State) -> tuple[int, float]:
    left, right = st.columns(2)
    # One setting is let through, so that the engine can say why it is too few.
    settings = left.number_input("Settings M", 1, most_settings(target), 3, **kept("settings"))
    left.caption("A setting is one basis for each party. More survive more noise.")
    shots = right.number_input(
        "Shot budget",
        min_value=1,
        value=DEFAULT_SHOTS,
        step=1000,
        disabled=st.session_state.get(kept("unlimited")["key"], False),
        **kept("shots"),
    )
    right.caption("Events over all settings, with which to reach a verdict.")
    return settings, shots


def ask_request(target: State, action: DeltaGenerator) -> None:
    """The button goes in `action`, where a small screen shows it without scrolling."""
    settings, shots = ask_budget(target)
    apparatus, noise = ask_place(target.dims, kept)
    claim = ask_claim(target)
    with (options := st.expander("More options")):
        unlimited = st.toggle("Unlimited shots", **kept("unlimited"))
        st.caption("Gives the highest tolerance, which may take millions of shots to show.")
        example = ",".join(axis * target.parties for axis in "XZ")
        if target.parties == 2 and target.dims[0] == target.dims[1] > 2:
            example = "mub0,mub1"
        elif is_large_ghz(target):
            example = "Z, 90@0, 90@22.5 (Z, and a parity at each phase in degrees)"
        elif not target.has_matrix:
            example = "X,Z (one letter stands for all qubits)"
        bases = st.text_input(
            "Fixed settings", placeholder=example, max_chars=10_000, **kept("bases")
        )
        st.caption("Use these bases in place of M, and train only the weights.")
        seed = st.number_input("Seed", min_value=0, **kept("seed"))
        st.caption("The same seed gives the same witness.")
    with action, friendly_errors():
        request = Request.checked(
            target,
            None if bases.strip() else settings,
            shots=math.inf if unlimited else shots,
            rules_out=claim,
            bases=bases.strip() or None,
            seed=seed,
            apparatus=apparatus,
            noise=noise,
        )
        with options:
            method, seconds = ask_method(request, kept)
        if request.bases:
            st.caption(f"The {request.settings} fixed settings are used in place of M.")
        if st.button("Train a witness", type="primary", icon=":material/arrow_forward:"):
            start_training(request, method, seconds)


begin_page("Design", "Choose the state that you prepare, and what you can afford to measure.")
controls, picture = st.columns([5, 6], gap="medium")
chosen = None
with controls, friendly_errors():
    chosen = choose_target()
    if chosen is None:
        picture.info(
            "Type a ket such as `0.6|HH> - 0.8|VV>` or `(|001> + i|110>)/sqrt(2)`, or upload a "
            "file. The state appears here, with its entanglement across each cut."
        )
    else:
        ask_request(chosen, picture.container())
if chosen is not None:
    with picture:
        show_state(chosen)
