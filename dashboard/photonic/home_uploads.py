"""Files that were dropped on the home page, on their way to a verdict."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NoReturn

from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import go_to, in_address, put_in_address
from dashboard.address import WITNESS
from dashboard.photonic.files import take_uploads
from dashboard.photonic.workspace import Workspace, open_workspace, start_afresh
from witness_engine import Witness
from witness_engine.errors import InputError
from witness_engine.reading import FileContents, suggested_projectors
from witness_engine.statistics import DEVICE


def analyse(uploads: Sequence[UploadedFile]) -> NoReturn:
    """Open a new run with these files.

    A witness among them judges them. Files that say what was measured get a fitted one, since the
    witness that was last on show may be for another state. Other files need that one, or a choice.
    """
    start_afresh(from_home=True)
    followed, space = in_address(WITNESS), open_workspace(linked=False)
    put_in_address(WITNESS, None)
    take_uploads(space, uploads)
    if not in_address(WITNESS) and any(map(_names_a_setting, _readings(space))):
        put_in_address(WITNESS, followed)
    go_to("photonic")


def allow_for_a_device(space: Workspace, witness: Witness | None) -> None:
    """The home page is not told the platform, and a file may show it only after a question."""
    inputs = space.inputs
    if not space.from_home or inputs.apparatus is not None or inputs.readout_percent is not None:
        return
    readings = _readings(space)
    if any(reading.lists_shots or reading.sparse for reading in readings):
        space.change(apparatus="device")
    elif _any_like(r"[XYZ]+_", (t.label for r in readings for t in r.tallies)):
        # A table of bits may come from either platform, so the faults of both are allowed for.
        space.change(readout_percent=DEVICE.readout_percent)
    elif readings and witness and witness.apparatus and witness.apparatus.readout_percent:
        space.change(readout_percent=witness.apparatus.readout_percent)


def _readings(space: Workspace) -> list[FileContents]:
    return [found for found in space.readings().values() if isinstance(found, FileContents)]


def _names_a_setting(reading: FileContents) -> bool:
    """Whether its counts go by a witness's numbered settings."""
    with suppress(InputError):  # the page asks what is open
        if _any_like(r"s\d+_", suggested_projectors(reading, {}).values()):
            return True
    settings = [tally.setting for tally in reading.tallies] + [s.setting for s in reading.sparse]
    return any(isinstance(setting, int) for setting in settings)


def _any_like(start: str, labels: Iterable[str]) -> bool:
    return any(re.match(start, label) for label in labels)
