import re
from dataclasses import replace

import numpy as np
import pytest

from tests.examples import bell_witness
from tests.photonics.jones import transmission
from witness_engine import (
    analyze,
    read_counts,
    save_witness,
    stabiliser_witness,
    state,
    unbiased_witness,
)
from witness_engine.charts import axes_charts
from witness_engine.numerics.linalg import random_unitary
from witness_engine.photonics import Analyser, plate_sheet, printable_sheet, projector_rows
from witness_engine.reading import LabFile
from witness_engine.witness import basis_rows
from witness_engine.witness.turning import turned


def test_each_row_selects_its_own_projector():
    witness = turned(bell_witness(), list(random_unitary(np.random.default_rng(0), 2, 2)))
    rows = projector_rows(witness)
    assert len({row["Save as"] for row in rows}) == len(rows) == 12
    for row in rows:
        for party, basis in enumerate(witness.settings[int(row["Setting"])].bases):
            quarter, half = (float(row[f"{name} {party}"][:-1]) for name in ("QWP", "HWP"))
            ket = basis[:, int(row["Outcome"][party])]
            assert transmission(ket, quarter, half) > 1 - 1e-6


def test_many_qubits_share_a_row_unless_their_mounts_differ():
    witness = stabiliser_witness(state("ghz:20"))
    assert [row["Qubits"] for row in projector_rows(witness)] == ["all", "all"]
    rows = projector_rows(witness, Analyser(qwp_zero_deg=[0.0] * 19 + [3.0]))
    assert [row["Qubits"][-2:] for row in rows] == ["18", "19"] * 2


def test_qubits_with_the_same_axes_share_a_sphere():
    assert list(axes_charts(stabiliser_witness(state("ghz:20")))) == ["Every party"]
    cluster = stabiliser_witness(state("cluster:4"))
    assert list(axes_charts(cluster)) == ["Parties 0, 2", "Parties 1, 3"]


def test_axes_that_nearly_coincide_share_a_label():
    bell = bell_witness()
    nudge = np.array([[np.cos(0.02), -np.sin(0.02)], [np.sin(0.02), np.cos(0.02)]])
    first, second, _ = bell.settings
    near = replace(first, bases=tuple(nudge @ basis for basis in first.bases))
    (sphere,) = axes_charts(replace(bell, settings=(first, second, near))).values()
    assert [row["setting"] for row in sphere.layer[-1].data["values"]] == ["0,2", "1"]


def test_the_command_writes_a_page_that_keeps_a_name_as_text(cli, tmp_path):
    given, sheet = tmp_path / "w.json", tmp_path / "sheet.html"
    save_witness(replace(bell_witness(), name="<script>"), given)
    assert cli("plates", given, "--sheet", sheet, "--hwp-zero-deg", 1.5).status == 0
    page = sheet.read_text(encoding="utf-8")
    assert "<script>" not in page
    assert len(re.findall(r"s\d_\d\d\.csv", page)) == 12
    assert all(part in page for part in ("image/svg+xml", "<td>24°</td>", "HWP zeros 1.5°"))


def test_a_qudit_gets_kets_in_place_of_angles():
    page = printable_sheet(unbiased_witness(state("max-entangled:3"), settings=2))
    assert "0.5774|0⟩" in page
    assert "QWP" not in page


@pytest.mark.parametrize("kind", ["tilted", "ghz:3", "cluster:4", "ghz:12"])
def test_the_axes_of_the_sheets_name_the_settings_in_a_table(kind, rng):
    witness = (
        turned(bell_witness(), list(random_unitary(rng, 2, 2)))
        if kind == "tilted"
        else stabiliser_witness(state(kind))
    )
    named = {row.setting: row.axes for row in plate_sheet(witness)}
    assert [row["Axes"] for row in basis_rows(witness)] == list(named.values())
    parties = len(witness.dims)
    outcomes = [f"{number:0{parties}b}" for number in range(min(2**parties, 8))]
    rows = [(index, bits, rng.integers(100, 900)) for index in named for bits in outcomes]

    def value(names):
        lines = [f"{names[index]},{bits},{count}" for index, bits, count in rows[::-1]]
        table = LabFile("counts.csv", "\n".join(["setting,outcome,counts", *lines]).encode())
        return analyze(witness, read_counts(table, missing_outcomes="zero")).value

    assert value(named) == pytest.approx(value(range(len(named))), abs=1e-7)
