"""Splitting a typed ket into tokens, with each spelling of a symbol reduced to one."""

import re
import unicodedata
from dataclasses import dataclass

from witness_engine.errors import InputError, quoted

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+\-−]?[0-9]+)?"
_BAR = r"(?:[|∣│｜]|\\[lr]?vert|\\mid|\\\|)"
_ANGLE = r"(?:[>⟩〉\u232a›＞❭]|\\rangle)"
_LABEL = r"[^|∣│｜>⟩〉\u232a›＞❭]{0,300}?"
_BRACED = r"(?:[^{}]|\{[^{}]{0,40}\}){0,300}"
# A subscript names the parties, as in |01⟩_AB.
_SUBSCRIPT = r"(?:_(?P<subscript>\{[^{}]{0,40}\}|[A-Za-z]+|[0-9]+)|(?P<lowered>[₀-₉ₐ-ₜᵢ]+))?"
_TOKEN = re.compile(
    rf"""(?P<skip>\s+|\\[,;:!\ \\]|\\(?:left|right|[bB]igg?[lr]?|q?quad|mathrm|text|rm)(?![a-z])
            |\\[][()]|(?:np|numpy|c?math)\.|[$&~\u200b\u2061\u2062\ufeff])
        |(?:{_BAR}(?P<label>{_LABEL}){_ANGLE}|\\[kK]et\s*\{{(?P<braced>{_BRACED})\}})
            {_SUBSCRIPT}
        |(?P<number>{_NUMBER})
        |(?P<raised>[⁰¹²³⁴-⁹]+)
        |(?P<fraction>[¼-¾⅐-⅞])
        |(?P<word>\\?(?i:sqrt|exp|sin|cos|pi|[dt]?frac|otimes|times|cdot|deg|rad|imath)|\*\*|.)""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    "-": "−–—‐‑",
    "*": ("×", "·", "⋅", "∗", "times", "cdot"),
    "/": "÷⁄∕",
    "^": ("**",),
    "⊗": ("otimes",),
    "i": ("j", "ⅈ", "𝑖", "imath"),
    "e": "ⅇ𝑒",
    "pi": "π𝜋",
    "sqrt": "√",
    "frac": ("dfrac", "tfrac"),
    "°": ("deg",),
}
_SYMBOLS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings} | {
    kind: kind for kind in (*_SPELLINGS, *"+()[]{}", "exp", "sin", "cos", "rad")
}
_LABEL_NOISE = re.compile(r"\\(?:right|[bB]igg?r?|mathrm|text|rm)(?![a-z])|\\[,;:! ]|[{}]")


@dataclass(frozen=True)
class Token:
    """`kind` is `ket`, `number`, `end` or a symbol. `position` counts characters from 0."""

    kind: str
    position: int
    text: str = ""
    subscript: str = ""


def tokenize(text: str, start: int = 0) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text, start):
        position = match.start()
        label = match["braced"] if match["label"] is None else match["label"]
        if label is not None:
            subscript = unicodedata.normalize("NFKC", match["subscript"] or match["lowered"] or "")
            names = re.sub(r"\\[a-z]+|[{}\s,]", "", subscript)
            tokens.append(Token("ket", position, _LABEL_NOISE.sub(" ", label), names))
        elif match["number"]:
            tokens.append(Token("number", position, match["number"].replace("−", "-")))
        elif match["raised"]:
            digits = unicodedata.normalize("NFKC", match["raised"])
            tokens += [Token("^", position), Token("number", position, digits)]
        elif match["fraction"]:
            tokens.append(Token("number", position, str(unicodedata.numeric(match["fraction"]))))
        elif word := match["word"]:
            kind = _SYMBOLS.get(word.removeprefix("\\").lower())
            if kind is None:
                raise ket_error(text, position, _why_unknown(word))
            tokens.append(Token(kind, position))
    return [*tokens, Token("end", len(text))]


def ket_error(text: str, position: int, cause: str) -> InputError:
    rest = text[position:].strip()
    place = f"at character {position + 1} ({quoted(rest, 16)})" if rest else "at its end"
    return InputError(f"The ket does not parse {place}: {cause}.")


def _why_unknown(word: str) -> str:
    if re.fullmatch(_BAR, word):
        return "this | has no closing >"
    if re.fullmatch(_ANGLE, word):
        return "this > has no opening |"
    if word in "<⟨〈":
        return "a ket has no bras; write a mixture as in 0.7|00><00| + 0.3|Φ+><Φ+|"
    if word == ",":
        return "write decimals with a point, as in 0.5"
    if word in "±∓":
        return "choose one sign"
    return "an amplitude can hold numbers, i, pi, e, sqrt, exp, sin and cos, but no other symbols"
