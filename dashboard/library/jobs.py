"""The latest jobs."""

import time

import streamlit as st

from dashboard import go_to, plain
from dashboard.job_view import offer_cancel
from dashboard.verify.work import VIEW_OF_JOB
from witness_engine import jobs

_MOST_LISTED = 24
_BADGES = {"done": "green", "running": "blue", "failed": "red"}
_JOB_PAGES = {
    **dict.fromkeys(["train", "sweep", "round"], "train"),
    **dict.fromkeys(VIEW_OF_JOB, "verify"),
    **dict.fromkeys(["ibm_sweep", "ibm_train"], "ibm"),
    "fit": "photonic",
}


@st.fragment(run_every=2)
def show_jobs() -> None:
    recent = sorted(jobs.recent_jobs(), key=lambda job: not job.active)[:_MOST_LISTED]
    if not recent:
        st.info("No job yet. Long work, such as training, is listed here.")
    for job in recent:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            day = time.strftime("%Y-%m-%d %H:%M", time.localtime(job.created))
            st.markdown(
                f"**{plain(job.title or job.kind)}** "
                f":{_BADGES.get(job.state, 'gray')}-badge[{plain(job.state)}]  \n"
                f":small[{plain(job.error or f'{job.seconds:.0f} s')} · {day}]",
                width="stretch",
            )
            if job.active:
                offer_cancel(job)
            if st.button("Open", f"open/{job.id}"):
                go_to(_JOB_PAGES[job.kind], job=job.id)
