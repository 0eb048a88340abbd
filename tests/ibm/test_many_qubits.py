"""Symmetric states on a device: their circuits, their simulation, and the sweep over sizes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2, FakePrague

from tests.ibm.loopback import DEVICE, KEY
from tests.ibm.witnesses import noiseless_line, random_observable
from witness_engine import InputError, Monitor, save_witness, state
from witness_engine.ibm import (
    Account,
    SizeOptions,
    SweepOptions,
    fake_device,
    hardware,
    load_sweep,
    parse_sizes,
    plan_circuits,
    predict_state,
    save_sweep,
    simulate_sizes,
    simulate_sweep,
    summary,
    sweep_to_dict,
)
from witness_engine.ibm.circuits.preparation import prepared_vector
from witness_engine.ibm.circuits.size_plan import plan_sizes
from witness_engine.ibm.circuits.symmetric_preparation import route_symmetric
from witness_engine.ibm.circuits.trees import Couplings, depth_of, qubits_of
from witness_engine.ibm.simulation.simulator import Simulator
from witness_engine.ibm.simulation.wide_simulator import WideSimulator
from witness_engine.ibm.sweeps.assessment import assess
from witness_engine.ibm.sweeps.device_run import Slot
from witness_engine.ibm.sweeps.rows import row_of
from witness_engine.states.dicke import embedding
from witness_engine.training.baselines import stabiliser_witness

SIXTEEN = "fake_guadalupe"


def two_qubit_gates(circuit):
    return sum(len(gate.qubits) == 2 for gate in circuit.data)


@pytest.mark.parametrize(
    ("ones", "gates"),
    [((0, 8), 7), ((1,), 14), ((7,), 14), ((3,), None), ((1, 4), None), ((5, 6, 8), None)],
)
def test_a_sum_of_dicke_states_is_prepared_in_the_devices_own_gates(rng, ones, gates):
    amplitudes = np.zeros(9, complex)
    amplitudes[list(ones)] = rng.normal(size=(len(ones), 2)) @ [1, 1j]
    amplitudes /= np.linalg.norm(amplitudes)
    _, routed = route_symmetric(amplitudes, fake_device(SIXTEEN))
    routed.on_device(routed.circuit)
    made = prepared_vector(routed.circuit)
    assert abs(np.vdot(made, embedding(8) @ amplitudes)) == pytest.approx(1)
    assert gates is None or two_qubit_gates(routed.circuit) <= gates


def test_trees_are_shallow_and_keep_to_working_couplings():
    device = fake_device("fake_quebec")
    trees = Couplings(device, device.working_qubits).best_trees([8, 32])
    for size, tree in trees.items():
        assert len(set(qubits_of(tree))) == size == len(tree) + 1
        assert all(frozenset(link) in device.links for link in tree)
    assert depth_of(trees[8]) <= 5 and depth_of(trees[32]) <= 12  # a chain has 7 and 31
    (line,) = Couplings(noiseless_line(), range(5)).best_trees([5]).values()
    assert depth_of(line) == 3


def test_chosen_qubits_are_kept_or_refused():
    amplitudes, device = state("w:8").amplitudes, fake_device(SIXTEEN)
    chosen = (7, 0, 1, 2, 3, 4, 6, 10)
    assert route_symmetric(amplitudes, device, qubits=chosen)[1].measured_qubits == chosen
    with pytest.raises(InputError, match="not connected"):
        route_symmetric(amplitudes, device, qubits=(*chosen[:-1], 15))


@pytest.mark.parametrize("delay_us", [0, 20])
def test_the_wide_simulator_agrees_with_aer(rng, delay_us):
    options = SweepOptions(delays_us=[delay_us], fidelity=False)
    plan = plan_circuits(random_observable(rng, 4), fake_device("fake_manila"), options)
    circuit, shots = plan.circuit(plan.slots[0]), 400_000
    (counts,) = Simulator(plan.routed, zz_khz=9).run([circuit], shots=shots, rng=rng)
    expected = shots * WideSimulator(plan.routed, zz_khz=9).chances(circuit)
    assert ((counts - expected) ** 2 / expected).sum() < 44  # χ² of 15, at 1 in 10,000


def test_a_delay_sweep_of_eight_qubits_decays_and_reopens():
    witness = stabiliser_witness(state("ghz:8"))
    sweep = simulate_sweep(witness, SweepOptions(backend="fake_prague", delays_us=[0, 40]))
    for role in ("trained", "fidelity"):
        assert [r.verdict for _, r in sweep.curve(role)] == ["entangled", "not detected"]
    again = load_sweep(save_sweep(sweep).id)
    assert (again.batches, again.points) == (sweep.batches, sweep.points)
    assert (again.map, again.diagram) == (sweep.map, sweep.diagram)


def test_what_cannot_be_done_at_this_size_says_why():
    witness = stabiliser_witness(state("ghz:13"))
    with pytest.raises(InputError, match="up to 12 qubits, not 13"):
        simulate_sweep(witness)
    with pytest.raises(InputError, match="not a simulated device"):
        simulate_sizes(SizeOptions(backend="ibm_fez"))
    with pytest.raises(InputError, match="with local noise"):
        predict_state(witness, 0, SweepOptions())
    with pytest.raises(InputError, match="no 6 working qubits"):
        plan_sizes(noiseless_line(), SizeOptions(sizes=[4, 6]))


def test_sizes_as_typed():
    assert parse_sizes(" 4 : 12 : 4, 3;5:6") == (4, 8, 12, 3, 5, 6) and parse_sizes("") is None
    for text in ("2", "4:400", "8:4", "4:8:0", "4.5", "1:2:3:4"):
        with pytest.raises(InputError):
            parse_sizes(text)


def test_a_perfect_device_proves_every_size_that_it_has():
    sweep = simulate_sizes(device=noiseless_line())
    assert [point.size for point in sweep.points] == [3, 4, 5] and sweep.largest_proved == 5
    for point in sweep.points:
        assert point.reading.value == pytest.approx(
            -sweep.witnesses[point.size].noise_tolerance, abs=0.03
        )
    assert summary.headline(sweep).endswith("has 5 qubits, the most that was tried")
    again = load_sweep(save_sweep(sweep).id)
    assert (again.points, again.groups) == (sweep.points, sweep.groups)
    assert json.loads(json.dumps(sweep_to_dict(again)))["points"][2]["size"] == 5
    assert "simulated,5,fidelity,0,11111," in summary.counts_csv(again)


def test_the_sizes_share_one_level_even_if_some_never_come_in():
    plan = plan_sizes(noiseless_line(), SizeOptions(witness="stabiliser"))
    (batch,) = plan.batches
    slots = tuple(Slot(0.0, "trained", setting, 3) for setting in range(2))
    rest = replace(batch, slots=tuple(slot for slot in batch.slots if slot.size > 3))
    verdicts = set()
    for shots in range(4, 60):
        rows = [row_of({"000": shots, "111": shots + 1}, 3)]
        rows.append(row_of({"000": shots, "011": shots + 1}, 3))
        came = replace(batch, slots=slots, counts=rows, state="done")
        (point,) = assess(replace(plan.record(source="hardware"), batches=(came, rest))).points
        p_value, verdict = point.reading.p_value, point.reading.verdict
        assert (verdict == "entangled") == (p_value < 0.01 / 3)
        assert point.reading.depth == (3 if verdict == "entangled" else 1)
        assert point.reading.negativity_at_least is None
        verdicts.add((verdict, p_value < 0.01))
        if verdict == "entangled":
            break
    assert {("inconclusive", True), ("entangled", True)} <= verdicts


def test_each_size_is_allowed_the_readout_error_of_its_own_qubits():
    errors = ((0.002, 0.001), (0.001, 0.003), (0.004, 0.001), (0.001, 0.02), (0.05, 0.001))
    sweep = simulate_sizes(device=replace(noiseless_line(), readout_errors=errors))
    assert [sorted(group.qubits) for group in sweep.groups.values()][:2] == [
        [0, 1, 2],
        [0, 1, 2, 3],
    ]
    allowed = [point.reading.readout_percent for point in sweep.points]
    assert allowed == pytest.approx([0.4, 2, 5])


def test_cancelling_keeps_the_sizes_that_are_complete():
    stages = []
    monitor = Monitor(lambda p: stages.append(p.stage), lambda: "Simulating 3 qubits" in stages)
    sweep = simulate_sizes(device=noiseless_line(), monitor=monitor)
    assert "so far has 3 qubits" in summary.headline(sweep)
    assert "no result for 4, 5 qubits" in summary.problems(sweep)[0]


def test_32_qubits_from_the_proposal_to_the_verdict(cloud):
    cloud.serve(FakePrague)
    for qubit in cloud.properties["qubits"]:
        for entry in qubit:
            if entry["name"].startswith("prob_meas"):
                entry["value"] = 0.001
    for gate in cloud.properties["gates"]:
        gate["parameters"][0]["value"] = min(gate["parameters"][0]["value"], 0.01)
    account = Account(KEY)
    options = SizeOptions(backend=DEVICE, sizes=[5, 32], witness="stabiliser", shots=1500)
    proposal = hardware.propose_sizes(account, options)
    assert proposal.summary()["Sizes"] == "5, 32"
    run = hardware.submit(account, proposal).id
    cloud.finish(status="Failed", reason="A cosmic ray")
    hardware.submit(account, hardware.propose_resuming(account, run))
    cloud.finish("job1")
    sweep = hardware.refresh(account, run)
    assert sweep.largest_proved == 32 and not summary.problems(sweep)
    ideal = -sweep.witnesses[32].noise_tolerance
    assert sweep.points[1].reading.value == pytest.approx(ideal) and not sweep.simulated


def test_the_command_line(cloud, cli, tmp_path, monkeypatch):
    found = cli("ibm", "ghz", "--backend", "fake_manila", "--sizes", "3,4", "--json").json
    assert (found["level"], found["largest_proved"]) == (0.005, 4)
    assert found["headline"] in cli("ibm", "show", found["run"]).out

    cloud.serve(FakeGuadalupeV2)
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)
    save_witness(witness := stabiliser_witness(state("ghz:9")), tmp_path / "w.json")
    cloud.sleep = lambda _: cloud.finish()
    words = ["--backend", DEVICE, "--delays-us", 0, "--shots", 500, "--no-fidelity", "--yes"]
    done = cli("ibm", "run", tmp_path / "w.json", *words, "--wait", "--json")
    assert done.json["points"][0]["value"] == pytest.approx(-witness.noise_tolerance)
