"""The questions that a file leaves open, and the allowances."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import streamlit as st

from dashboard import plain
from dashboard.apparatus_choice import ALLOWANCES
from dashboard.photonic.workspace import Workspace, bind
from witness_engine.analysis import signs_of_processing
from witness_engine.counts import is_circular
from witness_engine.errors import AmbiguousInputError
from witness_engine.io import DECIMAL_MARKS
from witness_engine.reading import (
    ANGLES,
    BIT_ORDERS,
    HANDEDNESS,
    MISSING_OUTCOMES,
    PICOSECONDS,
    RECORDED,
    Dataset,
)
from witness_engine.statistics import PHOTONS, as_apparatus

LABELS = {
    "counts_column": "Column of coincidences",
    "seconds_column": "Column of recording times",
    "time_unit": "Unit of time",
    "bin_width_ps": "Bin width (ps)",
    "decimal_mark": "Decimal mark",
    "count_scale": "Factor from means or rates to counts",
    "recorded": "A setting's outcomes were recorded",
    "missing_outcomes": "An outcome that a table leaves out is",
    "sheet": "Sheet or path",
    "angles": "The angles are",
    "settings": "Names of the settings, in order",
    "bit_order": "Party 0 is",
}
MAPPING_OPTIONS = ("sheet", "angles", "settings", "bit_order")
CHOICES = {
    "angles": [*ANGLES],
    "bit_order": [*BIT_ORDERS],
    "time_unit": [*PICOSECONDS],
    "decimal_mark": [*DECIMAL_MARKS],
    "recorded": [*RECORDED],
    "missing_outcomes": [*MISSING_OUTCOMES],
}
_DESCRIBED = {
    "polariser": "a polariser's, in degrees",
    "half-wave": "a half-wave plate's dial",
    "radians": "a polariser's, in radians",
    "left": "on the left",
    "qiskit": "on the right of outcomes, as in Qiskit",
    "qiskit-words": "on the right of outcomes and settings",
}
_NUMBERS = ("bin_width_ps", "count_scale")


def ask(space: Workspace, questions: Sequence[AmbiguousInputError]) -> None:
    """One answer serves every file that asks the same."""
    for option in dict.fromkeys(question.option for question in questions):
        first, *others = (question for question in questions if question.option == option)
        more = f" {len(others)} more files raise the same question." * bool(others)
        st.warning(plain(first) + more, icon=":material/help:")
        if option in LABELS:
            with st.container(width=360):
                _option(space, option, "question", first.choices)


def described(choice: str) -> str:
    return _DESCRIBED.get(choice, choice)


def confirm_defaults(space: Workspace, experiment: Dataset) -> None:
    """What no file can say, where it matters to these counts."""
    tallies = experiment.counts.tallies
    circular = [tally for tally in tallies if is_circular(tally.label)]
    with st.container(horizontal=True):
        if circular:
            _handedness(space, len(circular[0].label))
        if space.inputs.options.count_scale or any(t.count != round(t.count) for t in tallies):
            with st.container(width=360):
                _option(space, "count_scale", "default")
    if (vouched := space.inputs.options.raw_counts) or signs_of_processing(experiment.counts):
        st.checkbox(
            "These are raw counts",
            help="Tick this only if each number is a count of events, with nothing scaled or "
            "subtracted. Otherwise the p-value would overstate the evidence.",
            **bind("raw-counts", vouched, partial(space.answer, "raw_counts")),
        )


def show_options(space: Workspace) -> None:
    inputs = space.inputs
    usual = as_apparatus(inputs.apparatus) or PHOTONS
    with st.expander("Allowances, and how the files are read"):
        columns = st.columns(3)
        for column, (name, (label, most, meaning)) in zip(columns, ALLOWANCES.items(), strict=True):
            chosen = getattr(inputs, name)
            shown = float(getattr(usual, name) if chosen is None else chosen)
            column.number_input(
                f"Allowance for {label.lower()}",
                0.0,
                max(most, shown),
                step=0.5,
                help=meaning,
                **bind(name, shown, partial(_allow, space, name)),
            )
        for index, option in enumerate(key for key in LABELS if key not in MAPPING_OPTIONS):
            with columns[index % 3]:
                _option(space, option, "option")


def _option(space: Workspace, option: str, place: str, choices: Sequence[str] = ()) -> None:
    label, value = LABELS[option], getattr(space.inputs.options, option)
    name, answer = f"{place}/{option}", partial(space.answer, option)
    if option != "settings" and (choices := choices or CHOICES.get(option, ())):
        hint = "Choose" if place == "question" else "As the files say"
        shown = value if value in choices else None
        spelled = described if option in ("angles", "bit_order") else str
        st.selectbox(label, choices, None, spelled, placeholder=hint, **bind(name, shown, answer))
    elif option in _NUMBERS:
        st.number_input(label, 0.0, value=None, step=1.0, format="%g", **bind(name, value, answer))
    else:
        value = ",".join(value) if option == "settings" else value
        st.text_input(
            label,
            placeholder="As the files say",
            **bind(name, value or "", lambda text: answer(text.strip() or None)),
        )


def _handedness(space: Workspace, parties: int) -> None:
    def as_kets(choice: str) -> str:
        kets = [HANDEDNESS[arm] for arm in choice.split(",")]
        return f"{kets[0]} on every arm" if len(kets) == 1 else ", then ".join(kets)

    mixed = [",".join(arms) for arms in product(HANDEDNESS, repeat=parties) if len(set(arms)) > 1]
    choices, value = [*HANDEDNESS, *mixed], space.inputs.options.handedness
    st.selectbox(
        "Which is R in your lab?",
        choices + [value] * (value not in (None, *choices)),
        None,
        format_func=as_kets,
        placeholder=f"Taken as {HANDEDNESS['plus']}",
        width=360,
        **bind("handedness", value, partial(space.answer, "handedness")),
    )


def _allow(space: Workspace, name: str, amount: float) -> None:
    space.change(**{name: amount})
