"""An install without the libraries that lack a wheel on some systems."""

import sys

import pytest

from witness_engine import InputError, optional
from witness_engine.app_folder import app_folder

EXAMPLES = app_folder() / "data" / "examples"


@pytest.fixture(autouse=True)
def bare_install(monkeypatch, tmp_path):
    monkeypatch.setattr(optional, "InputError", InputError)  # conftest.py makes it a skip
    for library in optional.NAMES:
        monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    rows = (f"{a}{b},{400 + 7 * n + m}" for n, a in enumerate("HVDA") for m, b in enumerate("HVDA"))
    (tmp_path / "run.csv").write_text("\n".join(["projector,counts", *rows]))


@pytest.mark.parametrize(
    ("words", "library"),
    [
        (["train", "bell", "-m", 2, "--method", "adversarial"], "TensorFlow"),
        (["train", "bell", "-m", 2, "--method", "eigenstates"], "TensorFlow"),
        (["verify", EXAMPLES / "witness.json", "--dmso"], "TensorFlow"),
        (["limit", "w:3"], "CVXPY"),
        (["analyze", "--fit", "run.csv"], "CVXPY"),
        (["read", "run.h5"], "h5py"),
    ],
)
def test_what_needs_a_missing_library_says_so(cli, words, library):
    result = cli(*words)
    assert result.status == 2
    assert f"needs {library}, which is not installed" in result.err


def test_training_and_the_verdict_need_none_of_them(cli):
    assert cli("train", "bell", "-m", 2, "--json").json["noise_tolerance"] >= 0.499
    result = cli("analyze", EXAMPLES / "witness.json", EXAMPLES / "low-background", "--json")
    assert result.json["verdict"] == "entangled"
