"""Results from elsewhere: the file, its circuits' settings, the bit order and the readout error."""

import hashlib
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard import plain
from dashboard.address import Keyed, kept_for
from dashboard.ibm.fit import start_fit
from dashboard.ibm.view import open_view
from dashboard.kept_files import drop_upload, kept_upload
from witness_engine import Witness
from witness_engine.errors import AmbiguousInputError, InputError
from witness_engine.ibm import (
    DEFAULT_READOUT_PERCENT,
    parse_delays,
    parse_indices,
    save_sweep,
    uploads,
)
from witness_engine.reading import (
    MAX_RESULT_BYTES,
    CircuitCounts,
    LabFile,
    ReadOptions,
    is_ibm_result,
    read_circuits,
)
from witness_engine.runs import Inputs

_RESULT, _MANIFEST = "result", "manifest"
_CHOSEN, _FITTED = "The chosen witness", "One fitted to these counts"
_ORDERS = {
    "qiskit": "The rightmost bit, as Qiskit writes it",
    "left": "The leftmost bit",
    "qiskit-words": "The rightmost bit, and the rightmost letter of a setting's name",
}
_TYPED = {"settings": "XX, YY, ZZ", "columns": "setting=A, outcome=B, counts=C"}


def show_upload(witness: Witness | None) -> None:
    left, right = st.columns(2)
    with left:
        result = kept_upload(
            "Counts or shots from any quantum computer",
            _RESULT,
            MAX_RESULT_BYTES,
            help="IBM's result, other JSON, what Python printed, an array or a table.",
        )
    with right:
        manifest = kept_upload("circuits.csv, if you ran exported circuits", _MANIFEST, 5 * 2**20)
    if result is None:
        return
    file = LabFile(result[1], result[0])
    # What is said of one file, such as its bit order, must not carry over to the next.
    kept = kept_for(hashlib.sha256(file.content).hexdigest())
    answers: dict[str, Any] = {}
    if (circuits := _read(file, answers, kept)) is None:
        return
    from_ibm = is_ibm_result(file.content)
    with st.expander(f"The file's {len(circuits):,} circuits"):
        st.dataframe([_row(*entry, from_ibm) for entry in enumerate(circuits)], hide_index=True)
    ways = (_CHOSEN, _FITTED)
    way = witness and st.radio("Witness to judge by", ways, horizontal=True, **kept("judge"))
    fitting = way != _CHOSEN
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
        **kept("measured"),
    )
    readout = columns[-1].text_input(
        "Readout error, at most (%)",
        f"{DEFAULT_READOUT_PERCENT:g}",
        help="One for all parties, or one each. Take the larger of the two chances of misreading "
        "from the device's calibration. Too low a figure can make a separable state pass.",
        **kept("readout"),
    )
    raw = st.checkbox(
        "These are raw counts", help="Vouches for numbers that look processed.", **kept("raw")
    )
    if fitting or witness is None:
        answers |= {
            "settings": answers.get("settings") if named or not settings else settings,
            "raw_counts": raw,
        }
        _offer_fit(file, answers, uploads.parse_percentages(readout))
        return
    delays = columns[1].text_input(
        "Delays (µs)",
        "0",
        help="One for all circuits, or one each.",
        disabled=fixed,
        **kept("delays"),
    )
    bits = columns[2].text_input(
        "Bit of each party",
        placeholder=", ".join(map(str, range(len(witness.dims)))),
        **kept("bits"),
    )
    side = "right, as Qiskit does" if from_ibm else "left, whatever the file's own order"
    st.caption(
        "Party k is bit k unless you list the bits. The table of the file's circuits shows bit 0 "
        f"on the {side}."
    )
    if st.button("Analyse", type="primary"):
        with st.spinner("Analysing"):
            sweep = uploads.assess_upload(
                witness,
                circuits,
                settings=uploads.parse_settings(settings),
                delays_us=parse_delays(delays),
                manifest=manifest[0] if manifest else None,
                bits=parse_indices(bits, "bits"),
                readout_percent=uploads.parse_percentages(readout),
                name=file.name,
                raw_counts=raw,
            )
        saved = save_sweep(sweep, uploaded={file.name: file.content})
        _drop_files()
        open_view(run=saved.id)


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
        _drop_files()
        start_fit(inputs)


def _drop_files() -> None:
    """Another result could fit this list of circuits, though they ran in another order."""
    drop_upload(_RESULT)
    drop_upload(_MANIFEST)


def _read(file: LabFile, answers: dict[str, Any], kept: Keyed) -> Sequence[CircuitCounts] | None:
    """Ask whatever the file leaves open, and add the answers to `answers`."""
    while True:
        try:
            circuits = read_circuits(file.content, file.name, **answers)
        except AmbiguousInputError as question:
            if question.option in answers or not _can_ask(question):
                raise
            if not (answer := _ask(question, kept)):
                return None
            answers[question.option] = answer
            continue
        if not circuits[0].bit_order_is_open or not (order := _ask_bit_order(kept)):
            return circuits
        answers["bit_order"] = order


def _can_ask(question: AmbiguousInputError) -> bool:
    return bool(question.choices) or question.option in (*_TYPED, "count_scale")


def _ask(question: AmbiguousInputError, kept: Keyed) -> object:
    if question.option == "bit_order":
        return _ask_bit_order(kept)
    label, options = plain(question), kept(question.option)
    if question.option == "count_scale":
        return st.number_input(label, 1, value=None, **options)
    if question.option not in _TYPED:
        return st.selectbox(label, question.choices, index=None, **options)
    typed = st.text_input(label, placeholder=_TYPED[question.option], **options)
    if question.option == "settings" or not typed:
        return typed
    if not all("=" in pair for pair in typed.split(",")):
        raise InputError(f"Give each role its column, as in {_TYPED['columns']}.")
    pairs = (pair.split("=", 1) for pair in typed.split(","))
    return {role: column.strip() for role, column in pairs}


def _ask_bit_order(kept: Keyed) -> str | None:
    return st.selectbox(
        "Which bit of an outcome is party 0? The file does not say.",
        _ORDERS,
        index=None,
        format_func=_ORDERS.__getitem__,
        **kept("bit_order"),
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
