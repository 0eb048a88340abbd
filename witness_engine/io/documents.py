"""JSON, and what Python prints, as plain dictionaries and lists. Nothing is evaluated."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from witness_engine.errors import InputError, quoted

MAX_NESTING = 64
MAX_VALUES = 10_000_000
MAX_CONTAINERS = 2_000_000
CAPTION = "caption"

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_TYPOGRAPHY = str.maketrans("‘’“”\u00a0", "''\"\" ")
_CALL = r"[A-Za-z_][\w.]{0,60}\("
# Where data begins. `[INFO]` and `q[0]` are prose.
_OPENING = re.compile(
    rf"""\{{\s*(?:['"(\d}}]|{_CALL}|\w{{1,60}}\s*:)"""
    rf"""|(?<![\w\]])\[\s*(?:['"\[({{]|{_CALL}|[-\d.]+(?:\s*,|[ \n]+[-\d.]+[\s\]]))"""
)
_TOKEN = re.compile(
    r"""(?:[\s,]|\#[^\n]*|//[^\n]*)*+(?:
        (?P<text>[bu]?(?:'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'|"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"))
      | (?P<open>[\[{]|(?:[A-Za-z_][\w.]*+)?\()
      | (?P<close>[\]})])
      | (?P<pair>[:=])
      | (?P<word><[^<>\n]{1,200}>|[^\s,:=\[\]{}()'"]++)
    )""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[-+]?(?:(0|[1-9]\d{0,17})|(?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][-+]?\d+)?)")
_FLAT = re.compile(r"(?:[ \n,:]|\d{1,18}+(?!\d)|'\w*+'){100,}+[\]}]")
_CONSTANTS = {
    "None": None,
    "null": None,
    "True": True,
    "true": True,
    "False": False,
    "false": False,
}
_CLOSING = {"[": "]", "{": "}", "(": ")"}


def load_document(text: str) -> Any:
    """The one JSON value in the text, or else a list of the values that are printed in it.

    Printed values that have text beside them come as `{"caption": text, "": value}`.
    """
    if re.match(r"\s*[\[{]", text) and check_json(text):
        try:
            return json.loads(text, object_pairs_hook=_dictionary)
        except InputError:
            raise
        except ValueError:
            pass  # perhaps Python's spelling; if not, its reader names the line
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    if re.search(r'"[\[{]+""', text):  # a spreadsheet's cell doubles its quotation marks
        text = text.replace('""', '"')
    found = list(_Printout(text).values())
    if not found:
        raise InputError("The file holds no dictionary or list.")
    captions = _captions(text, [(start, end) for start, end, _ in found])
    values = [value for *_, value in found]
    if any(captions):
        values = [{CAPTION: c, "": value} for c, value in zip(captions, values, strict=True)]
    return values if len(values) > 1 else values[0]


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"The file is nested deeper than the limit of {MAX_NESTING} levels.")


def check_size(values: int, containers: int = 0) -> None:
    if values > MAX_VALUES:
        raise InputError(f"The file holds more than the limit of {MAX_VALUES:,} values.")
    if containers > MAX_CONTAINERS:
        raise InputError(
            f"The file holds more than the limit of {MAX_CONTAINERS:,} lists and dictionaries."
        )


def check_json(text: str) -> bool:
    """Checks the limits from the punctuation alone. False if the brackets do not pair up."""
    content = text.encode(errors="replace")
    if b"\\" in content:
        content = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = content.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    check_size(marks.count(b'"') // 2)
    marks = re.sub(rb'"[^"]*"', b"", marks)
    opened = marks.count(b"[") + marks.count(b"{")
    check_size(marks.count(b","), opened)
    brackets = np.frombuffer(marks.translate(None, b',"'), np.uint8)
    if len(brackets) != 2 * opened:
        return False
    check_nesting(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))
    return True


def _dictionary(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The usual readers keep the last of two equal keys, and would lose counts in silence."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        for key, value in pairs:
            if entries[key] != value:
                raise InputError(f"A dictionary has the key {quoted(key)} twice.")
    return entries


class _Printout:
    """Python's spelling of data. `Counter(x)`, `array(x)` and `np.int64(x)` all stand for x."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = self.count = self.containers = 0

    def values(self) -> Iterator[tuple[int, int, Any]]:
        while opening := _OPENING.search(self.text, self.position):
            self.position = opening.start() + 1
            value = self._container(opening[0][0], 1)
            yield opening.start(), self.position, value

    def _container(self, opening: str, depth: int) -> Any:
        self.containers += 1
        check_nesting(depth)
        check_size(self.count, self.containers)
        if opening in "[{" and (flat := self._long_and_flat(opening)) is not None:
            return flat
        start, key = self.position, None
        items: list[Any] = []
        pairs: list[tuple[str, Any]] = []
        while token := _TOKEN.match(self.text, self.position):
            self.position, kind = token.end(), token.lastgroup
            spelled = token[kind or 0]
            if kind == "close":
                if spelled != _CLOSING[opening[-1]] or key is not None:
                    break
                if opening == "{" and items:
                    raise self._fault(f"{quoted(items[0])} lacks its key or its value", start)
                return _build_container(opening, items, pairs)
            if kind == "pair":
                if not items or key is not None or opening == "[":
                    break
                key = _key(items.pop())
                continue
            if kind == "text":
                value = spelled[1:-1] if spelled[0] in "'\"" else spelled[2:-1]
            elif kind == "open":
                value = self._container(spelled, depth + 1)
            else:
                value = self._word(spelled)
            self.count += 1
            if self.count > MAX_VALUES:
                check_size(self.count)
            if key is None:
                items.append(value)
            else:
                pairs.append((key, value))
                key = None
        if token is None and not self.text[self.position :].strip(", \t\n"):
            raise self._fault(f"{opening[-1]} is never closed, so the file is cut off", start)
        raise self._fault("The brackets or quotation marks do not pair up", self.position)

    def _long_and_flat(self, opening: str) -> Any:
        """Shots and counts differ from JSON only in their quotes, and its reader is far quicker."""
        if not (inside := _FLAT.match(self.text, self.position)):
            return None
        check_size(count := self.count + inside[0].count(","))
        try:
            value = json.loads(opening + inside[0].replace("'", '"'), object_pairs_hook=_dictionary)
        except json.JSONDecodeError:
            return None
        self.position, self.count = inside.end(), count
        return value

    def _word(self, word: str) -> Any:
        if number := _NUMBER.fullmatch(word):
            return int(word) if number[1] else float(word)
        if word in ("...", "…"):
            raise self._fault("The printout was shortened with …; save all of it", self.position)
        return _CONSTANTS.get(word, word)

    def _fault(self, cause: str, position: int) -> InputError:
        line = self.text.count("\n", 0, position) + 1
        return InputError(f"Line {line}: {cause}.")


def _build_container(opening: str, items: list[Any], pairs: list[tuple[str, Any]]) -> Any:
    if opening == "{" or (pairs and not items):
        return _dictionary(pairs)
    if opening.startswith("defaultdict") and items:
        return items[-1]
    return items[0] if len(opening) > 1 and len(items) == 1 else items


def _key(value: Any) -> str:
    """A tuple of bits becomes `0,1`."""
    return ",".join(map(_key, value)) if isinstance(value, list) else str(value)


def _captions(text: str, spans: list[tuple[int, int]]) -> list[str]:
    """The words beside each value or just above it, and on a second line the heading over those."""
    ends = [0, *(end for _, end in spans)]
    starts = [*(start for start, _ in spans), len(text)]
    gaps = [
        re.sub(rf"(?:{_CALL}(?:<[^<>]*>,\s*)?)+$", "", text[end:start][-2000:]).split("\n")
        for end, start in zip(ends, starts, strict=True)
    ]
    captions, heading = [], ""
    for index in range(len(spans)):
        before, after = gaps[index], gaps[index + 1]
        trailing = after[0] if len(after) > 1 or index == len(spans) - 1 else ""
        above = before[:-1] if index == 0 else before[1:-1]
        lines = (f"{before[-1]} {trailing}", *reversed(above))
        worded = [line.strip(" \t,;:=\"'()#`")[:100] for line in lines if re.search(r"\w", line)]
        heading = worded[1] if len(worded) > 1 else heading
        captions.append(f"{worded[0]}\n{heading}".strip() if worded else "")
    return captions
