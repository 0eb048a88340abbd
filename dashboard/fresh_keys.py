"""An uploader or a table cannot be emptied from code, but a new key gives an empty one."""

import streamlit as st


def fresh_key(name: str) -> str:
    return f"{name}/{st.session_state.get(name, 0)}"


def renew_key(name: str) -> None:
    st.session_state[name] = st.session_state.get(name, 0) + 1
