"""The paper's sampling test."""

import streamlit as st

from dashboard import show_chart
from dashboard.witness_jobs import is_running, latest_job, result_of, start
from witness_engine import Witness
from witness_engine.charts import sampling_chart
from witness_engine.verification import DEFAULT_SAMPLES, PAPER_SAMPLES, quick_samples

_SIZES = {
    DEFAULT_SAMPLES: "100,000 samples",
    1_000_000: "1 million samples",
    PAPER_SAMPLES: "30 million, as in the paper",
}


def show_sampling(witness: Witness) -> None:
    if not witness.form.sampled_states:
        st.info(f"There is no sampling test for a {witness.form.name} witness.")
        return
    job, rank = latest_job("sample", witness), witness.tested_claim.rank
    quick = quick_samples(witness)
    sizes = {quick: f"{quick:,} samples"} | _SIZES
    with st.container(horizontal=True, vertical_alignment="center"):
        samples = st.selectbox(
            "Samples",
            sizes,
            format_func=sizes.__getitem__,
            label_visibility="collapsed",
            width=250,
        )
        st.button(
            "Sample",
            type="primary",
            disabled=is_running(job),
            on_click=lambda: start("sample", witness, samples=samples),
        )
        st.markdown(
            "**Sampling cannot prove validity.** Random states seldom come near the worst one.",
            width="stretch",
        )
    if result := result_of(job):
        kind = "separable" if rank == 1 else "low-rank"
        tally = (
            f"{result['negative']:,} of {result['samples']:,} {kind} samples are negative. "
            f"The lowest is {result['lowest_value']:.3g}."
        )
        if result["negative"]:
            st.error(f"{tally} This is not a witness.", icon=":material/dangerous:")
        else:
            st.markdown(tally)
        target = witness.shot_model.value(0)
        show_chart(sampling_chart(result["counts"], result["edges"], target), "sampling test")
    states = witness.form.sampled_states if rank == 1 else f"random states of Schmidt rank {rank}"
    st.caption(
        f"Each sample mixes {len(witness.outcomes)} {states}, with Dirichlet weights (α = 0.01)."
    )
