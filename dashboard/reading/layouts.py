"""Saved layouts: a mapping under a name, for the lab's next file."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dashboard import friendly_errors, plain
from dashboard.downloads import offer_download
from dashboard.reading.uploads import Uploads, bind
from witness_engine.errors import InputError
from witness_engine.reading import MAX_LAYOUT_BYTES, FileLayout, Part, ReadOptions, layout_from_json
from witness_engine.runs import keep_layout, kept_layouts


def offer_layout(space: Uploads, parts: Sequence[Part] | InputError) -> None:
    """A layout that was made for the same headings is offered, and never applied unasked."""
    if isinstance(parts, InputError):
        return
    layouts = [x for x in kept_layouts() if x.over(space.inputs.options) != space.inputs.options]
    fitting = [layout for layout in layouts if any(layout.fits(part.names) for part in parts)]
    with st.container(horizontal=True):
        for layout in fitting[:3]:
            label = f"Use the layout “{plain(layout.name)}”"
            st.button(label, type="primary", on_click=_use, args=(space, layout))


def show_layouts(space: Uploads, options: ReadOptions, headings: Sequence[str]) -> None:
    layouts = {layout.name: layout for layout in kept_layouts()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of this layout", key="files/layout-name", width=240).strip()
        layout = FileLayout(options=options, name=name, headings=tuple(headings))
        st.button("Save layout", on_click=_keep, args=(space, layout))
        offer_download("Download layout", layout.to_json(), "layout", ".json")
        with st.popover("Use a saved layout"):
            st.selectbox(
                "Saved layout",
                list(layouts),
                None,
                **bind("layout", None, lambda chosen: _use(space, layouts[chosen])),
            )
            st.file_uploader(
                "Layout file",
                type="json",
                max_upload_size=MAX_LAYOUT_BYTES // 2**20,
                key="files/layout-file",
                on_change=_take_upload,
                args=(space,),
            )


def _use(space: Uploads, layout: FileLayout) -> None:
    space.change(options=layout.over(space.inputs.options))


def _keep(space: Uploads, layout: FileLayout) -> None:
    # The name may have been typed since the button was drawn.
    name = st.session_state["files/layout-name"].strip()
    with friendly_errors():
        if not name:
            raise InputError("Give the layout a name first.")
        keep_layout(replace(layout, name=name))
        space.change(options=layout.options)
        st.toast(f"Saved the layout “{plain(name)}”.")


def _take_upload(space: Uploads) -> None:
    if upload := st.session_state["files/layout-file"]:
        with friendly_errors():
            _use(space, layout_from_json(upload.getvalue()))
