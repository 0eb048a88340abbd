"""Showing a user's text as text, and an error as a message."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from witness_engine.errors import UnreadableError, WitnessError

_MARKUP = re.compile(r"[\\`*_{}\[\]<>#|~$&:]|^[-+=]|(?<=\d)[.)](?= )")
# Links and emoji are found after escapes are resolved, so only an invisible joiner stops them.
_LINK_OR_EMOJI = re.compile(
    r":(?=//|(?:[\w/-]{0,60}[a-z][\w/-]{0,60}|[+-]1|100|1234):)|www(?=\.)|@(?=\w)", re.IGNORECASE
)
_OTHER_READINGS = (
    "To read the file another way, choose its sheet, cells, columns or sets of counts below. No "
    "control gets past a limit, or mends a damaged number."
)
_NO_READING = "No control gets past this."


def plain(text: object) -> str:
    """Text that Markdown shows as it is, on one line: no link, image, formula or colour."""
    line = " ".join(str(text).split())
    return _MARKUP.sub(r"\\\g<0>", _LINK_OR_EMOJI.sub("\\g<0>\u2060", line))


def with_way_past(error: WitnessError) -> str:
    """The message. That of a refused file names the controls that may help, or says none can."""
    if not isinstance(error, UnreadableError):
        return str(error)
    return f"{error} {_OTHER_READINGS if error.has_parts else _NO_READING}"


@contextmanager
def friendly_errors(*, about: str = "", stop: bool = False) -> Iterator[None]:
    """Show an error that the engine raised on purpose. `about` names the file that it concerns.

    With `stop`, the page ends there.
    """
    try:
        yield
    except WitnessError as error:
        message = with_way_past(error)
        st.error(plain(f"{about}: {message}" if about else message), icon=":material/error:")
        if stop:
            st.stop()
