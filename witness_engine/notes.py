"""What a reader or an analysis has to tell the user. Code reads the fields, never the words."""

from typing import Literal, Self

Level = Literal["info", "warning"]


class Note(str):
    """A sentence, and still the text that programs expect. A warning is shown with the verdict.

    `option` answers it: a keyword, and where one value does, that value after a space.
    """

    level: Level
    option: str | None

    def __new__(cls, text: str, level: Level = "info", option: str | None = None) -> Self:
        note = super().__new__(cls, text)
        note.level, note.option = level, option
        return note


def warning(clause: str, option: str | None = None) -> Note:
    return Note(f"Warning: {clause}", "warning", option)


def left_out(what: object, why: str = "") -> Note:
    return Note(f"Left out{', ' * bool(why)}{why}: {what}", "warning")


def as_note(note: str) -> Note:
    """Runs of formats 1 and 2, and programs, give plain text, whose first words were its level."""
    if isinstance(note, Note):
        return note
    return Note(note, "warning" if note.startswith(("Warning", "Left out")) else "info")


def is_warning(note: str) -> bool:
    return as_note(note).level == "warning"
