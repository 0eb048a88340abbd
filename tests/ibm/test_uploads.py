"""Results from elsewhere, matched with a witness's settings and parties."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from qiskit import qasm3

from tests.examples import bell_witness
from tests.ibm.loopback import sampled_bits
from tests.ibm.result_files import newer, older
from tests.ibm.witnesses import noiseless_line
from witness_engine import InputError, save_witness, state
from witness_engine.ibm.circuits.circuit_plan import plan_circuits
from witness_engine.ibm.circuits.manifest import manifest_text
from witness_engine.ibm.options import SweepOptions
from witness_engine.ibm.sweeps.uploads import assess_upload
from witness_engine.numerics.linalg import PAULI_BASES, kron, outcome_probabilities
from witness_engine.reading.circuits import read_circuits
from witness_engine.reading.formats.ibm import read_ibm_result
from witness_engine.training.baselines import fidelity_witness


def measured(witness, rng, shots=4000):
    """A boolean array for each setting, with party k in column k."""
    chances = witness.shot_model.probabilities.clip(0)
    drawn = [rng.choice(len(p), shots, p=p / p.sum()) for p in chances]
    return [np.stack(np.unravel_index(d, witness.dims), axis=1).astype(bool) for d in drawn]


def test_circuits_and_bits_are_mapped_as_stated(witness, rng):
    arrays = measured(witness, rng)
    plain = assess_upload(witness, read_ibm_result(older([{"c": a} for a in arrays])))
    reading = plain.points[0].readings["trained"]
    assert abs(reading.value - witness.expectation(witness.target.matrix)) < 4 * reading.std_error
    assert reading.verdict == "entangled"

    # In reverse order, after a stranger, with a spare bit, and with setting 0 split in two.
    wide = [np.stack([a[:, 1], a[:, 0] | True, a[:, 0]], axis=1) for a in arrays]
    jumbled = [wide[0][:5], *wide[:0:-1], wide[0][:1000], wide[0][1000:]]
    order = [None, *range(len(arrays) - 1, 0, -1), 0, 0]
    circuits = read_ibm_result(newer([{"c": a} for a in jumbled]))
    mapped = assess_upload(witness, circuits, settings=order, bits=[2, 0]).points[0].readings
    assert mapped["trained"].left_out == ["Left out: the circuits 0."]
    assert replace(mapped["trained"], notes=reading.notes) == reading
    doubted = assess_upload(witness, circuits, settings=order, bits=[2, 0], readout_percent=[30])
    assert "readout errors of up to 30.0%" in doubted.points[0].readings["trained"].reason


def test_a_table_of_pauli_settings_in_either_order(witness):
    rows = [
        (a + b, f"{outcome:02b}", round(1e6 * chance))
        for a in "XYZ"
        for b in "XYZ"
        for outcome, chance in enumerate(
            outcome_probabilities(witness.target.matrix, [PAULI_BASES[a], PAULI_BASES[b]])
        )
    ]
    for step, bits in ((1, None), (-1, [1, 0])):
        lines = [f"{word[::step]};{outcome[::step]};{count}" for word, outcome, count in rows]
        table = "\n".join(["Setting;Outcome;Counts", *lines]).encode("utf-16")
        sweep = assess_upload(witness, read_circuits(table, "t.csv"), bits=bits)
        wanted = witness.expectation(witness.target.matrix)
        assert sweep.points[0].readings["trained"].value == pytest.approx(wanted, abs=1e-5)


def test_a_table_may_leave_out_only_outcomes_that_never_came():
    table = "setting,outcome,counts\n0,00,5\n0,11,5\n1,01,5\n1,10,5\n2,00,5\n2,11,"
    sweep = assess_upload(bell_witness(), read_circuits(f"{table}5".encode(), "t.csv"))
    assert sweep.points[0].readings["trained"].value == pytest.approx(-0.5)
    with pytest.raises(InputError, match="rows may be lost"):
        read_circuits(f"{table}4".encode(), "t.csv")
    means = read_circuits(f"{table}4.5".encode(), "t.csv", missing_outcomes="zero")
    assert assess_upload(bell_witness(), means).points[0].readings["trained"].p_value is None


@pytest.mark.parametrize(
    ("width", "options", "message"),
    [
        (3, {}, "circuit 0 has 3 bits, and the witness is for 2"),
        (1, {"bits": [0, 1]}, "circuit 0 has 1 bits"),
        (2, {"bits": [1, 1]}, "a bit of its own"),
        (2, {"settings": [0, 1]}, "holds 3 circuits, but 2 are listed"),
        (2, {"settings": [0, 1, 3]}, "there is no setting 3"),
        (2, {"settings": [0, 1, None]}, "no circuit measures its setting 2"),
        (2, {"settings": ["XXX", "YY", "ZZ"]}, "not for 2 qubits"),
        (2, {"settings": ["XX", "XY", "ZZ"]}, "(?i)missing|lack"),
        (2, {"settings": [None] * 3}, "Every circuit is left out"),
        (2, {"delays_us": [0, 1]}, "one for each of the 3"),
        (2, {"readout_percent": [1, 2, 3]}, "readout error"),
        (2, {"manifest": b"a,b\n1,2"}, "needs the columns"),
    ],
)
def test_a_result_that_does_not_fit_the_witness(width, options, message):
    circuits = read_ibm_result(newer([{"c": np.ones((4, width))}] * 3))
    with pytest.raises(InputError, match=message):
        assess_upload(bell_witness(), circuits, **options)


def test_exported_circuits_come_back_as_a_sweep(cli, witness, rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = SweepOptions(delays_us=[0, 8])
    archive = zipfile.ZipFile(
        io.BytesIO(plan_circuits(witness, noiseless_line(), options).openqasm_zip())
    )
    archive.extract("circuits.csv")
    circuits = [qasm3.loads(archive.read(name).decode()) for name in archive.namelist()[1:]]
    (tmp_path / "r.json").write_bytes(newer([{"c": sampled_bits(c, 2000, rng)} for c in circuits]))
    save_witness(witness, "w.json")
    words = ["ibm", "import", "w.json", "r.json", "--circuits", "circuits.csv", "--json"]
    points = cli(*words).json["points"]
    found = [(p["delay_us"], p["verdict"], p["fidelity"]["verdict"]) for p in points]
    assert found == [(0, "entangled", "entangled"), (8, "entangled", "entangled")]
    save_witness(replace(witness, settings=witness.settings[::-1]), "w.json")
    refused = cli(*words)
    assert refused.status == 2 and "not for this one" in refused.err


def test_circuits_whose_numbers_are_sorted_as_text_are_not_matched_by_position():
    plan = plan_circuits(bell_witness(), noiseless_line(), SweepOptions(delays_us=[0, 8]))
    counts = {str(n): {"00": 5, "11": 5} for n in range(len(plan.slots))}

    def assessed(sort_keys, **listed):
        content = json.dumps(counts, sort_keys=sort_keys).encode()
        circuits = read_circuits(content, "r.json", bit_order="left")
        return assess_upload(bell_witness(), circuits, **listed)

    manifest = manifest_text(plan.slots, plan.witnesses).encode()
    for listed in ({"manifest": manifest}, {"settings": [0, 1, 2] * 4}):
        assert assessed(False, **listed).points
        with pytest.raises(InputError, match="numbered out of order"):
            assessed(True, **listed)


def test_counts_by_their_number_of_ones_give_a_verdict_but_no_tomography():
    options = SweepOptions(delays_us=[0], tomography=True, fidelity=False)
    plan = plan_circuits(bell_witness(), noiseless_line(), options)
    rows = [f"{n},{ones},100" for n in range(len(plan.slots)) for ones in range(3)]
    circuits = read_circuits("\n".join(["setting,ones,counts", *rows]).encode(), "t.csv")
    manifest = manifest_text(plan.slots, plan.witnesses).encode()
    (point,) = assess_upload(bell_witness(), circuits, manifest=manifest).points
    assert point.readings["trained"].verdict != "entangled" and point.genuine_negativity is None


@pytest.mark.parametrize(
    ("device", "fidelity", "verdict"),
    [("manila", "0.7536", "inconclusive"), ("lagos", "0.22", "not detected")],
)
def test_four_qubits_on_a_good_day_and_a_bad_one(shared, device, fidelity, verdict):
    ideal = state("2|0011> - |0101> - |0110> - |1001> - |1010> + 2|1100>")
    table = (shared / f"data/ibm/{device}-4-qubit-counts.csv").read_bytes()
    circuits = read_circuits(table, device)
    assert [circuit.shots for circuit in circuits] == [4000] * 81

    def shadow(word, outcome):
        """Its mean over all Pauli settings is the linear inversion."""
        kets = (PAULI_BASES[axis][:, int(bit)] for axis, bit in zip(word, outcome, strict=True))
        return kron(3 * np.outer(ket, ket.conj()) - np.eye(2) for ket in kets)

    inverted = (
        sum(n * shadow(c.setting, o) for c in circuits for o, n in c.counts.items()) / 324_000
    )
    found = np.vdot(ideal.matrix, inverted).real
    assert f"{found:.{len(fidelity) - 2}f}" == fidelity
    (point,) = assess_upload(fidelity_witness(ideal), circuits, readout_percent=[0]).points
    reading = point.readings["trained"]
    assert reading.verdict == verdict
    # The verdict uses the witness's own settings, not all 81, and is scaled by 1 − 1/16.
    assert abs(reading.value - (0.75 - found) * 16 / 15) < 2 * reading.std_error
