"""Saved layouts: a mapping under a name, for the lab's next file."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dashboard import friendly_errors, plain
from dashboard.downloads import offer_download
from dashboard.reading.uploads import Uploads, bind
from witness_engine.errors import InputError
from witness_engine.reading import (
    MAX_LAYOUT_BYTES,
    FileLayout,
    LabFile,
    ReadOptions,
    file_parts,
    layout_from_json,
)
from witness_engine.runs import keep_layout, kept_layouts


def layouts_on_offer(space: Uploads) -> list[FileLayout]:
    """Those that were made for the same headings, unless one of them is in use."""
    readings, options = space.readings(), space.inputs.options
    if not readings or not (layouts := kept_layouts()):
        return []
    unread = [file for file, reading in readings.items() if isinstance(reading, InputError)]
    file = next(iter(unread or readings))
    if space.headings is None or space.headings[0] != (file, options):
        space.headings = (file, options), _headings(file, options)
    fitting = [layout for layout in layouts if any(map(layout.fits, space.headings[1]))]
    if unread:
        return [layout for layout in fitting if layout.over(options) != options]
    return fitting if all(layout.under(options) != options for layout in fitting) else []


def offer_layouts(space: Uploads) -> None:
    """A layout is never applied unasked."""
    if not (layouts := layouts_on_offer(space)):
        return
    st.warning(
        "You saved a layout for these headings, and it is not in use. Without it the file may be "
        "read differently: a wave plate's angles would be taken for a polariser's.",
        icon=":material/help:",
    )
    with st.container(horizontal=True):
        for layout in layouts[:3]:
            label = f"Use the layout “{plain(layout.name)}”"
            st.button(label, type="primary", on_click=_use, args=(space, layout))


def _headings(file: LabFile, options: ReadOptions) -> list[Sequence[str]]:
    try:
        return [part.names for part in file_parts(file, replace(options, columns=()))]
    except InputError:
        return []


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
        kept = keep_layout(replace(layout, name=name))
        space.change(options=layout.options)
        taken = " The older one of that name is kept." * (kept != name)
        st.toast(f"Saved the layout “{plain(kept)}”.{taken}")


def _take_upload(space: Uploads) -> None:
    if upload := st.session_state["files/layout-file"]:
        with friendly_errors():
            _use(space, layout_from_json(upload.getvalue()))
