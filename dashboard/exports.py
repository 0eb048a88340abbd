"""The buttons that download a witness."""

from functools import partial

import streamlit as st

from dashboard import friendly_errors
from dashboard.downloads import offer_download
from witness_engine import Witness, ibm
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
        if set(witness.dims) == {2} and witness.status != "invalid":
            _offer_circuits(witness, key)
    if not witness.has_matrix:
        st.caption(
            "NumPy, Qiskit and a list of every Pauli word need the full matrix, which is built for "
            "up to seven qubits."
        )


def _offer_circuits(witness: Witness, key: str) -> None:
    with st.popover("Circuits"):
        st.caption(
            "OpenQASM 2 for any vendor, with a file for each setting. Party k is read into c[k]. "
            "Keep each circuit's counts under its name, and they need no mapping."
        )
        own = st.text_area(
            "Your own preparation, as OpenQASM",
            placeholder="Empty: the usual one for the target",
            max_chars=100_000,
            key=f"{key}/preparation",
        )
        if st.toggle("Build the circuits", key=f"{key}/build"):
            with friendly_errors():
                content = ibm.openqasm_zip(witness, circuit=own.strip() or None)
                name = f"{witness.name or 'witness'}-circuits"
                offer_download("OpenQASM", content, name, ".zip", key=f"{key}/circuits")
