"""An array as a program prints it or takes it: its rows, and what stands around its brackets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import Row
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.states.entries import check_count, complex_number
from witness_engine.states.symmetric import is_long_vector
from witness_engine.states.target import MAX_PARTIES, check_dims, fit_dims

QISKIT_NOTE = "Qiskit's qubit 0 is party 0, the leftmost."

_QUTIP = re.compile(
    r"\s*Quantum object: *dims ?= ?\[\[([\d, ]+)\], ?\[([\d, ]+)\]\](.*)\n\s*Qobj data ?=", re.I
)
_OPENING = re.compile(
    r"\s*+(?:\w+ ?= *+)?(?P<factor>[-\d(][^][{}\n,;]{0,40}?\* *+)?"
    r"(?P<calls>(?:[\w.]+\(\s*+){0,4})\s*+(?=[\[{])"
)
_CONJUGATING = re.compile(r"\b(?:conj|conjugate|ctranspose|adjoint|dag)\(|(?<!\.)['’]", re.I)
_TRANSPOSING = re.compile(r"\b(?:c?transpose|adjoint|dag)\(|['’]|\.T\b", re.I)
_COMBINING = re.compile(r"\b(?:kron|outer|diag|diagm|sqrt|exp|abs|flip\w*|reshape|real|imag)\(")
_FUNCTION_CALL = re.compile(r"(?<=[a-z])\[([^][]{0,100})\]")
_PADDED_BY_NUMPY = re.compile(r"(?<=[\d.]) {1,20}(?=[+-][\d.]+(?:e[+-]\d+)? *j)")


@dataclass(frozen=True)
class Printout:
    """The brackets with their content, and what the text around them does to the array."""

    body: str
    dims: Dims | None = None
    conjugated: bool = False
    transposed: bool = False
    from_qiskit: bool = False

    def applied(self, entries: Array) -> Array:
        entries = entries.conj() if self.conjugated else entries
        entries = entries.T if self.transposed else entries
        return from_qiskit_order(entries, self.dims) if self.from_qiskit else entries


def is_printout(text: str) -> bool:
    return bool(_QUTIP.match(text) or _OPENING.match(text))


def unwrap(text: str) -> Printout:
    if qutip := _QUTIP.match(text):
        is_bra = "bra" in qutip[3]
        sizes = _sizes(qutip[2] if is_bra else qutip[1])
        return Printout("\n" * qutip[0].count("\n") + text[qutip.end() :], sizes, is_bra)
    opening = _OPENING.match(text)
    assert opening is not None
    body = _FUNCTION_CALL.sub(r"(\1)", text[opening.end() :])
    stated = re.search(r"\bdims ?= ?(?:\(([\d, ]+)\)|\[\[([\d, ]+)\][^\n]*\])", body)
    body = body.replace(stated[0], "") if stated else body
    end = max(body.rfind("]"), body.rfind("}")) + 1 or len(body)
    around = opening["calls"] + re.split("[\n#%]", body[end:], maxsplit=1)[0]
    around = re.sub(r"""dtype ?= ?['"][^'"]*['"]|[/*] *[\w.]*sqrt\(""", "", around)
    factor = (opening["factor"] or "1*").strip()[:-1].strip("() ")
    sum_of_arrays = re.search(r"[\]}][)' ]*[-+*/@⊗][^][{}\n]{0,40}[\[{]", body)
    if combining := _COMBINING.search(around) or sum_of_arrays:
        raise InputError(
            f"The array is part of a formula ({quoted(combining[0])}). Give its result."
        )
    if complex_number(factor) == 0:
        raise InputError("The array is multiplied by zero, so it is not a state.")
    return Printout(
        body="\n" * opening[0].count("\n") + body[:end],
        dims=_sizes(stated[1] or stated[2]) if stated else None,
        conjugated=len(_CONJUGATING.findall(around)) % 2 == 1,
        transposed=len(_TRANSPOSING.findall(around)) % 2 == 1,
        from_qiskit=bool(re.search("Statevector|DensityMatrix", around) or (stated and stated[1])),
    )


def from_qiskit_order(entries: Array, dims: Dims | None) -> Array:
    """Qiskit's subsystem 0, of size `dims[0]`, varies fastest. Ours varies slowest."""
    if is_long_vector(entries, dims):
        return entries  # only a symmetric state can be this long, and it has no order
    order = np.arange(len(entries)).reshape(fit_dims(len(entries), dims)[::-1]).T.ravel()
    return entries[np.ix_(*[order] * entries.ndim)]


def stated_dims(sizes: Sequence[int]) -> Dims | None:
    """None for a single system, which says nothing about the parties, and for many qubits."""
    is_long = len(sizes) > MAX_PARTIES and set(sizes) == {2}
    return None if len(sizes) < 2 or is_long else check_dims(list(sizes))


def bracketed_rows(text: str) -> list[Row]:
    """Each innermost pair of brackets is a row, as is each line or `;` inside a lone pair."""
    if "..." in text or "…" in text:
        raise InputError("The array was printed with entries left out (...). Save it whole.")
    check_count(text.count("[") + text.count("{") + text.count(",") + text.count(";"))
    groups = list(re.finditer(r"[\[{]([^][{}]*)[\]}]", text))
    rows, line, counted = [], 1, 0
    for group in groups:
        line, counted = line + text.count("\n", counted, group.start()), group.start()
        for part in group[1].split(";"):
            cells = part.replace('"', "").replace("'", "").split(",")
            if len(cells) == 1:
                cells = _words(part)
            if filled := tuple(" ".join(cell.split()) for cell in cells if cell.strip()):
                rows.append(Row(line, filled))
    check_count(sum(len(row.cells) for row in rows))
    if len(rows) == 1 and "," not in text and "j" not in text:
        return _rows_of_lone_bracket(groups[0][1], rows[0])
    return rows


def _sizes(listed: str) -> Dims | None:
    return stated_dims([int(size[:9]) for size in re.findall(r"\d+", listed)])


def _rows_of_lone_bracket(text: str, whole: Row) -> list[Row]:
    """MATLAB starts a row at a line break, where NumPy only wraps a long vector."""
    rows = [Row(whole.line, tuple(line.split())) for line in text.split("\n") if line.strip()]
    return rows if all(len(row.cells) == len(rows) for row in rows) else [whole]


def _words(text: str) -> list[str]:
    """NumPy pads inside a complex number, as in `0.5 +0.j`, and then every entry ends in j."""
    joined = _PADDED_BY_NUMPY.sub("", text).replace(" j", "j").split()
    return joined if all(word.endswith("j") for word in joined) else text.split()
