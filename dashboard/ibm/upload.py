"""Results from elsewhere: the file, its circuits' settings, the bit order and the readout error."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard import plain
from dashboard.ibm.fit import start_fit
from dashboard.ibm.view import open_view
from witness_engine import Witness
from witness_engine.counts import (
    MAX_RESULT_BYTES,
    CircuitCounts,
    LabFile,
    ReadOptions,
    is_ibm_result,
    read_circuits,
)
from witness_engine.errors import AmbiguousInputError, InputError
from witness_engine.ibm import (
    DEFAULT_READOUT_PERCENT,
    parse_delays,
    parse_indices,
    save_sweep,
    uploads,
)
from witness_engine.runs import Inputs

_CHOSEN, _FITTED = "The chosen witness", "One fitted to these counts"
_ORDERS = {
    "qiskit": "The rightmost bit, as Qiskit writes it",
    "left": "The leftmost bit",
    "qiskit-words": "The rightmost bit, and the rightmost letter of a setting's name",
}
_TYPED = {"settings": "XX, YY, ZZ", "columns": "setting=A, outcome=B, counts=C"}


def show_upload(witness: Witness | None) -> None:
    left, right = st.columns(2)
    result = left.file_uploader(
        "Counts or shots from any quantum computer",
        max_upload_size=MAX_RESULT_BYTES // 2**20,
        help="IBM's result, other JSON, what Python printed, an array or a table.",
    )
    manifest = right.file_uploader("circuits.csv, if you ran exported circuits", max_upload_size=5)
    if result is None:
        return
    file = LabFile(result.name, result.getvalue())
    answers: dict[str, Any] = {}
    if (circuits := _read(file, answers)) is None:
        return
    from_ibm = is_ibm_result(file.content)
    with st.expander(f"The file's {len(circuits):,} circuits"):
        st.dataframe([_row(*entry, from_ibm) for entry in enumerate(circuits)], hide_index=True)
    ways = (_CHOSEN, _FITTED)
    fitting = not witness or st.radio("Witness to judge by", ways, horizontal=True) == _FITTED
    fixed = manifest is not None and not fitting
    columns = st.columns(2 if fitting else 4)
    named = isinstance(circuits[0].setting, str if fitting else int | str)
    settings = columns[0].text_input(
        "Setting of each circuit",
        placeholder="As in the file" if named else "XX, YY, ZZ" if fitting else "In order",
        help="Words such as XYZ with party 0 first, or indices of the witness's settings. "
        f"{uploads.SKIP} leaves a circuit out, and pauli stands for all words in the alphabet's "
        "order.",
        disabled=fixed or (fitting and named),
    )
    readout = columns[-1].text_input(
        "Readout error, at most (%)",
        f"{DEFAULT_READOUT_PERCENT:g}",
        help="One for all parties, or one each. Take the larger of the two chances of misreading "
        "from the device's calibration. Too low a figure can make a separable state pass.",
    )
    raw = st.checkbox("These are raw counts", help="Vouches for numbers that look processed.")
    if fitting or witness is None:
        answers |= {
            "settings": answers.get("settings") if named or not settings else settings,
            "raw_counts": raw,
        }
        _offer_fit(file, answers, uploads.parse_percentages(readout))
        return
    delays = columns[1].text_input(
        "Delays (µs)", "0", help="One for all circuits, or one each.", disabled=fixed
    )
    bits = columns[2].text_input(
        "Bit of each party", placeholder=", ".join(map(str, range(len(witness.dims))))
    )
    side = "rightmost character as Qiskit prints counts" if from_ibm else "leftmost character"
    st.caption(f"Party k is bit k unless you list the bits. Bit 0 is the {side} in the list above.")
    if st.button("Analyse", type="primary"):
        with st.spinner("Analysing"):
            sweep = uploads.assess_upload(
                witness,
                circuits,
                settings=uploads.parse_settings(settings),
                delays_us=parse_delays(delays),
                manifest=manifest.getvalue() if manifest else None,
                bits=parse_indices(bits, "bits"),
                readout_percent=uploads.parse_percentages(readout),
                name=file.name,
                raw_counts=raw,
            )
        open_view(run=save_sweep(sweep, uploaded={file.name: file.content}).id)


def _offer_fit(file: LabFile, answers: dict[str, Any], readout: Sequence[float]) -> None:
    st.caption(
        "Half of the shots choose the witness, and the other half test it. The largest readout "
        "error is allowed for on every qubit."
    )
    if st.button("Fit and test", type="primary"):
        sheet = answers.pop("register", None) or answers.pop("sheet", None)
        inputs = Inputs(
            files=(file,),
            options=ReadOptions(recorded="together", sheet=sheet, **answers),
            apparatus="device",
            readout_percent=max(readout, default=DEFAULT_READOUT_PERCENT),
        )
        inputs.experiment()  # what is wrong with the file is said here, beside the form
        start_fit(inputs)


def _read(file: LabFile, answers: dict[str, Any]) -> Sequence[CircuitCounts] | None:
    """Ask whatever the file leaves open, and add the answers to `answers`."""
    while True:
        try:
            circuits = read_circuits(file.content, file.name, **answers)
        except AmbiguousInputError as question:
            if question.option in answers or not _can_ask(question):
                raise
            if not (answer := _ask(question)):
                return None
            answers[question.option] = answer
            continue
        if not circuits[0].bit_order_is_open or not (order := _ask_bit_order()):
            return circuits
        answers["bit_order"] = order


def _can_ask(question: AmbiguousInputError) -> bool:
    return bool(question.choices) or question.option in (*_TYPED, "count_scale")


def _ask(question: AmbiguousInputError) -> object:
    if question.option == "bit_order":
        return _ask_bit_order()
    if question.option == "count_scale":
        return st.number_input(plain(question), 1, value=None)
    if question.option not in _TYPED:
        return st.selectbox(plain(question), question.choices, index=None)
    typed = st.text_input(plain(question), placeholder=_TYPED[question.option])
    if question.option == "settings" or not typed:
        return typed
    if not all("=" in pair for pair in typed.split(",")):
        raise InputError(f"Give each role its column, as in {_TYPED['columns']}.")
    pairs = (pair.split("=", 1) for pair in typed.split(","))
    return {role: column.strip() for role, column in pairs}


def _ask_bit_order() -> str | None:
    return st.selectbox(
        "Which bit of an outcome is party 0? The file does not say.",
        _ORDERS,
        index=None,
        format_func=_ORDERS.__getitem__,
    )


def _row(number: int, circuit: CircuitCounts, from_ibm: bool) -> dict[str, object]:
    counts = circuit.qiskit_counts if from_ibm else circuit.counts
    top = sorted(counts, key=counts.__getitem__, reverse=True)[:4]
    return {
        "Circuit": number,
        "Setting": "" if circuit.setting is None else str(circuit.setting),
        "Bits": circuit.bits,
        "Shots": circuit.shots,
        "Most frequent": ", ".join(f"{label}: {counts[label]}" for label in top),
    }
