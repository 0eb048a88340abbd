"""The address holds what is on show, so that a link or a reload opens the same view.

Streamlit clears the address between pages. The witness is carried to every page, and each page
gets its own entries, such as `run` and `job`, back when the user returns to it.
"""

import streamlit as st

WITNESS = "witness"
_PAGE = "address/page"


def in_address(name: str) -> str | None:
    value = st.query_params.get(name) or None
    put_in_address(name, value)
    return value


def put_in_address(name: str, value: str | None) -> None:
    """Set an entry, or remove it with None."""
    remembered = _remembered(WITNESS if name == WITNESS else st.session_state.get(_PAGE, ""))
    if value is None:
        remembered.pop(name, None)
        if name in st.query_params:
            del st.query_params[name]
    else:
        remembered[name] = value
        if st.query_params.get(name) != value:
            st.query_params[name] = value


def restore_address(page: str) -> None:
    """Fill in what the address lacks on arriving at a page. What a link says comes first."""
    if st.session_state.get(_PAGE) != page:
        st.session_state[_PAGE] = page
        if st.query_params:
            _remembered(page).clear()
        for name, value in _remembered(page).copy().items():
            put_in_address(name, value)
    put_in_address(WITNESS, st.query_params.get(WITNESS) or _remembered(WITNESS).get(WITNESS))


def _remembered(scope: str) -> dict[str, str]:
    return st.session_state.setdefault(f"address/of/{scope}", {})
