"""What a reader or an analysis has to tell the user. Code reads the fields, never the words."""

from collections.abc import Iterable
from typing import Literal, Self

Level = Literal["info", "warning", "question"]


class Note(str):
    """A sentence, and still the text that programs expect. A warning is shown with the verdict.

    `option` answers it: a keyword, and where one value does, that value after a space. While a
    question is open there is no verdict. `is_left_out` says that it names data that went unused.
    """

    level: Level
    option: str | None
    is_left_out: bool

    def __new__(
        cls, text: str, level: Level = "info", option: str | None = None, is_left_out: bool = False
    ) -> Self:
        note = super().__new__(cls, text)
        note.level, note.option, note.is_left_out = level, option, is_left_out
        return note


def warning(clause: str, option: str | None = None) -> Note:
    return Note(f"Warning: {clause}", "warning", option)


def question(text: str, option: str) -> Note:
    return Note(text, "question", option)


def left_out(what: object, why: str = "", level: Level = "warning") -> Note:
    return Note(f"Left out{', ' * bool(why)}{why}: {what}", level, is_left_out=True)


def as_note(note: str) -> Note:
    """Runs of formats 1 and 2, and programs, give plain text, whose first words were its level."""
    if isinstance(note, Note):
        return note
    level: Level = "warning" if note.startswith(("Warning", "Left out")) else "info"
    return Note(note, level, is_left_out=note.startswith("Left out"))


def is_warning(note: str) -> bool:
    return as_note(note).level != "info"


def open_questions(notes: Iterable[str]) -> list[Note]:
    return [note for note in map(as_note, notes) if note.level == "question"]


def left_out_in(notes: Iterable[str]) -> list[Note]:
    return [note for note in map(as_note, notes) if note.is_left_out]
