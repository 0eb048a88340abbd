import shutil
from zipfile import ZipFile

import pytest

from tests.released.pins import RELEASES


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    """Each release in turn, unless the test names its own with `pins.each`."""
    return request.param


@pytest.fixture
def files(release, tmp_path, monkeypatch):
    """Work in a copy of the released files."""
    monkeypatch.chdir(shutil.copytree(release.folder / "files", tmp_path / "files"))


@pytest.fixture
def released_store(release, witness_home, files):
    """The test's store is a copy of the one that the release wrote."""
    with ZipFile(release.folder / "home.zip") as archive:
        archive.extractall(witness_home)
