"""Which setting a circuit measured, as far as the keys and the fields around its counts say."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from witness_engine.io.documents import CAPTION
from witness_engine.reading.nested.tree import Node
from witness_engine.states.axes import named_axes, tilted_setting_in

_NAMES_A_SETTING = re.compile(
    r"(?i)bas[ie]s(?!_?gates)|setting|pauli|observable|measurement|ax[ei]s"
)
_NAMES_A_CIRCUIT = re.compile(rf"(?i)name|label|circuit|tag|title|key|{CAPTION}")
_PAULI = re.compile(r"(?<![A-Z])[XYZ]+(?![A-Za-z])|(?<![A-Za-z])[xyz]+(?![A-Za-z])")
_SPELLED_OUT = re.compile(r"(?i)(?<![a-z])[xyz](?:['\"]?[\s,_⊗*/-]{1,2}['\"]?[xyz])+(?![a-z])")
_NUMBERED_LETTERS = re.compile(r"(?i)(?<![a-z])(?:[xyz]\d\d?[\s,_*]?){2,}")
_NUMBERED = re.compile(r"(?i)(?<![a-z\d])(?:(mub)[ _-]?|s|setting[ _]?)(\d{1,4})(?![a-z\d])")


class Named(NamedTuple):
    """`levels` are the positions in the path that go with the setting, and so vary with it.

    `rest` is what the name says besides.
    """

    setting: str
    levels: tuple[int, ...]
    rest: str = ""


def setting_at(node: Node, widths: Collection[int] = (), *, by_digits: bool = True) -> Named | None:
    """The nearest name of a setting. A Pauli word must fit one of the `widths`, if any is known."""
    letters: list[tuple[str, int]] = []
    index, alone = None, True
    for place in node.upwards():
        level = len(place.path) - 1
        found = [in_name for text in _texts(place, alone, widths) if (in_name := _in_text(text))]
        if len(singles := [word for word, _ in found if len(word) == 1]) > 1:
            found.append(("".join(singles), ""))
        for word, rest in found:
            if len(word) > 1 and (not widths or len(named_axes(word)) in (0, 1, *widths)):
                return Named(word, (level,), rest)
        if len(singles) == 1:
            letters.insert(0, (singles[0], level))
        if by_digits and isinstance(place.key, str) and re.fullmatch(r"\d{1,4}", place.key):
            index = index or Named(f"s{int(place.key)}", (level,))
        alone &= isinstance(place.key, str)
    if len(letters) == 1 and widths:
        return Named(letters[0][0] * max(widths), (letters[0][1],))
    if len(letters) > 1 and len(letters) in widths:
        axes, levels = zip(*letters, strict=True)
        return Named("".join(axes), levels)
    return index


def setting_in(text: str) -> str | None:
    """`XY` for `bell_xy`, `X,Y` or `X0 Y1`. Also `s3` and `mub3`, and a lone letter."""
    return (_in_text(text) or (None,))[0]


def circuit_name(node: Node) -> str:
    """The text that the nearest record gives as its name."""
    for place in node.upwards():
        for key, value in place.facts.items():
            if isinstance(value, str) and _NAMES_A_CIRCUIT.search(key):
                return value.split("\n")[0]
        if isinstance(place.key, int):
            break
    return ""


def _texts(place: Node, alone: bool, widths: Collection[int]) -> list[str]:
    """A record's mere name counts only if the record is `alone`, with no list of others inside."""
    texts = []
    for key, value in sorted(place.facts.items()):
        if _NAMES_A_SETTING.search(key) and isinstance(value, str):
            texts.append(value)
        elif key.lower() == "setting" and type(value) is int:
            texts.append(f"s{value}")
    if isinstance(place.value, dict) and len(place.value) < 100:
        metadata = place.value.get("metadata")
        entries = place.value | (metadata if isinstance(metadata, dict) else {})
        listed = [
            value for key, value in islice(entries.items(), 200) if _NAMES_A_SETTING.search(key)
        ]
        indices = entries.get("m_idx")
        if isinstance(indices, list) and all(n in (0, 1, 2) for n in indices):
            listed.append(["ZXY"[int(n)] for n in indices])  # as Qiskit's tomography numbers them
        texts += [word for word in map(_word, listed) if len(word) in widths]
    for key, value in place.facts.items() if alone else ():
        if isinstance(value, str) and _NAMES_A_CIRCUIT.search(key) and value not in texts:
            texts += value.split("\n")
    if isinstance(place.value, list) and len(place.value) == 2:  # as in dict.items()
        texts.append(first if isinstance(first := place.value[0], str) else _word(first))
    if isinstance(place.key, str):
        return [*texts, place.key]
    return [*texts, *_beside(place, widths)]


def _beside(place: Node, widths: Collection[int]) -> list[str]:
    """The entry at the same position in a list of settings that runs beside the results."""
    assert place.parent and isinstance(place.key, int)
    size = len(place.parent.value)
    for above in place.parent.upwards():
        for key, names in islice(above.value.items(), 100) if isinstance(above.value, dict) else ():
            telling = _NAMES_A_SETTING.search(key) or _NAMES_A_CIRCUIT.search(key)
            if telling and isinstance(names, list) and len(names) == size:
                name = names[place.key]
                if isinstance(name, str) and (len(name) > 1 or size not in widths):
                    return [name]
                if word := _word(name):
                    return [word]
    return []


def _word(letters: object) -> str:
    if not isinstance(letters, list) or len(letters) > 64:
        return ""
    return "".join(letters) if all(letter in tuple("XYZxyz") for letter in letters) else ""


@lru_cache(maxsize=4096)
def _in_text(text: str) -> tuple[str, str] | None:
    """The one setting that the text names, and the rest of the text."""
    if "@" in text and (tilted := tilted_setting_in(text[:2000])):
        return tilted
    text = _NUMBERED_LETTERS.sub(lambda match: _in_order(match[0]), text[:200])
    text = _SPELLED_OUT.sub(lambda match: re.sub("(?i)[^xyz]", "", match[0]), text)
    words = {word.upper() for word in _PAULI.findall(text)}
    if longer := {word for word in words if len(word) > 1}:
        return (longer.pop(), _PAULI.sub("", text)) if len(longer) == 1 else None
    if len(numbered := _NUMBERED.findall(text)) == 1:
        stem, number = numbered[0]
        return f"{stem.lower() or 's'}{int(number)}", _NUMBERED.sub("", text)
    bare = re.sub(
        r"(?i)bas[ie]s|counts?|meas\w*?(?=_|\b)|results?|all|[\W_]|\bin\b|\bfor\b", "", text
    )
    return (bare.upper(), "") if bare.upper() in tuple("XYZ") else None


def _in_order(numbered: str) -> str:
    pairs = sorted((int(n), letter) for letter, n in re.findall(r"(?i)([xyz])(\d+)", numbered))
    return "".join(letter for _, letter in pairs) + " "
