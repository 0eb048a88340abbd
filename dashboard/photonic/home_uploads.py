"""Files that were dropped on the home page, on their way to a verdict."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import go_to, in_address, put_in_address
from dashboard.address import WITNESS
from dashboard.photonic.files import take_uploads
from dashboard.photonic.workspace import Workspace, open_workspace, start_afresh
from witness_engine.errors import InputError
from witness_engine.reading import FileContents, suggested_projectors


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


def _readings(space: Workspace) -> list[FileContents]:
    return [found for found in space.readings().values() if isinstance(found, FileContents)]


def _names_a_setting(reading: FileContents) -> bool:
    """Whether its counts go by a witness's numbered settings."""
    with suppress(InputError):  # the page asks what is open
        if any(re.match(r"s\d+_", label) for label in suggested_projectors(reading, {}).values()):
            return True
    settings = [tally.setting for tally in reading.tallies] + [s.setting for s in reading.sparse]
    return any(isinstance(setting, int) for setting in settings)
