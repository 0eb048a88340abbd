"""A sweep's headline, its drawn circuit, its map and its report."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from qiskit import QuantumCircuit

from tests.ibm.witnesses import lopsided_witness
from witness_engine.ibm import SweepOptions, fake_device, pictures, simulate_sweep, summary
from witness_engine.ibm.circuits.diagram import DiagramStep
from witness_engine.ibm.circuits.measurement import diagram_of
from witness_engine.ibm.sweeps.report import sweep_report


@pytest.fixture(scope="module")
def sweep():
    options = SweepOptions(backend="fake_manila", delays_us=[0, 6, 8, 16], shots=500)
    return simulate_sweep(lopsided_witness(), options)


def with_verdicts(sweep, trained, fidelity):
    words = {"+": "entangled", "-": "inconclusive"}
    points = tuple(
        replace(
            point,
            readings={
                role: replace(reading, verdict=words[sign])
                for (role, reading), sign in zip(point.readings.items(), signs, strict=True)
            },
        )
        for point, *signs in zip(sweep.points, trained, fidelity, strict=True)
    )
    return replace(sweep, points=points, source="hardware")


@pytest.mark.parametrize(
    ("trained", "fidelity", "headline"),
    [
        ("+++-", "++--", "Entangled to 8 µs with 3 settings, against 6 µs with {}"),
        ("++-+", "++--", "Entangled to 6 µs with 3 settings, as with {}"),
        ("++++", "----", "Entangled to at least 16 µs with 3 settings, but not with {}"),
        ("+---", "++++", "Entangled at 0 µs with 3 settings, against at least 16 µs with {}"),
        ("-+++", "----", "No entanglement is shown at 0 µs with 3 settings, nor with {}"),
    ],
)
def test_the_headline_stops_at_the_first_delay_that_fails(sweep, trained, fidelity, headline):
    judged = with_verdicts(sweep, trained, fidelity)
    assert summary.headline(judged) == headline.format("the fidelity witness")


def test_a_long_delay_is_written_out(sweep):
    last = replace(with_verdicts(sweep, "++++", "++++").points[0], delay_us=9999.9982)
    rows = summary.comparison_rows(replace(sweep, points=(sweep.points[0], last)))
    assert (rows[0]["Crosses zero"], rows[0]["Last entangled"]) == ("not by 10000 µs", "10000 µs")


def test_the_report_has_the_headline_the_map_and_the_circuit(sweep):
    html = sweep_report(sweep).html()
    assert summary.headline(sweep).startswith("Simulated: ") and summary.headline(sweep) in html
    for heading in ("The value against the delay", "The 2 qubits on fake_manila", "The circuit"):
        assert f'<img alt="{heading}"' in html
    assert "<th>Fidelity witness</th>" in html


def test_the_map_marks_the_qubits_that_were_read(sweep):
    (chart,) = pictures.map_charts(sweep).values()
    used = [row["qubit"] for row in chart.data["values"] if row["state"] == "in use"]
    assert used == [*sorted(sweep.qubits), None]  # and the link between them


def test_a_device_that_states_no_places_is_laid_out_without_overlap():
    device = fake_device("fake_guadalupe")
    places = np.array(device.map.places)
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    assert not device.places and apart[np.triu_indices(16, 1)].min() > 0.7
    assert max(apart[link] for link in device.map.links) < 1.5


def test_a_diagram_keeps_controls_and_its_text_stays_text():
    circuit = QuantumCircuit(3)
    circuit.cx(2, 0)
    circuit.cx(0, 1, ctrl_state=0)
    diagram = diagram_of(circuit, (7, 8, 9), waits=True)
    assert diagram.steps[0] == DiagramStep(label="X", wires=(0,), controls=(2,))
    assert not diagram.steps[1].controls  # a dot would stand for a control on 1
    odd = replace(diagram, steps=(*diagram.steps, DiagramStep(label="<script>", wires=(1,))))
    texts = {element.text for element in ElementTree.fromstring(odd.svg())}
    assert {"q7", "q9", "Wait", "Measure", "<script>"} <= texts
