"""Mixed states as people type them: by shares, as a sum of projectors, or as `werner:0.8`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.states.kets import MAX_KET_LENGTH, amplitude, typed_name
from witness_engine.states.row_labels import labelled_basis
from witness_engine.states.spellings import standard_spelling
from witness_engine.states.symmetric import require_dense
from witness_engine.states.target import State

MAX_TERMS = 256

# Reads one pure part, with the dims if they are known.
Reader = Callable[[str, Dims | None], State]

_SHARE = re.compile(r"(?:^|[+,;\n])\s*+(\d{1,3}(?:\.\d*)?) ?% *\*? *(?:of )?")
_NOISE = re.compile(r"(?i:(?:white )?noise|identity|(?:maximally )?mixed)|[I𝟙](?: ?/ ?\d+)?")
_WERNER = re.compile(r"\s*werner(?: state)?\b[ :(]*(?:p ?= ?)?([^()]{0,40})\)?\s*", re.IGNORECASE)
_OUTER = r"\|(?P<ket>[^|<>⟨⟩]{1,40})[>⟩] ?[<⟨](?P<bra>[^|<>⟨⟩]{1,40})\|"
_OPERATOR = re.compile(rf"(?:{_OUTER}|[I𝟙](?=\s*(?:/|[-+−]|$)))(?:\s*/\s*(?P<divisor>[\d.]+))?")
_EXAMPLE = "as in 0.8|Φ+><Φ+| + 0.2 I/4, or give shares: 80% phi+ + 20% noise"


def is_mixture(text: str) -> bool:
    by_shares = _SHARE.match(text) and len(re.findall("%", text)) == len(_SHARE.findall(text))
    is_short = len(text) <= MAX_KET_LENGTH
    return is_short and bool(by_shares or _WERNER.fullmatch(text) or re.search(_OUTER, text))


def mixed_state(text: str, dims: Dims | None, read: Reader) -> State:
    """`80% ghz:3 + 20% noise`, `0.8|Φ+><Φ+| + 0.2 I/4` or `werner:0.8`."""
    if werner := _WERNER.fullmatch(text):
        return _werner(werner[1], dims, read)
    build = _by_shares if _SHARE.match(text) else _by_projectors
    matrix, dims, notes = build(text, dims, read)
    target = State.from_matrix(matrix, dims, typed_name(text))
    return replace(target, notes=(*dict.fromkeys(notes), *target.notes))


def _werner(share: str, dims: Dims | None, read: Reader) -> State:
    try:
        weight = amplitude(share.replace("%", "/100"))
    except InputError:
        weight = -1
    if weight.imag or not 0 <= weight.real <= 1:
        raise InputError("Write werner:p, where p is the singlet's share, from 0 to 1.")
    singlet, p = read("bell:psi-", dims), weight.real
    note = f"This Werner state is {100 * p:g}% of the singlet Ψ−, and the rest is white noise."
    return State(singlet.with_noise(1 - p), singlet.dims, f"werner:{p:g}", (note,))


def _by_shares(text: str, dims: Dims | None, read: Reader) -> tuple[Array, Dims, list[str]]:
    fields = _SHARE.split(text)[1:]
    shares, texts = [float(x) / 100 for x in fields[::2]], [x.strip() for x in fields[1::2]]
    if abs(sum(shares) - 1) > 0.011:  # thirds are typed as 33%
        raise InputError(f"The shares add up to {100 * sum(shares):g}%, not to 100%.")
    parts, dims = _on_common_dims([x for x in texts if not _NOISE.fullmatch(x)], dims, read)
    size = int(np.prod(dims))
    matrices = (parts[x].matrix if x in parts else np.eye(size) / size for x in texts)
    total = sum(share * matrix for share, matrix in zip(shares, matrices, strict=True))
    return np.asarray(total) / sum(shares), dims, [n for p in parts.values() for n in p.notes]


def _by_projectors(text: str, dims: Dims | None, read: Reader) -> tuple[Array, Dims, list[str]]:
    text = re.sub(r"^[^=|]{0,20}=", "", text).strip()
    terms = list(_OPERATOR.finditer(text))
    if not terms or len(terms) > MAX_TERMS or terms[-1].end() < len(text):
        raise InputError(f"Write at most {MAX_TERMS} terms, each with its own weight, {_EXAMPLE}.")
    labels = list(dict.fromkeys(x for term in terms for x in term.group("ket", "bra") if x))
    vectors, dims = _vectors(labels, dims, read)
    total, start = np.zeros((int(np.prod(dims)),) * 2, complex), 0
    for term in terms:
        weight = _weight(text[start : term.start()], term["divisor"], is_first=start == 0)
        if term["ket"]:
            total += weight * np.outer(vectors[term["ket"]], vectors[term["bra"]].conj())
        else:
            total += weight * np.eye(len(total))
        start = term.end()
    return total, dims, []


def _weight(before: str, divisor: str | None, *, is_first: bool) -> complex:
    factor = before.strip().rstrip("*·× ")
    try:
        if not is_first and not re.match("[-+−]", factor):
            raise InputError("no sign")
        weight = amplitude(f"({factor}{'1' * (factor in ('', '+', '-', '−'))})/{divisor or 1}")
    except InputError:
        raise InputError(f"{quoted(before)} is not a term's weight. Write it {_EXAMPLE}.") from None
    if max(abs(weight.real), abs(weight.imag)) > 1e100:
        raise InputError(f"The weight {quoted(before)} is too large.")
    return weight


def _vectors(labels: list[str], dims: Dims | None, read: Reader) -> tuple[dict[str, Array], Dims]:
    """A label is that of a ket, or the name of a family."""
    texts = [f"|{x}>" if labelled_basis([x]) else standard_spelling(x) for x in labels]
    parts, dims = _on_common_dims(texts, dims, read)
    vectors = {label: parts[text].vector for label, text in zip(labels, texts, strict=True)}
    if mixed := [label for label, vector in vectors.items() if vector is None]:
        raise InputError(f"{quoted(mixed[0])} is not a pure state.")
    return {label: np.asarray(vector) for label, vector in vectors.items()}, dims


def _on_common_dims(
    texts: Sequence[str], dims: Dims | None, read: Reader
) -> tuple[dict[str, State], Dims]:
    """`|00>` beside `|22>` is a state of qutrits."""
    if not texts or len(texts) > MAX_TERMS:
        raise InputError(f"A mixture needs 1 to {MAX_TERMS} states besides the noise.")
    parts = {text: read(text, dims) for text in texts}
    if len({part.parties for part in parts.values()}) > 1:
        raise InputError("The states of the mixture differ in their number of parties.")
    require_dense(parts[texts[0]].parties, "A mixture")
    common = tuple(map(max, zip(*(part.dims for part in parts.values()), strict=True)))
    return {x: p if p.dims == common else read(x, common) for x, p in parts.items()}, common
