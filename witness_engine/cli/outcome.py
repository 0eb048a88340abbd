"""The result of a subcommand. It stands alone, so that starting one needs no NumPy."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """What a command prints, as text and under `--json`, and its exit status."""

    text: str
    data: dict[str, Any] = field(default_factory=dict)
    status: int = 0
