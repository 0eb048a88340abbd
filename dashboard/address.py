"""The address holds what is on show, so that a link or a reload opens the same view.

Streamlit clears the address between pages. The witness is carried to every page, and each page
gets its own entries, such as `run` and `job`, back when the user returns to it.
"""

from collections.abc import Callable, Collection
from typing import Any

import streamlit as st

Options = dict[str, Any]
Keyed = Callable[[str], Options]  # gives the options of the widget with this name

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


def kept(name: str) -> Options:
    """Options that keep a widget's value in the address, and while other pages are visited."""
    key = name.lower().replace("/", "-")
    return {"key": key, "bind": "query-params", "persist_state": "session"}


def kept_for(witness_id: str) -> Keyed:
    """Like `kept`, for inputs whose default and range depend on the witness."""
    return lambda name: kept(f"{name}/{witness_id[:6]}")


def mirrored(name: str, choices: Collection[str] | None = None) -> Options:
    """Options that make a widget show an entry that the code sets too.

    It holds any text, or one of the `choices`, of which the first is the default.
    """
    key, value = f"address/widget/{name}", in_address(name) or ""
    st.session_state[key] = value if choices is None or value in choices else next(iter(choices))
    return {"key": key, "on_change": lambda: put_in_address(name, st.session_state[key] or None)}


def forget_address(page: str) -> None:
    """Let the page open with nothing that it showed before."""
    _remembered(page).clear()


def restore_address(page: str) -> None:
    """Fill in what the address lacks on arriving at a page. What a link says comes first."""
    if st.session_state.get(_PAGE) != page:
        st.session_state[_PAGE] = page
        if st.query_params:
            forget_address(page)
        for name, value in _remembered(page).copy().items():
            put_in_address(name, value)
    put_in_address(WITNESS, st.query_params.get(WITNESS) or _remembered(WITNESS).get(WITNESS))


def _remembered(scope: str) -> dict[str, str]:
    return st.session_state.setdefault(f"address/of/{scope}", {})
