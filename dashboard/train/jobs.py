"""The Train page before it has a witness: starting a job, and following it to its end."""

import math
from dataclasses import replace
from typing import NoReturn

import streamlit as st

from dashboard.address import Keyed, put_in_address
from dashboard.chart_view import show_chart
from dashboard.choice import follow_witness, stored_witness
from dashboard.job_view import show_job
from dashboard.messages import friendly_errors, plain
from dashboard.navigation import go_to, next_step
from dashboard.train.heading import show_heading
from witness_engine import jobs
from witness_engine.numerics import describe_claim
from witness_engine.store import Store
from witness_engine.training import BASELINES, Request, check_published, most_settings

_METHODS = {
    "certified": "Recommended. It is the fastest, and its witness always comes with a proof.",
    "adversarial": "As published: trained against a search for the worst separable state.",
    "eigenstates": "As published: trained on the product eigenstates of the SU(d) generators.",
    "fidelity": "The textbook witness of a pure state. It takes as many settings as it needs.",
    "stabiliser": "The textbook witness of GHZ and cluster states, with two settings.",
    "unbiased": "The textbook witness of a pair, from M mutually unbiased bases.",
}


def ask_method(request: Request, keyed: Keyed = lambda name: {}) -> tuple[str, int | None]:
    """The method, and the time limit. `keyed` gives further options for each widget."""
    methods = _methods_for(request)
    left, right = st.columns(2)
    method = left.selectbox("Method", methods, format_func=str.capitalize, **keyed("method"))
    left.caption(_METHODS[method])
    if request.claim.is_schmidt_or_depth:
        left.caption("The published methods do not support a Schmidt number or a depth.")
    if not request.target.has_matrix:
        left.caption("The published methods need the full matrix, so seven qubits at most.")
    seconds = right.number_input(
        "Time limit (s)",
        1,
        10**6,
        None,
        placeholder="none",
        disabled=method in BASELINES,
        **keyed("seconds"),
    )
    right.caption("At the limit you get the best witness found so far.")
    return method, seconds


def ask_to_start(request: Request) -> None:
    """A form to train for the same goal in another way."""
    how, count = st.columns([3, 1])
    with how:
        method, seconds = ask_method(request)
    if not request.bases:
        fixed = method in BASELINES and method != "unbiased"
        most, now = most_settings(request.target), request.settings
        settings = count.number_input("Settings M", 2, most, now, disabled=fixed)
        request = replace(request, settings=settings)
    if st.button("Start training", type="primary", icon=":material/play_arrow:"):
        with friendly_errors():
            start_training(request, method, seconds)


def _methods_for(request: Request) -> list[str]:
    if request.bases:
        return ["certified"]
    unfit = {"unbiased"} if request.target.parties > 2 else set()
    if request.claim.is_schmidt_or_depth or not request.target.has_matrix:
        unfit |= {"adversarial", "eigenstates"}
    return [method for method in _METHODS if method not in unfit]


def start_training(
    request: Request, method: str = "certified", seconds: int | None = None
) -> NoReturn:
    """Start the job and open the Train page on it. A textbook witness is there at once."""
    if method in BASELINES:
        with st.spinner("Building the witness and its proof"):
            count = {"settings": request.settings} if method == "unbiased" else {}
            witness = BASELINES[method](request.target, rules_out=request.rules_out, **count)
            witness_id = Store().add(replace(witness, **vars(request.goal)))
        _open(witness_id)
    request = replace(request, method=method, max_seconds=seconds)
    if method != "certified":
        check_published(request)
    title = f"Train {_target_name(request)}, M = {request.settings}"
    go_to("train", job=jobs.submit("train", {"request": request.to_dict()}, title=title))


def start_sweep(request: Request, settings: range) -> NoReturn:
    title = f"Sweep {_target_name(request)}, M = {settings[0]} to {settings[-1]}"
    parameters = {"request": request.to_dict(), "settings": list(settings)}
    go_to("train", job=jobs.submit("sweep", parameters, title=title))


def follow_job(job_id: str) -> bool:
    """Whether the job fills the page. Once it has a witness, it gives way to that witness."""
    heading, job = st.container(), None
    with friendly_errors():
        job = show_job(job_id, curves=jobs.job(job_id).kind == "train")
    if job and job.kind == "round":
        follow_witness(jobs.job_parameters(job_id)["witness"])
    if job is None or job.kind not in ("train", "sweep"):
        put_in_address("job", None)
        return False
    if job.result and job.kind == "train":
        follow_witness(job.result["witness"])
        put_in_address("job", None)
        return False
    request = Request.from_dict(jobs.job_parameters(job_id)["request"])
    with heading, show_heading(request.target):
        if job.kind == "sweep":
            st.markdown(f"**{plain(job.title)}**")
        _describe(request, job.kind == "sweep")
    if job.result:
        _show_sweep(job.result["witnesses"])
    elif not job.active:
        ask_to_start(request)
        next_step("design", "Or change the design")
    return True


def _show_sweep(found: dict[str, str | None]) -> None:
    from witness_engine.charts import sweep_chart

    witnesses = {int(m): stored_witness(found_id) for m, found_id in found.items() if found_id}
    chart, choices = st.columns([3, 2], gap="large")
    if witnesses:
        with chart:
            show_chart(sweep_chart(witnesses), "sweep")
    with choices:
        for settings in map(int, found):
            if settings not in witnesses:
                st.markdown(f"M = {settings}: no witness found")
                continue
            witness = witnesses[settings]
            label = f"Open M = {settings}: {witness.status}, {witness.verdict_tolerance:.3f}"
            if st.button(label, width="stretch"):
                _open(witness.fingerprint)
        st.caption("The figure is the verdict tolerance.")
        if st.button("Close the sweep", type="tertiary", icon=":material/close:"):
            go_to("train")


def _describe(request: Request, sweeping: bool) -> None:
    shots = f"{request.shots:,.0f}" if math.isfinite(request.shots) else "unlimited"
    count = "each number of" if sweeping else f"{request.settings}{' fixed' * bool(request.bases)}"
    claim = describe_claim(request.rules_out, request.target.parties)
    st.markdown(f"To show **{claim}** with {count} settings and {shots} shots.")
    if request.apparatus:
        st.caption(f"Against {request.noise} noise, allowing for {request.apparatus}.")


def _target_name(request: Request) -> str:
    return request.target.name or "your state"


def _open(witness_id: str) -> NoReturn:
    follow_witness(witness_id)
    go_to("train", witness=witness_id)
