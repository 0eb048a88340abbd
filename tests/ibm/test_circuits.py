import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from qiskit import QuantumCircuit, qasm3, transpile

from tests.examples import bell_witness, random_state
from tests.ibm.loopback import sampled_bits
from tests.ibm.witnesses import noiseless_line, random_observable
from witness_engine import InputError, State, state
from witness_engine.ibm.circuits.circuit_plan import plan_circuits
from witness_engine.ibm.circuits.preparation import prepare, prepared_vector, recognise_hypergraph
from witness_engine.ibm.circuits.routing import route
from witness_engine.ibm.devices import fake_device
from witness_engine.ibm.options import SweepOptions
from witness_engine.numerics.linalg import outcome_probabilities, random_kets


@pytest.mark.parametrize(
    ("name", "cnots"),
    [
        ("bell:psi-", 1),
        ("ghz:6", 5),
        ("|0010> + 2i|1111>", 2),
        ("w:5", 8),
        ("dicke:5:4", 8),
        ("dicke:4:2", 11),
        ("dicke:6:2", 48),
        ("cluster:5", 4),
        ("hypergraph:3", 6),
        ("hypergraph:4:012,23,1", 7),
    ],
)
def test_families_get_short_and_right_circuits(name, cnots):
    vector = state(name).vector
    circuit = prepare(vector)
    assert abs(np.vdot(prepared_vector(circuit), vector)) == pytest.approx(1)
    plain = transpile(circuit, basis_gates=["u", "cx"], optimization_level=2, seed_transpiler=0)
    assert plain.count_ops()["cx"] <= cnots


def test_party_0_is_qubit_0():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    assert prepared_vector(circuit) == pytest.approx(np.eye(8)[0b100])


@given(st.sets(st.frozensets(st.integers(0, 4), min_size=1), min_size=1, max_size=6))
@settings(max_examples=30)
def test_a_hypergraph_is_recognised_whatever_its_phase(edges):
    wanted = tuple(sorted(tuple(sorted(edge)) for edge in edges))
    name = "hypergraph:5:" + ",".join("".join(map(str, edge)) for edge in wanted)
    assert recognise_hypergraph(np.exp(0.7j) * state(name).vector) == wanted


@given(st.integers(0, 2**32), st.integers(2, 4), st.floats(0, 0.9))
@settings(max_examples=15)
def test_any_state_is_prepared(seed, qubits, sparseness):
    rng = np.random.default_rng(seed)
    vector = random_kets(rng, 2**qubits)
    vector[1:][rng.random(2**qubits - 1) < sparseness] = 0
    vector /= np.linalg.norm(vector)
    assert abs(np.vdot(prepared_vector(prepare(vector)), vector)) == pytest.approx(1)


def test_chosen_qubits_are_connected_and_better_than_most():
    device = fake_device("fake_quebec")
    routed = route(prepare(state("hypergraph:3").vector), device, idle_us=8)
    assert len(routed.part.links) == 2
    assert max(routed.part.links.values()) < np.median(list(device.links.values()))
    assert np.mean(routed.readout_errors) < np.median(device.readout_errors)
    again = route(prepare(state("hypergraph:3").vector), device, qubits=routed.qubits)
    assert (again.circuit, again.wires) == (routed.circuit, routed.wires)


@pytest.mark.parametrize(
    ("device", "target", "qubits", "message"),
    [
        ("fake_manila", "ghz:6", None, "needs 6 qubits, but fake_manila has only 5"),
        ("fake_quebec", "ghz:3", [0, 1], "needs 3 qubits, but 2 were chosen"),
        ("fake_quebec", "bell", [0, 127], "has no qubit 127"),
        ("fake_quebec", "bell", [0, 2], "not connected"),
        ("fake_quebec", "bell", [12, 11], "gate between qubits 12 and 11 of fake_quebec is faulty"),
        ("fake_quebec", "bell", [4, 15], "Qubit 15 of fake_quebec is faulty"),
        ("fake_nowhere", "bell", None, "no simulated device"),
    ],
)
def test_unusable_qubits(device, target, qubits, message):
    with pytest.raises(InputError, match=message):
        route(prepare(state(target).vector), fake_device(device), qubits=qubits)


def test_couplings_with_different_gates_prepare_the_right_state(rng):
    device, (ket,) = fake_device("fake_cairo"), random_kets(rng, 1, 8)
    ecr, cx = ({frozenset(on) for on in device.target[gate]} for gate in ("ecr", "cx"))
    links = device.links.keys()
    qubits = next(sorted(a | b) for a in links - ecr for b in links - cx if a & b)
    routed = route(prepare(ket), device, qubits=qubits)
    assert {"ecr", "cx"} <= routed.on_device(routed.circuit).count_ops().keys()
    made = prepared_vector(routed.circuit).reshape(2, 2, 2).transpose(routed.wires)
    assert abs(np.vdot(made, ket)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "cause"), [("fake_london", "no clock"), ("fake_armonk", "only 1")]
)
def test_a_snapshot_that_cannot_run_says_why(name, cause):
    with pytest.raises(InputError, match=cause):
        plan_circuits(bell_witness(), fake_device(name), SweepOptions())


def test_a_faulty_qubit_can_leave_too_few():
    line = noiseless_line()
    errors = [(0.0, 0.0)] * 5
    errors[2] = (0.0, 1.0)
    with pytest.raises(InputError, match="no 3 working qubits that are connected"):
        route(prepare(state("ghz:3").vector), replace(line, readout_errors=tuple(errors)))


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda c: c.h(0), "h on qubits .0. is not in the instruction set"),
        (lambda c: c.ecr(0, 2), "not in the instruction set"),
        (lambda c: c.ecr(11, 12), r"ecr on qubits \[11, 12\] is faulty"),
        (lambda c: c.delay(4500, 0), "not on the time grid"),
        (lambda c: c.delay(16, 0, unit="us"), "not on the time grid"),
    ],
)
def test_circuits_are_checked_against_the_device(add, message):
    circuit = QuantumCircuit(127)
    add(circuit)
    with pytest.raises(InputError, match=message):
        fake_device("fake_quebec").check(circuit)


def test_delays_are_rounded_to_the_grid_and_shuffled():
    options = SweepOptions(delays_us=[*range(17), 1.0001], tomography=True)
    experiment = plan_circuits(bell_witness(), fake_device("fake_quebec"), options)
    delays = [slot.delay_us for slot in experiment.slots]
    assert sorted(set(delays))[:5] == pytest.approx([0, 0.999111, 1.998222, 3.000889, 4], abs=1e-6)
    assert len(set(experiment.slots)) == len(delays) == 17 * (3 + 3 + 9)
    assert "run once" in experiment.notes[0]
    assert abs(np.corrcoef(delays, range(len(delays)))[0, 1]) < 0.2
    other = plan_circuits(bell_witness(), fake_device("fake_quebec"), replace(options, seed=1))
    assert other.slots != experiment.slots


def test_no_job_passes_ibms_limit():
    options = SweepOptions(delays_us=[0, 1], shots=1_000_000, tomography=True)
    experiment = plan_circuits(bell_witness(), noiseless_line(), options)
    assert all((len(b.slots) + 2) * (b.shots or 10**6) <= 10**7 for b in experiment.batches)
    assert len(set(experiment.slots)) == 30


def test_exported_openqasm_measures_the_settings(rng):
    witness = random_observable(rng, 3)
    options = SweepOptions(delays_us=[2], qubits=[4, 2, 3], fidelity=False)
    experiment = plan_circuits(witness, noiseless_line(), options)
    archive = zipfile.ZipFile(io.BytesIO(experiment.openqasm_zip()))
    for number, slot in enumerate(experiment.slots):
        bits = sampled_bits(qasm3.loads(archive.read(f"{number:04}.qasm").decode()), 100_000, rng)
        wanted = outcome_probabilities(witness.target.matrix, witness.settings[slot.setting].bases)
        assert np.bincount(bits @ [4, 2, 1]) / 100_000 == pytest.approx(wanted, abs=0.006)
    assert "Delay(8992[dt])" in "".join(experiment.drawings().values())


def test_a_users_circuit_and_what_no_circuit_prepares(rng):
    device, header = noiseless_line(), 'OPENQASM 2.0; include "qelib1.inc"; '
    mixed = replace(bell_witness(), target=State(state("bell").with_noise(0.1), (2, 2)))
    with pytest.raises(InputError, match="mixed state"):
        plan_circuits(mixed, device, SweepOptions())
    bell = SweepOptions(circuit=header + "qreg q[2]; h q[0]; cx q[0],q[1];")
    (note,) = plan_circuits(mixed, device, bell).notes
    assert "fidelity witness is left out" in note
    product = SweepOptions(circuit=header + "qreg q[2]; x q[0];")
    assert "does not detect" in plan_circuits(bell_witness(), device, product).notes[0]
    with pytest.raises(InputError, match="has 3 qubits, but the witness is for 2"):
        plan_circuits(mixed, device, SweepOptions(circuit=header + "qreg q[3]; h q;"))
    qutrit = replace(bell_witness(), target=random_state(rng, (3, 2)))
    with pytest.raises(InputError, match="3×2 levels"):
        plan_circuits(qutrit, device, SweepOptions())
