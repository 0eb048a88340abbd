"""Bringing in a witness file to verify."""

import streamlit as st

from dashboard import follow_witness, friendly_errors, plain, put_in_address, stored_witness
from dashboard.fresh_keys import fresh_key, renew_key
from dashboard.witness_jobs import start
from witness_engine.store import Store
from witness_engine.witness import MAX_FILE_BYTES, witness_from_json

_UPLOADER = "verify/uploads"


def offer_upload() -> None:
    """A file that is accepted becomes the chosen witness. One that is not ends the page."""
    key = fresh_key(_UPLOADER)
    with st.expander("Upload a witness file", key=f"{key}/expander"):
        upload = st.file_uploader(
            "It is rechecked, whatever it says about itself, and kept in the Library.",
            "json",
            key=key,
            max_upload_size=MAX_FILE_BYTES // 2**20,
        )
    if upload is None:
        return
    with friendly_errors(about=upload.name), st.spinner("Rechecking the file"):
        witness = witness_from_json(upload.getvalue())
        stored = stored_witness(Store().add(witness))
        if stored.status == witness.status:
            start("verify", stored)
            _open(stored.fingerprint)
            st.rerun()
        # The Library keeps one certificate an operator, and its sound one must not vouch for this.
        st.error(
            f"{plain(upload.name)} is only **{witness.status}**: its certificate is forged or "
            "damaged. The Library already holds the same operator with a sound certificate.",
            icon=":material/dangerous:",
        )
        st.button("Open the Library's copy", on_click=_open, args=(stored.fingerprint,))
        st.stop()
    st.button("Back to the stored witnesses", on_click=renew_key, args=(_UPLOADER,))
    st.stop()


def _open(witness_id: str) -> None:
    follow_witness(witness_id)
    put_in_address("view", "validity")
    renew_key(_UPLOADER)
