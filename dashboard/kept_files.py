"""What is too large for the address stays in the store, and the address names it."""

from contextlib import suppress

import streamlit as st

from dashboard.address import in_address, put_in_address
from dashboard.messages import friendly_errors, plain
from witness_engine.store import Store, StoreError

Upload = tuple[bytes, str]  # the content and the name


def kept_upload(label: str, entry: str, most_bytes: int, help: str | None = None) -> Upload | None:
    """An uploader whose file outlasts a visit to another page, and a reload."""
    if _held(entry) not in st.session_state and (stored := from_store(entry)):
        hold_upload(entry, (stored, in_address(f"{entry}-name") or ""))
    upload = st.file_uploader(
        label,
        key=f"upload/{entry}",
        max_upload_size=most_bytes // 2**20,
        help=help,
        on_change=hold_upload,
        args=(entry, None),
    )
    if upload:
        hold_upload(entry, (upload.getvalue(), upload.name))
    file = st.session_state.get(_held(entry))
    to_store(entry, file[0] if file else b"")
    put_in_address(f"{entry}-name", file[1] if file else None)
    if file and not upload:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{plain(file[1])} is in use. Upload another to replace it.")
            st.button("Remove it", f"remove/{entry}", on_click=hold_upload, args=(entry, None))
    return file


def hold_upload(entry: str, file: Upload | None) -> None:
    st.session_state[_held(entry)] = file


def drop_upload(entry: str) -> None:
    """For a file that has served, and must not slip into the next piece of work."""
    hold_upload(entry, None)
    to_store(entry, b"")
    put_in_address(f"{entry}-name", None)


def to_store(entry: str, content: bytes) -> None:
    """Every click runs this, so content that is kept already is not hashed and read back again."""
    key = f"stored/{entry}"
    stored, digest = st.session_state.get(key, (b"", None))
    if content != stored:
        digest = None
        with suppress(StoreError):  # the page still works, until a reload
            digest = Store().keep_file(content) if content else None
            st.session_state[key] = (content, digest)
    put_in_address(entry, digest)


def from_store(entry: str) -> bytes:
    with friendly_errors():
        if digest := in_address(entry):
            return Store().file(digest)
    return b""


def _held(entry: str) -> str:
    return f"held/{entry}"
