"""A visitor's files and answers. They live in the session, not in widgets, so they outlast both
a bad file and a visit to another page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard import friendly_errors
from witness_engine.errors import InputError
from witness_engine.reading import FileContents, LabFile, ReadOptions, read_file
from witness_engine.runs import Inputs


@dataclass
class Uploads:
    """`inputs` holds every upload, readable or not. `mapping` is one that is being tried out."""

    inputs: Inputs = field(default_factory=Inputs)
    mapping: ReadOptions | None = None
    headings: tuple[tuple[LabFile, ReadOptions], list[Sequence[str]]] | None = None  # a cache
    _readings: dict[tuple[LabFile, ReadOptions], FileContents | InputError] = field(
        default_factory=dict
    )

    def change(self, **changes: Any) -> None:
        self.inputs = replace(self.inputs, **changes)
        if "options" in changes:
            self.mapping = None

    def choose(self, **changes: Any) -> None:
        self.change(choices=replace(self.inputs.choices, **changes))

    def answer(self, option: str, value: Any) -> None:
        self.change(options=replace(self.inputs.options, **{option: value}))

    def read(self, file: LabFile, options: ReadOptions) -> FileContents:
        return read_file(file, options)

    def readings(self) -> dict[LabFile, FileContents | InputError]:
        """What each file holds, or why it cannot be read. No file is read twice."""
        keys = [(file, self.inputs.options) for file in self.inputs.files]
        self._readings = {key: self._readings.get(key) or self._tried(*key) for key in keys}
        return {file: reading for (file, _), reading in self._readings.items()}

    def _tried(self, file: LabFile, options: ReadOptions) -> FileContents | InputError:
        try:
            return self.read(file, options)
        except InputError as error:
            return error


def bind(name: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and hand what the user enters to `apply`."""
    key = f"files/{name}"
    st.session_state[key] = value

    def changed() -> None:
        with friendly_errors():
            apply(st.session_state[key])

    return {"key": key, "on_change": changed}
