"""The wheel, and the script that sets a checkout up."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import run

ROOT = Path(__file__).resolve().parents[1]


def built(version, folder):
    (path,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[version])
    return zipfile.ZipFile(path)


def test_the_wheel_holds_the_dashboard_and_finds_its_gallery(tmp_path):
    with built("standard", tmp_path) as wheel:
        names = set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    patterns = ("app.py", "pages/*.py", "dashboard/**/*.py", ".streamlit/*", "data/**/*.*")
    needed = {path.relative_to(ROOT).as_posix() for x in patterns for path in ROOT.glob(x)}
    assert {name for name in names if "/_app/" in name} == {
        f"witness_engine/_app/{name}" for name in needed
    }
    assert all(name.startswith("witness_engine") for name in names)
    code = "from witness_engine.app_folder import app_folder; print(app_folder())"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    assert Path(found.strip()).samefile(tmp_path / "site" / "witness_engine" / "_app")


def test_an_editable_install_gets_no_copies(tmp_path):
    with built("editable", tmp_path) as wheel:
        assert not [name for name in wheel.namelist() if name.startswith("witness_engine/")]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A checkout whose .venv has a Python, with pip's runs counted in place of run."""

    class Pip:
        installs = 0
        works = True

        def __call__(self, *command, quiet=False):
            self.installs += "install" in command
            return self.works or "install" not in command

    for name in ("requirements.txt", "pyproject.toml", "python"):
        (tmp_path / name).write_text(name)
    paths = {"ROOT": tmp_path, "PYTHON": tmp_path / "python", "STAMP": tmp_path / "stamp"}
    for name, value in {**paths, "succeeds": Pip()}.items():
        monkeypatch.setattr(run, name, value)
    return tmp_path


def test_set_up_installs_again_only_after_a_change(checkout):
    for changed, installs in [(None, 1), (None, 1), ("pyproject.toml", 2), ("requirements.txt", 3)]:
        if changed:
            (checkout / changed).write_text("new")
        run.set_up()
        assert run.succeeds.installs == installs


def test_a_failed_install_is_resumed(checkout):
    run.succeeds.works = False
    with pytest.raises(SystemExit, match="install failed"):
        run.set_up()
    run.succeeds.works = True
    run.set_up()
    assert run.succeeds.installs == 2


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("", "witness_engine app"),
        ("--port 8600", "witness_engine app --port 8600"),
        ("train w:3 -m 3", "witness_engine train w:3 -m 3"),
        ("test -k kets", "pytest --numprocesses=2 -k kets"),
    ],
)
def test_the_words_choose_the_command(words, command):
    assert run.command_for(words.split()) == command.split()
