import csv
import io
import re
import runpy
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import Pauli, Statevector

from tests.examples import bell_witness, random_witness
from witness_engine import InputError, Setting, load_witness, save_witness, state
from witness_engine.exports import (
    export_witness,
    formats_for,
    pauli_terms,
    to_latex,
    to_sparse_pauli_op,
)
from witness_engine.numerics.linalg import PAULI_BASES
from witness_engine.states.qasm import load_circuit


@pytest.fixture
def file(tmp_path):
    save_witness(bell_witness(), tmp_path / "bell.json")
    return tmp_path / "bell.json"


def test_the_bell_witness_has_its_textbook_terms():
    expected = {"II": 0.25, "XX": -0.25, "YY": 0.25, "ZZ": -0.25}
    assert pauli_terms(bell_witness()) == pytest.approx(expected)
    assert r"0.25\,II - 0.25\,XX + 0.25\,YY" in to_latex(bell_witness())


def test_the_pauli_table_adds_up_to_the_operator_with_party_0_on_the_left(rng):
    witness = random_witness(rng, (2, 2, 2))
    total = sum(
        float(row["coefficient"]) * reduce(np.kron, [Pauli(x).to_matrix() for x in row["pauli"]])
        for row in csv.DictReader(io.StringIO(export_witness(witness, "pauli").decode()))
    )
    np.testing.assert_allclose(total, witness.operator, atol=1e-13)


def test_qiskit_gets_the_same_value_on_a_lopsided_circuit(rng, tmp_path):
    witness = random_witness(rng, (2, 2, 2))
    program = "qreg q[3]; ry(0.7) q[0]; s q[0]; cx q[0], q[1]; rx(2) q[2];"
    (tmp_path / "w.py").write_bytes(export_witness(witness, "qiskit"))
    for operator in (to_sparse_pauli_op(witness), runpy.run_path(tmp_path / "w.py")["witness"]):
        value = Statevector(load_circuit(program)).expectation_value(operator)
        assert value == pytest.approx(witness.expectation(state(program).matrix))


def test_qudits_have_a_matrix_but_no_pauli_words(rng):
    witness = random_witness(rng, (3, 2))
    assert formats_for(witness) == ["json", "latex", "numpy"]
    assert (np.load(io.BytesIO(export_witness(witness, "numpy"))) == witness.operator).all()
    with pytest.raises(InputError, match="need qubits"):
        export_witness(witness, "qiskit")


def test_the_latex_tables_are_enough_to_rebuild_the_operator(rng):
    witness = random_witness(rng, (3, 2), count=3)
    text = to_latex(witness)
    kets = {}
    for *place, ket in re.findall(r"(\d) & (\d) & (\d) & \\raggedright \$(.*)\$", text):
        amplitudes = re.findall(r"([-+]? ?[^ |]+)\|\d\\rangle", ket.replace("+ ", ""))
        kets[tuple(map(int, place))] = [complex(x.replace("i", "j")) for x in amplitudes]
    total = float(re.search(r"W = (\S+)\\,I", text)[1]) * np.eye(6, dtype=complex)
    for first, second, weights in re.findall(r"(?m)^  (\d)(\d) & (.*)", text):
        for m, weight in enumerate(re.findall(r"\$(.*?)\$", weights)):
            ket = np.kron(kets[m, 0, int(first)], kets[m, 1, int(second)])
            total += float(weight) * np.outer(ket, ket.conj())
    np.testing.assert_allclose(total, witness.operator, atol=2e-4)


def test_latex_names_a_pauli_basis_only_in_its_own_order():
    swapped = Setting((PAULI_BASES["Y"] * 1j, PAULI_BASES["X"][:, ::-1]), np.ones(4))
    text = to_latex(replace(bell_witness(), settings=(swapped,)))
    assert "$Y = +1, -1$" in text
    assert "$X = " not in text


def test_a_name_stays_text():
    witness = replace(bell_witness(), name='"""\\input{secret}')
    assert "\\input" not in to_latex(witness)
    assert b"secret" not in export_witness(witness, "qiskit")


def test_the_command_picks_the_format_from_the_suffix(cli, file):
    result = cli("export", file, "--out", file.with_suffix(".npy"), "--json")
    assert (result.status, result.json["format"], result.json["status"]) == (0, "numpy", "proved")
    assert (np.load(file.with_suffix(".npy")) == bell_witness().operator).all()
    assert cli("export", file, "--format", "LaTeX").out == to_latex(load_witness(file))


def test_an_invalid_witness_is_exported_as_invalid(cli, file):
    save_witness(replace(bell_witness(), offset=0.1), file)
    result = cli("export", file, "--format", "latex")
    assert result.status == 1
    assert "invalid" in result.err
    assert "Status: invalid" in result.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--format"),
        (["--out", "w.doc"], "does not show the format"),
        (["--format", "numpy"], "needs --out"),
        (["--format", "latex", "--out", "bell.json"], "would be lost"),
    ],
)
def test_a_bad_command_writes_nothing(cli, file, flags, cause, monkeypatch):
    monkeypatch.chdir(file.parent)
    result = cli("export", file, *flags)
    assert (result.status, cause in result.err) == (2, True)
    assert [load_witness(path).status for path in file.parent.iterdir()] == ["proved"]
