import csv
import io

import numpy as np
import pytest

from witness_engine import InputError, state
from witness_engine.exports import export_witness, formats_for, pauli_terms
from witness_engine.exports.symmetric import pauli_classes
from witness_engine.numerics.linalg import random_kets, random_unitary
from witness_engine.states import SymmetricState
from witness_engine.states.bloch import axis_basis
from witness_engine.training.baselines.ghz import ghz_stabiliser_witness
from witness_engine.witness.forms.symmetric import symmetric_witness


def random_symmetric(qubits):
    rng = np.random.default_rng(qubits)
    target = SymmetricState(amplitudes=random_kets(rng, qubits + 1))
    return symmetric_witness(target, random_unitary(rng, 2, 3), rng.normal(size=(3, qubits + 1)), 2)


def test_pauli_classes_are_the_coefficients_of_the_whole_matrix():
    witness = random_symmetric(4)
    classes = pauli_classes(witness)
    assert len(classes) == 35
    for word, value in pauli_terms(witness.expanded()).items():
        assert classes[tuple(map(word.count, "XYZ"))] == pytest.approx(value)


def test_the_pauli_classes_of_32_qubits_keep_their_tiny_coefficients():
    classes = pauli_classes(ghz_stabiliser_witness(state("ghz:32")))
    assert set(classes) == {(32, 0, 0), *((0, 0, z) for z in range(0, 33, 2))}
    assert classes[0, 0, 16] / classes[32, 0, 0] == pytest.approx(2**-30, rel=1e-6)


def test_the_table_of_axes_rebuilds_the_operator():
    witness = random_symmetric(5)
    rows = list(csv.DictReader(io.StringIO(export_witness(witness, "axes").decode("utf-8-sig"))))
    angles = np.radians([[float(r["polar_deg"]), float(r["azimuth_deg"])] for r in rows[::6]])
    weights = np.reshape([float(row["weight"]) for row in rows], (3, 6))
    rebuilt = symmetric_witness(witness.target, [axis_basis(*a) for a in angles], weights, 0)
    assert rebuilt.operator == pytest.approx(witness.operator)


def test_a_large_witness_offers_only_what_needs_no_matrix():
    witness = ghz_stabiliser_witness(state("ghz:32"))
    assert formats_for(witness) == ["json", "latex", "axes", "pauli-classes"]
    assert "1 & $90.0000$ & $0.0000$" in export_witness(witness, "latex").decode()
    for name in ("numpy", "qiskit", "pauli"):
        with pytest.raises(InputError, match=r"needs the full matrix.*pauli-classes"):
            export_witness(witness, name)
    with pytest.raises(InputError, match="for symmetric witnesses"):
        export_witness(random_symmetric(3).expanded(), "axes")
