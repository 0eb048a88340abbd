"""A heavy library loads only on the path that needs it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
HEAVY = {"altair", "cvxpy", "pandas", "qiskit", "scipy", "streamlit", "tensorflow"}
COMMAND = "from witness_engine.cli import main; assert main({!r}.split()) == {}"
GALLERY_FILE = min((ROOT / "data" / "gallery").glob("*.json")).relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    ("code", "allowed"),
    [
        ("import witness_engine", set()),
        ("from witness_engine import state; state('|01> + i|10>'); state('[1, 0, 0, 1]')", set()),
        (COMMAND.format("train ghz:40 -m 2 --out w.json", 2), set()),
        (COMMAND.format(f"export {GALLERY_FILE} --format qiskit", 0), set()),
        ("from witness_engine import state, train; train(state('bell'), 2)", {"scipy"}),
        (
            "from tests.apptest import open_page; open_page('home'); open_page('design')",
            {"altair", "pandas", "streamlit"},
        ),
    ],
    ids=["import", "states", "refusal", "export", "train", "first pages"],
)
def test_what_a_path_loads(code, allowed):
    program = f"{code}\nimport sys; print('\\n', *sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert HEAVY & set(done.stdout.splitlines()[-1].split()) <= allowed


@pytest.mark.parametrize(
    ("library", "allowed"),
    [("streamlit", set()), ("dashboard", set()), ("tensorflow", {"training/published"})],
)
def test_which_parts_of_the_engine_import_a_library(library, allowed):
    package, folders = ROOT / "witness_engine", set()
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            if library in (name.split(".")[0] for name in names):
                folders.add(path.parent.relative_to(package).as_posix())
    assert folders == allowed
