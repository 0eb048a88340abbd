"""The errors that the engine raises on purpose. Their messages are written for the user."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral


class WitnessError(Exception):
    """Base of every error whose message can be shown as it is."""


class InputError(WitnessError, ValueError):
    """The input cannot be used. The message names the cause."""


class AmbiguousInputError(InputError):
    """The input has several readings. The keyword argument `option` chooses among `choices`."""

    def __init__(self, message: str, *, option: str, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)


class UnrecognisedError(AmbiguousInputError):
    """The file's columns need their roles, through `columns`. Another `option` is a second way."""


class UnreadableError(InputError):
    """A file was refused. If it `has_parts`, another choice among them may get past that."""

    has_parts = False


class NoWitnessError(WitnessError):
    """The search found no witness. This never shows that the state is separable."""


@contextmanager
def refusing(*, has_parts: bool = False) -> Iterator[None]:
    """A complaint becomes the refusal of a file. A question stays a question."""
    try:
        yield
    except AmbiguousInputError:
        raise
    except InputError as error:
        refusal = UnreadableError(str(error))
        refusal.has_parts = has_parts
        raise refusal from None


def quoted(text: object, limit: int = 40) -> str:
    """A user's value as a short one-line quotation, for use in a message."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[: limit - 1] + "…")


def check_whole(value: object, name: str, least: int, most: float = math.inf) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of {least} or more" if math.isinf(most) else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, not {quoted(value)}.")
