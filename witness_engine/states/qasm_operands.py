"""Slices, sets and joins of OpenQASM registers, such as `q[0:2]`, `q[{0, 2}]` and `a ++ b`.

The reference parser reads their syntax. It takes milliseconds a statement, so plain gates and
operands never reach it, and every number in its tree is still left to the bounded evaluator.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr
from functools import lru_cache
from io import StringIO
from typing import Any

from witness_engine.errors import InputError, quoted

MAX_SELECTION_LENGTH = 100

Registers = Mapping[str, Sequence[int]]


def pick_members(text: str, registers: Registers, number: Callable[[str], float]) -> Sequence[int]:
    """The members that the expression picks. `number` evaluates an index."""
    import openqasm3
    from openqasm3 import ast

    def index(node: Any, size: int) -> int:
        return checked_index(number(openqasm3.dumps(node)), size, text)

    def members(node: Any) -> Sequence[int]:
        match node:
            case ast.Identifier(name=name) if name in registers:
                return registers[name]
            case ast.Concatenation(lhs=left, rhs=right):
                return [*members(left), *members(right)]
            case ast.IndexExpression(collection=whole, index=ast.DiscreteSet(values=values)):
                pool = members(whole)
                return [pool[index(value, len(pool))] for value in values]
            case ast.IndexExpression(collection=whole, index=[ast.RangeDefinition() as span]):
                pool = members(whole)
                step = number(openqasm3.dumps(span.step)) if span.step else 1
                if not step or step % 1:
                    raise InputError(f"the step of {quoted(text)} must be whole, and not 0")
                ends = (0, len(pool) - 1) if step > 0 else (len(pool) - 1, 0)
                first = index(span.start, len(pool)) if span.start else ends[0]
                last = index(span.end, len(pool)) if span.end else ends[1]
                # Unlike Python's, a range includes its end.
                return [pool[k] for k in range(first, last + (1 if step > 0 else -1), int(step))]
            case ast.IndexExpression(collection=whole, index=[single]):
                pool = members(whole)
                return [pool[index(single, len(pool))]]
        raise InputError(f"{quoted(text)} is not a declared qubit or register")

    if not (picked := members(_tree(text))):
        raise InputError(f"{quoted(text)} is empty")
    return picked


def checked_index(index: float, size: int, text: str) -> int:
    """The place from 0 that an index stands for. A negative one counts from the end."""
    if not -size <= index < size or index % 1:
        raise InputError(f"{quoted(text)} is outside its register")
    return int(index) % size


@lru_cache(maxsize=256)
def _tree(text: str) -> Any:
    import openqasm3

    if len(text) > MAX_SELECTION_LENGTH:
        raise InputError(f"a slice or a set can have at most {MAX_SELECTION_LENGTH} characters")
    try:
        with redirect_stderr(StringIO()):  # ANTLR prints its complaint as well
            (alias,) = openqasm3.parse(f"let _ = {text};").statements
    except Exception:  # the parser lets through whatever ANTLR raises
        raise InputError(f"{quoted(text)} is not a declared qubit or register") from None
    return getattr(alias, "value", None)
