"""The button that downloads a file."""

import mimetypes
from collections.abc import Callable
from typing import Any

import streamlit as st

from witness_engine.io import file_name

Content = str | bytes | Callable[[], str | bytes]


def offer_download(label: str, content: Content, name: str, suffix: str, **options: Any) -> None:
    """Content that is given as a function is made only when it is asked for."""
    name = file_name(name, fallback="download") + suffix
    options.setdefault("mime", mimetypes.guess_type(name)[0])
    st.download_button(
        label, content, name, on_click="ignore", icon=":material/download:", **options
    )
