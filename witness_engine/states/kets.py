"""A recursive-descent parser for kets as people type them. No text is ever evaluated.

sum     = term {("+" | "-") term}
term    = signed {["*" | "/" | "⊗"] signed}
signed  = {"+" | "-"} power
power   = atom ["°" | "rad"] ["^" signed]
atom    = number | "i" | "pi" | "e" | ket | "(" sum ")" | function argument | "frac" atom atom
"""

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Dims
from witness_engine.states import dicke_kets
from witness_engine.states.ket_labels import (
    Amplitudes,
    LabelError,
    label_factors,
    levels_used,
    tensor,
)
from witness_engine.states.ket_tokens import Token, ket_error, tokenize
from witness_engine.states.symmetric import MAX_GHZ_QUBITS, MAX_SYMMETRIC_QUBITS
from witness_engine.states.target import MAX_DIMENSION, MAX_PARTIES, State, is_too_large

MAX_KET_LENGTH = 50_000
MAX_DEPTH = 50

_NAME_LENGTH = 60
_CONSTANTS = {"i": 1j, "pi": math.pi, "e": math.e}
_FUNCTIONS = {"sqrt": cmath.sqrt, "exp": cmath.exp, "sin": cmath.sin, "cos": cmath.cos}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_STARTS_ATOM = {"number", "ket", "frac", *_CONSTANTS, *_FUNCTIONS, *_BRACKETS}
# What is left of terms that cancel, relative to their size, is rounding and not a state.
_CANCELLED = 1e-14


def looks_like_ket(text: str) -> bool:
    return bool(re.search(r"[|∣│｜>⟩〉]|\\(?:[kK]et\s*\{|rangle)", text))


def typed_name(text: str) -> str:
    """What a state is called that has no name but its text."""
    name = " ".join(text.split())
    return name if len(name) <= _NAME_LENGTH else name[: _NAME_LENGTH - 1] + "…"


def ket_state(text: str, dims: Dims | None = None) -> State:
    """The normalised state of a ket such as `|001> + i|110>`.

    Without `dims`, each party has as many levels as the ket uses on it, and at least two.
    """
    if len(text) > MAX_KET_LENGTH:
        raise InputError(f"A ket can have at most {MAX_KET_LENGTH:,} characters.")
    amplitudes = _Parser(text, dims).parse()
    if not _parties(amplitudes):
        raise InputError("The text is a number, with no ket such as |01> in it.")
    if _parties(amplitudes) < 2:
        raise InputError("The ket has one party, but entanglement needs at least two.")
    if not any(amplitudes.values()):
        raise InputError("The ket is zero, so it is not a state.")
    needed = levels_used(amplitudes)
    name = typed_name(text)
    if len(needed) > MAX_PARTIES and dims is None:
        return dicke_kets.large_state(amplitudes, name)
    notes: tuple[str, ...] = ()
    if dims is None and len(set(needed)) > 1:
        notes = (f"The ket is read with dims {','.join(map(str, needed))}. Give dims for others.",)
    dims = dims or needed
    if len(dims) != len(needed) or any(n > size for n, size in zip(needed, dims, strict=True)):
        raise InputError(f"The ket needs dims {list(needed)}, so it does not fit {list(dims)}.")
    vector = np.zeros(dims, complex)
    for levels, amplitude in amplitudes.items():
        vector[levels] = amplitude
    return replace(State.from_vector(vector, dims, name), notes=notes)


def amplitude(text: str) -> complex:
    """The value of an expression with no ket in it, such as `-i/sqrt(2)`."""
    value = _Parser(text, None).parse()
    if _parties(value):
        raise InputError("Expected a number, not a ket.")
    return value[()]


class _Parser:
    def __init__(self, text: str, dims: Dims | None) -> None:
        self.text, self.dims = text, dims
        # A pasted formula often has a name in front, as in |ψ⟩ = …, and a full stop behind.
        name = re.match(r"[^=]{0,60}=", text)
        start = name.end() if name and not re.search(r"[>⟩]\s*[-+−]", name[0]) else 0
        self.tokens = tokenize(text.rstrip(".,;$ \t\r\n"), start)
        self.index = self.depth = 0

    def parse(self) -> Amplitudes:
        value = self._sum()
        if self._next.kind != "end":
            closes = self._next.kind in _BRACKETS.values()
            raise self._error("this bracket was never opened" if closes else "expected + or -")
        return value

    @property
    def _next(self) -> Token:
        return self.tokens[self.index]

    def _take(self, *kinds: str) -> Token | None:
        if self._next.kind not in kinds:
            return None
        self.index += 1
        return self.tokens[self.index - 1]

    def _error(self, cause: str, token: Token | None = None) -> InputError:
        return ket_error(self.text, (token or self._next).position, cause)

    def _sum(self) -> Amplitudes:
        first = self.index
        total = dict(self._term())
        parties = self._subscripts(first)
        while self._next.kind in ("+", "-"):
            first, start = self.index, self._next
            term = self._term()
            if parties and self._subscripts(first) not in ("", parties):
                raise self._error("write the parties in the same order in every term", start)
            if _parties(term) != _parties(total):
                counts = f"{_describe(total)} to {_describe(term)}"
                raise self._error(f"this adds {counts}", start)
            for levels, amplitude in term.items():
                added = total.get(levels, 0) + amplitude
                total[levels] = 0 if _size(added) < _CANCELLED * _size(amplitude) else added
            is_large = _parties(total) > MAX_PARTIES
            self._check({levels: total[levels] for levels in term} if is_large else total, start)
        return total

    def _term(self) -> Amplitudes:
        """Products and quotients go from left to right, so `1/2|00>` is half of the ket."""
        value = self._signed()
        while True:
            start = self._next
            if self._take("/"):
                factor = self._calculate(lambda x: 1 / x, start, self._divisor())
            elif self._take("*", "⊗"):
                factor = self._signed()
                ends = self._next.kind not in (*_STARTS_ATOM, "*", "/")
                if start.kind == "⊗" and ends and not _parties(factor):
                    raise self._error("write a tensor power as in |0>^{⊗3}", start)
            elif start.kind == "number" and self.tokens[self.index - 1].kind in ("number", "ket"):
                raise self._error("a sign or an operator is missing before this number")
            elif start.kind in _STARTS_ATOM:
                factor = self._signed()
            else:
                return value
            value = self._product(value, factor, start)

    def _subscripts(self, first: int) -> str:
        """The party names read since the token `first`, in order of appearance."""
        names = "".join(token.subscript for token in self.tokens[first : self.index])
        return "".join(dict.fromkeys(names))

    def _divisor(self) -> Amplitudes:
        """In 1/2√2 and 1/2i, people disagree on how much is below the line."""
        value = self._signed()
        last, following = self.tokens[self.index - 1], self._next
        touches = following.position == last.position + len(last.text)
        if last.kind == "number" and (
            following.kind in ("sqrt", "pi") or (following.kind == "i" and touches)
        ):
            raise self._error("add brackets to show whether this is above or below the line")
        return value

    def _signed(self) -> Amplitudes:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign.kind == "-"
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self._error(f"it is nested more than {MAX_DEPTH} deep")
        value = self._power()
        self.depth -= 1
        return {levels: -x for levels, x in value.items()} if negative else value

    def _power(self) -> Amplitudes:
        base = self._atom()
        if degrees := self._take("°"):
            base = self._calculate(lambda x: x * math.pi / 180, degrees, base)
        self._take("rad")
        caret = self._take("^")
        if caret is None:
            return base
        if _parties(base):
            return self._tensor_power(base, caret)
        bracketed, first = self._next.kind in _BRACKETS, self.index
        exponent = self._signed()
        if not bracketed and {"i", "pi"} & {self.tokens[self.index - 1].kind, self._next.kind}:
            raise self._error("put the whole exponent in brackets, as in e^(i pi/4)", caret)
        if base[()] == math.e:
            self._require_unit(exponent.get((), 0).imag, first, caret)
        return self._calculate(pow, caret, base, exponent)

    def _tensor_power(self, ket: Amplitudes, caret: Token) -> Amplitudes:
        opening = self._take(*_BRACKETS)
        count = self._take("⊗") and self._take("number")
        if not count or not re.fullmatch("[1-9][0-9]{0,2}", count.text):
            raise self._error("the only power of a ket is a tensor power, as in |0>^{⊗3}", caret)
        if opening:
            self._close(opening)
        if copies := dicke_kets.many_copies(ket, int(count.text)):
            return self._check(copies, caret)
        value = ket
        for _ in range(int(count.text) - 1):
            value = self._product(value, ket, caret)
        return value

    def _atom(self) -> Amplitudes:
        token = self._take(*_STARTS_ATOM)
        if token is None:
            raise self._error("expected a number or a ket such as |01>")
        if token.kind == "number":
            return self._check({(): complex(float(token.text))}, token)
        if token.kind == "ket":
            return self._ket(token)
        if token.kind in _CONSTANTS:
            return {(): complex(_CONSTANTS[token.kind])}
        if token.kind in _BRACKETS:
            value = self._sum()
            self._close(token)
            return value
        if token.kind == "frac":
            above, below = self._argument(token), self._argument(token)
            return self._product(above, self._calculate(lambda x: 1 / x, token, below), token)
        first, argument = self.index, self._argument(token)
        number = argument.get((), 0)
        if token.kind != "sqrt":
            self._require_unit(number.imag if token.kind == "exp" else number.real, first, token)
        return self._calculate(_FUNCTIONS[token.kind], token, argument)

    def _require_unit(self, angle: float, first: int, token: Token) -> None:
        """Past a full turn, an angle that was typed with no π is likelier to be in degrees."""
        kinds = {read.kind for read in self.tokens[first : self.index]}
        if abs(angle) > 6.3 and not kinds & {"pi", "°", "rad"}:
            raise self._error(
                f"the angle is ambiguous: write {abs(angle):g}° (or deg) for degrees, or "
                f"{abs(angle):g} rad for radians",
                token,
            )

    def _argument(self, function: Token) -> Amplitudes:
        """Only a root may go without brackets: `cos π/8` has two readings, `√3/2` has one."""
        token = self._next
        if function.kind == "frac" and token.kind == "number" and re.match(r"\d\d", token.text):
            # TeX reads \frac12 one digit at a time.
            self.tokens[self.index] = Token("number", token.position + 1, token.text[1:])
            return {(): complex(token.text[0])}
        bare = function.kind in ("sqrt", "frac") and token.kind in ("number", "pi")
        if token.kind not in _BRACKETS and not bare:
            raise self._error(f"put the argument of {function.kind} in brackets", function)
        return self._atom()

    def _close(self, opening: Token) -> None:
        if not self._take(_BRACKETS[opening.kind]):
            raise self._error("this bracket is never closed", opening)

    def _ket(self, token: Token) -> Amplitudes:
        if token.subscript.lower() in ("x", "y"):
            raise self._error("a subscript names a party, not a basis: use +, -, R and L", token)
        try:
            if named := dicke_kets.named_ket(token.text):
                return named
            value, *factors = label_factors(token.text, self.dims)
            equal = all(factor == value for factor in factors)
            if equal and (copies := dicke_kets.many_copies(value, len(factors) + 1)):
                return copies
        except LabelError as error:
            raise self._error(str(error), token) from None
        for factor in factors:
            value = self._product(value, factor, token)
        return value

    def _product(self, left: Amplitudes, right: Amplitudes, token: Token) -> Amplitudes:
        levels = [*levels_used(left), *levels_used(right)]
        if is_too_large(levels) and not dicke_kets.can_multiply(left, right):
            raise self._too_large(token)
        return self._check(tensor(left, right), token)

    def _calculate(
        self, function: Callable[..., complex], token: Token, *arguments: Amplitudes
    ) -> Amplitudes:
        if any(map(_parties, arguments)):
            raise self._error("this needs a number, not a ket", token)
        # A zero's sign picks the side of a branch cut, so −1 − 0i would have the root −i.
        numbers = [complex(x[()].real + 0.0, x[()].imag + 0.0) for x in arguments]
        try:
            return self._check({(): function(*numbers)}, token)
        except ZeroDivisionError:
            raise self._error("this divides by zero", token) from None
        except (OverflowError, ValueError):
            raise self._error("this number is too large", token) from None

    def _check(self, value: Amplitudes, token: Token) -> Amplitudes:
        if not all(map(cmath.isfinite, value.values())):
            raise self._error("this number is too large", token)
        if is_too_large(levels_used(value)) and not dicke_kets.are_qubits(value):
            raise self._too_large(token)
        return value

    def _too_large(self, token: Token) -> InputError:
        limit = (
            f"{MAX_DIMENSION} ({MAX_PARTIES} qubits). Two parties can have 32 levels each, and a "
            f"state that is symmetric under swaps of its qubits can have {MAX_SYMMETRIC_QUBITS}, "
            f"or {MAX_GHZ_QUBITS} if it is a GHZ state"
        )
        return self._error(f"the total dimension goes above the limit of {limit}", token)


def _parties(value: Amplitudes) -> int:
    return len(next(iter(value)))


def _size(number: complex) -> float:
    """Unlike abs, this cannot overflow."""
    return max(abs(number.real), abs(number.imag))


def _describe(value: Amplitudes) -> str:
    count = _parties(value)
    return f"a ket of {count} {'party' if count == 1 else 'parties'}" if count else "a plain number"
