"""The model of large GHZ states, the sweep that uses it, and circuits for any vendor."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

from witness_engine import (
    InputError,
    fidelity_witness,
    ibm,
    save_witness,
    stabiliser_witness,
    train,
)
from witness_engine.ibm.circuits.size_plan import plan_sizes, replan_sizes, tree_of
from witness_engine.ibm.simulation.pauli_model import PauliModel
from witness_engine.ibm.simulation.wide_simulator import WideSimulator
from witness_engine.numerics.linalg import kron


@pytest.mark.parametrize("name", ["fake_torino", "fake_quebec"])
def test_the_model_agrees_with_aer_and_waiting_only_costs(name):
    device = ibm.fake_device(name)
    plan = plan_sizes(device, ibm.SizeOptions(sizes=[7]))
    witness, (preparation, routed) = plan.witnesses[7], plan.prepared[7]
    model, aer = (
        PauliModel(device, tree_of(preparation, routed), False),
        WideSimulator(routed, zz_khz=0),
    )
    for slot in plan.slots:
        exact = np.bincount(np.bitwise_count(np.arange(128)), aer.chances(plan.circuit(slot)))
        assert np.abs(model.chances(witness)[slot.setting] - exact).sum() / 2 < 0.02
    assert model.value(witness) < replace(model, decay=True).value(witness) < 0


def test_the_default_sweep_goes_on_until_the_device_fails():
    sweep = ibm.simulate_sizes(
        ibm.SizeOptions(backend="fake_fez", witness="stabiliser", qubits=range(80, 156))
    )
    sweep = ibm.load_sweep(ibm.save_sweep(sweep).id)
    clear = [p.size for p in sweep.points if p.reading.value < -5 * p.reading.std_error]
    assert sweep.points[-1].reading.verdict == "not detected"
    assert sweep.largest_proved + 1 in sweep.groups and sweep.largest_proved >= max(clear) - 2
    assert any("Pauli errors" in note for note in sweep.notes)


def test_the_whole_device_can_be_laid_out_simulated_and_sent():
    options = ibm.SizeOptions(backend="fake_fez", sizes=[36, 140], witness="stabiliser", shots=100)
    sweep = ibm.simulate_sizes(options)
    assert sweep.points[-1].reading.verdict == "not detected"
    again = replan_sizes(sweep, ibm.fake_device("fake_fez"))
    assert {again.device_circuit(slot).num_clbits for slot in again.slots} == {36, 140}


def chances_of(program):
    circuit = qasm2.loads(program, strict=True).remove_final_measurements(inplace=False)
    return Statevector(circuit).reverse_qargs().probabilities()


WITNESSES = {
    "lopsided": lambda: fidelity_witness("0.6|001> + 0.48i|110> - 0.64|011>"),
    "ghz": lambda: fidelity_witness("|0>^{⊗9} + 1.5 e^(0.7i)|1>^{⊗9}"),
    "repeated": lambda: train("ghz:13", bases="Z,X,X"),
}


@pytest.mark.parametrize("name", WITNESSES)
def test_the_circuits_come_back_with_no_mapping(name, cli, tmp_path, rng):
    witness, file, out = WITNESSES[name](), tmp_path / "w.json", tmp_path / "circuits.zip"
    save_witness(witness, file)
    assert cli("circuits", file, "--out", out, "--json").json["circuits"] == len(witness.settings)
    counts, qubits = {}, len(witness.dims)
    with zipfile.ZipFile(out) as archive:
        for member in reversed(archive.namelist()):
            drawn = rng.multinomial(3000, chances_of(archive.read(member).decode()))
            as_qiskit = {f"{k:0{qubits}b}"[::-1]: int(drawn[k]) for k in np.flatnonzero(drawn)}
            counts[member.removesuffix(".qasm")] = as_qiskit
    (data := tmp_path / "counts.json").write_text(json.dumps(counts))
    flags = "--bit-order", "qiskit", "--for", "device", "--json"
    found = cli("analyze", file, data, *flags).json
    assert found["value"] == pytest.approx(
        witness.shot_model.value(0), abs=4 * found["std_error"] + 1e-9
    )
    if name == "ghz":  # these names hold the axes too
        assert cli("analyze", "--fit", data, *flags).json["verdict"] == "entangled"


def test_each_circuit_has_borns_chances():
    witness = WITNESSES["lopsided"]()
    for setting, program in zip(
        witness.settings, ibm.openqasm_circuits(witness).values(), strict=True
    ):
        born = np.abs(witness.target.vector @ kron(setting.bases).conj()) ** 2
        assert chances_of(program) == pytest.approx(born, abs=1e-7)


def test_256_qubits_take_eight_layers_and_qudits_are_refused():
    circuit = qasm2.loads(ibm.openqasm_circuits(stabiliser_witness("ghz:256"))["s1_90@0"])
    assert (circuit.num_qubits, circuit.depth(lambda gate: gate.name == "cx")) == (256, 8)
    with pytest.raises(InputError, match="qubits"):
        ibm.openqasm_circuits(fidelity_witness("max-entangled:3"))
