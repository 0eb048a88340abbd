"""No command writes over the data or the witness that it reads."""

import pytest

from witness_engine.photonics.examples import FOLDER


@pytest.mark.parametrize(
    "words",
    [
        "analyze witness.json tomography.csv --csv tomography.csv",
        "analyze witness.json tomography.csv --state-out witness.json",
        "analyze --fit tomography.csv --out ./tomography.csv",
        "read tomography.csv --save-layout tomography.csv",
        "baseline bell.qasm --out bell.qasm",
        "plates witness.json --sheet witness.json",
    ],
)
def test_an_output_may_not_replace_an_input(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    files = {name: (FOLDER / name).read_bytes() for name in ("witness.json", "tomography.csv")}
    files["bell.qasm"] = b"qreg q[2]; h q[0]; cx q[0], q[1];"
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    done = cli(*words.split())
    assert (done.status, "would be lost" in done.err) == (2, True)
    assert all((tmp_path / name).read_bytes() == content for name, content in files.items())
