"""A layout: how one lab writes its files, saved so that the next file is read the same way."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from witness_engine.errors import InputError, quoted
from witness_engine.io.files import read_limited, write_atomically
from witness_engine.io.tabular import decode_text
from witness_engine.reading.lab_files import LabFile, ReadOptions, naming
from witness_engine.reading.options import OPTIONS
from witness_engine.reading.readers import file_parts

FORMAT = 1
MAX_LAYOUT_BYTES = 2**20

KIND = "layout"
_KEYS = {name: option.kind for name, option in OPTIONS.items() if not option.for_one_file}


@dataclass(frozen=True, kw_only=True)
class FileLayout:
    """`headings` are those of the table that it was made for, by which the next one is known."""

    options: ReadOptions
    name: str = ""
    headings: tuple[str, ...] = ()

    def under(self, chosen: ReadOptions) -> ReadOptions:
        """The layout's answers, except where `chosen` gives its own."""
        answers = {key: getattr(chosen, key) or getattr(self.options, key) for key in _KEYS}
        roles, taken = dict(self.options.columns), dict(chosen.columns).values()
        if chosen.counts_column:
            roles = {role: name for role, name in roles.items() if not role.startswith("counts")}
        if chosen.seconds_column:
            roles.pop("seconds", None)
        kept = {role: name for role, name in roles.items() if name not in taken}
        answers["columns"] = kept | dict(chosen.columns)
        return replace(chosen, **answers)

    def over(self, chosen: ReadOptions) -> ReadOptions:
        """The layout's answers, in place of any that were given for the same questions."""
        return replace(chosen, **{key: getattr(self.options, key) for key in _KEYS})

    def fits(self, headings: Sequence[str]) -> bool:
        return bool(headings) and [*map(str.casefold, headings)] == [
            *map(str.casefold, self.headings)
        ]

    def to_dict(self) -> dict[str, Any]:
        answers = {key: getattr(self.options, key) for key in _KEYS}
        answers |= {"columns": dict(self.options.columns), "settings": [*self.options.settings]}
        answers["parts"] = dict(self.options.parts)
        about = {"format": FORMAT, "kind": KIND, "name": self.name, "headings": [*self.headings]}
        return about | {key: answer for key, answer in answers.items() if answer}

    def to_json(self) -> bytes:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False).encode() + b"\n"


def layout_for(file: LabFile, options: ReadOptions, name: str = "") -> FileLayout:
    """These answers, with the headings of the file that they were given for."""
    parts = file_parts(file, options)
    chosen = [part for part in parts if part.name == options.sheet] or parts
    return FileLayout(options=options, name=name, headings=tuple(chosen[0].names if chosen else ()))


def layout_from_json(content: bytes) -> FileLayout:
    if len(content) > MAX_LAYOUT_BYTES:
        raise InputError(f"A layout can be at most {MAX_LAYOUT_BYTES >> 20} MB.")
    try:
        document = json.loads(decode_text(content))
    except (ValueError, RecursionError):
        raise InputError("The file is not a layout: it is not valid JSON.") from None
    return layout_from_dict(document)


def load_layout(path: str | os.PathLike[str]) -> FileLayout:
    content = read_limited(path, MAX_LAYOUT_BYTES)
    with naming(os.fspath(path)):
        return layout_from_json(content)


def save_layout(layout: FileLayout, path: str | os.PathLike[str]) -> None:
    write_atomically(path, layout.to_json())


def layout_from_dict(document: Any) -> FileLayout:
    if not isinstance(document, dict) or document.get("kind", KIND) != KIND:
        raise InputError("The file is not a layout.")
    if document.get("format") != FORMAT:
        raise InputError(
            f"The layout has format {quoted(document.get('format'))}, but this version reads "
            f"format {FORMAT}."
        )
    types = _KEYS | {"format": int, "kind": str, "name": str, "headings": list}
    for key, value in document.items():
        if key not in types:
            raise InputError(f"The file is not a layout: it has the key {quoted(key)}.")
        if value is not None and not isinstance(
            value, int | float if types[key] is float else types[key]
        ):
            raise InputError(f"The layout's {key} cannot be {quoted(value)}.")
    return FileLayout(
        options=ReadOptions(**{key: document[key] for key in _KEYS if document.get(key)}),
        name=document.get("name") or "",
        headings=tuple(map(str, document.get("headings") or ())),
    )
