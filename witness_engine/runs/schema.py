"""The stored form of a record, key by key, so that renaming a field changes no stored run."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, get_args

import numpy as np

from witness_engine.errors import quoted
from witness_engine.notes import Level, Note, as_note


@dataclass(frozen=True)
class Schema:
    """`read` raises KeyError, TypeError or ValueError on JSON of another shape.

    `write` raises TypeError on a value that could not be read back.
    """

    read: Callable[[Any], Any]
    write: Callable[[Any], Any] = lambda value: value


def _checked(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise TypeError(f"{quoted(value)} is not of the type {types[0].__name__}")
    return value


def plain(*types: type) -> Schema:
    return Schema(
        lambda value: _checked(value, *types),
        lambda value: _checked(value.item() if isinstance(value, np.generic) else value, *types),
    )


def one_of(*choices: str) -> Schema:
    return Schema(lambda value: choices[choices.index(value)])


def optional(inner: Schema) -> Schema:
    return Schema(
        lambda value: None if value is None else inner.read(value),
        lambda value: None if value is None else inner.write(value),
    )


def listed(inner: Schema, container: type = tuple) -> Schema:
    return Schema(
        lambda values: container(map(inner.read, _checked(values, list))),
        lambda values: list(map(inner.write, values)),
    )


def keyed(inner: Schema) -> Schema:
    return Schema(
        lambda values: {key: inner.read(value) for key, value in _checked(values, dict).items()},
        lambda values: {key: inner.write(value) for key, value in values.items()},
    )


def record(cls: Any, blank: dict[str, Any] | None = None, /, **keys: Any) -> Schema:
    """A dataclass. Each stored key has a schema, or `(field, schema)` if the field's name differs.

    A key that is absent takes the field's default, so fields can be added. Those in `blank` are
    kept elsewhere, and are read as given there.
    """
    layout = {key: kind if isinstance(kind, tuple) else (key, kind) for key, kind in keys.items()}
    covered = {name for name, _ in layout.values()} | set(blank or ())
    if unmatched := covered ^ {field.name for field in fields(cls)}:
        raise TypeError(f"The stored form of {cls.__name__} does not match in {unmatched}.")

    def read(document: Any) -> Any:
        items = _checked(document, dict).items()
        return cls(**blank or {}, **{layout[key][0]: layout[key][1].read(v) for key, v in items})

    def write(value: Any) -> dict[str, Any]:
        return {key: kind.write(getattr(value, name)) for key, (name, kind) in layout.items()}

    return Schema(read, write)


TEXT, FLAG, WHOLE, NUMBER = plain(str), plain(bool), plain(int), plain(int, float)
MAYBE_TEXT, MAYBE_NUMBER = optional(TEXT), optional(NUMBER)


def _read_note(stored: Any) -> Note:
    if isinstance(stored, str):
        return as_note(stored)
    level = one_of(*get_args(Level)).read(stored["level"])
    option, is_left_out = MAYBE_TEXT.read(stored["option"]), stored.get("is_left_out", False)
    return Note(TEXT.read(stored["text"]), level, option, FLAG.read(is_left_out))


NOTES = listed(Schema(_read_note, lambda note: {"text": str(note), **vars(as_note(note))}))
