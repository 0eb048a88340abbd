"""The buttons that download a witness."""

from functools import partial

import streamlit as st

from dashboard.downloads import offer_download
from witness_engine import Witness
from witness_engine.exports import FORMATS, export_witness, formats_for


def show_exports(witness: Witness, key: str = "export") -> None:
    """One button a format. `key` is unique on the page."""
    with st.container(horizontal=True):
        for name in formats_for(witness):
            form = FORMATS[name]
            offer_download(
                form.label,
                partial(export_witness, witness, name),
                witness.name or witness.target.name or "witness",
                form.suffix,
                mime=form.mime,
                key=f"{key}/{name}",
                help=form.description,
            )
    if not witness.has_matrix:
        st.caption(
            "NumPy, Qiskit and a list of every Pauli word need the full matrix, which is built for "
            "up to seven qubits."
        )
