"""The questions that a file leaves open, each with its control."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle, product

import streamlit as st

from dashboard import plain
from dashboard.reading.uploads import Uploads, bind
from witness_engine import Counts
from witness_engine.analysis import signs_of_processing
from witness_engine.counts import HANDEDNESS, is_circular
from witness_engine.errors import AmbiguousInputError
from witness_engine.notes import open_questions
from witness_engine.reading import OPTIONS, FileContents, file_parts

# These have controls of their own, where they matter to the counts.
_OWN_CONTROLS = ("columns", "handedness", "raw_counts")


def ask(space: Uploads, questions: Sequence[AmbiguousInputError]) -> None:
    """One answer serves every file that asks the same."""
    for option in dict.fromkeys(question.option for question in questions):
        first, *others = (question for question in questions if question.option == option)
        more = f" {len(others)} more files raise the same question." * bool(others)
        st.warning(plain(first) + more, icon=":material/help:")
        if option in OPTIONS and option not in _OWN_CONTROLS:
            with st.container(width=360):
                _option(space, option, "question", first.choices)


def confirm_defaults(space: Uploads, counts: Counts) -> None:
    """What no file can say, where it matters to these counts."""
    tallies = counts.tallies
    circular = [tally for tally in tallies if is_circular(tally.label)]
    with st.container(horizontal=True):
        if circular:
            _handedness(space, len(circular[0].label))
        if space.inputs.options.count_scale or any(t.count != round(t.count) for t in tallies):
            with st.container(width=360):
                _option(space, "count_scale", "default")
    if questions := open_questions(counts.notes):
        asked = [str(note.option).replace("-", "_") for note in questions]
        st.caption(f"The verdict waits for an answer. {plain(questions[0])}")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for option in dict.fromkeys(asked + ["where"] * ("pool" in asked)):
                with st.container(width=360):
                    _option(space, option, "audit", _parts(space) if option == "sheet" else ())
    if (vouched := space.inputs.options.raw_counts) or signs_of_processing(counts):
        st.checkbox(
            OPTIONS["raw_counts"].label,
            help="Tick this only if each number is a count of events, with nothing scaled or "
            "subtracted. Otherwise the p-value would overstate the evidence.",
            **bind("raw-counts", vouched, partial(space.answer, "raw_counts")),
        )


def show_options(space: Uploads) -> None:
    """The controls that neither the mapping step nor `confirm_defaults` has."""
    names = [n for n, option in OPTIONS.items() if not option.in_mapping and n not in _OWN_CONTROLS]
    for column, name in zip(cycle(st.columns(3)), names):
        with column:
            _option(space, name, "option")


def _parts(space: Uploads) -> list[str]:
    """The sheets and paths of the files that a question is about."""
    asking = (
        file
        for file, reading in space.readings().items()
        if isinstance(reading, FileContents) and open_questions(reading.notes)
    )
    return [part.name for file in asking for part in file_parts(file, space.inputs.options)]


def _option(space: Uploads, option: str, place: str, choices: Sequence[str] = ()) -> None:
    about, value = OPTIONS[option], getattr(space.inputs.options, option)
    label, name, answer = about.label, f"{place}/{option}", partial(space.answer, option)
    if about.kind is str and (choices := choices or list(about.choices)):
        st.selectbox(
            label,
            choices,
            None,
            lambda choice: about.choices.get(choice, choice),
            placeholder="Choose" if place == "question" else "As the files say",
            **bind(name, value if value in choices else None, answer),
        )
    elif about.kind is float:
        st.number_input(label, 0.0, value=None, step=1.0, format="%g", **bind(name, value, answer))
    elif about.kind is bool:
        st.checkbox(label, help=about.help.capitalize(), **bind(name, value, answer))
    elif about.kind is int:
        st.number_input(label, 2, value=None, **bind(name, value, answer))
    else:
        value = ",".join(value) if about.kind is list else value
        value = "; ".join(map("=".join, value)) if about.kind is dict else value
        st.text_input(
            label,
            placeholder=about.metavar if about.kind is dict else "As the files say",
            **bind(name, value or "", lambda text: answer(text.strip() or None)),
        )


def _handedness(space: Uploads, parties: int) -> None:
    def as_kets(choice: str) -> str:
        kets = [HANDEDNESS[arm] for arm in choice.split(",")]
        return f"{kets[0]} on every arm" if len(kets) == 1 else ", then ".join(kets)

    mixed = [",".join(arms) for arms in product(HANDEDNESS, repeat=parties) if len(set(arms)) > 1]
    choices, value = [*HANDEDNESS, *mixed], space.inputs.options.handedness
    st.selectbox(
        OPTIONS["handedness"].label,
        choices + [value] * (value not in (None, *choices)),
        None,
        format_func=as_kets,
        placeholder=f"Taken as {HANDEDNESS['plus']}",
        width=360,
        **bind("handedness", value, partial(space.answer, "handedness")),
    )
