"""All that is saved: witnesses, runs, jobs and the bin."""

import streamlit as st

from dashboard import begin_page, friendly_errors
from dashboard.library_lists import offer_import, offer_undo, show_items, show_jobs
from witness_engine.store import Store

begin_page("Library", "Your witnesses and runs stay here between visits.")
with friendly_errors():
    offer_undo()
    witnesses, runs, jobs, deleted = st.tabs(
        ["Witnesses", "Runs", "Jobs", "Bin"], key="view", on_change="rerun", bind="query-params"
    )
    if witnesses.open:
        with witnesses:
            offer_import()
            show_items(Store().witnesses(), "No witness yet. Design one, or import a file.")
    elif runs.open:
        with runs:
            show_items(Store().runs(), "No run yet. Photonic analyses and IBM sweeps appear here.")
    elif jobs.open:
        with jobs:
            show_jobs()
    else:
        with deleted:
            binned = [item for item in Store().everything() if item.deleted]
            show_items(binned, "The bin is empty. What you delete stays here, to be restored.")
