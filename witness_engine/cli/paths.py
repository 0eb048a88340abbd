"""The paths on a command line: which may hold a witness, and which may be written."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from witness_engine import counts
from witness_engine.errors import InputError
from witness_engine.io import check_writable


def check_outputs(*paths: str | None, sparing: Sequence[str] = ()) -> None:
    """Refuse, before any work, a path that cannot be written or is one of the inputs to spare."""
    for path in filter(None, paths):
        check_writable(path)
        if any(_is_same_file(path, given) for given in sparing):
            raise InputError(f"Cannot write {path}: this command reads it, and it would be lost.")


def check_witness_output(path: str | None, inputs: Sequence[str]) -> None:
    """A witness may take the place of a witness, but of no other input."""
    replaced = [name for name in inputs if path and _is_same_file(path, name)]
    check_outputs(path, sparing=[name for name in replaced if not may_be_witness(Path(name))])


def may_be_witness(path: Path) -> bool:
    """True also of a file that is empty, cut short or unreadable."""
    try:
        if path.is_dir():
            return False
        with path.open("rb") as file:
            start = file.read(counts.MAX_FILE_BYTES).replace(b"\0", b"")
    except (OSError, ValueError):
        return True
    return not start.strip() or b'"rules_out"' in start


def _is_same_file(first: str, second: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(first).samefile(second)
    return False
