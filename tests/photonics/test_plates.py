import csv
from itertools import product

import numpy as np
import pytest

from tests.examples import bell_witness, random_witness
from tests.photonics.jones import transmission
from witness_engine import InputError, save_witness, stabiliser_witness
from witness_engine.numerics.linalg import PAULI_BASES, random_kets
from witness_engine.photonics.plates import Analyser, plate_sheet
from witness_engine.states import SymmetricState
from witness_engine.witness.forms.symmetric import symmetric_witness


@pytest.mark.parametrize(("first", "port", "sign"), list(product(("qwp", "hwp"), "HV", (1, -1))))
def test_the_angles_select_any_projector(rng, first, port, sign):
    analyser = Analyser(
        first=first, port=port, reversed=[sign < 0], qwp_zero_deg=17.3, hwp_zero_deg=[-101]
    )
    standard = [ket for basis in PAULI_BASES.values() for ket in basis.T]
    for ket in [*standard, *random_kets(rng, 200, 2)]:
        quarter, half = analyser.angles(ket)
        assert 0 <= min(quarter, half) <= max(quarter, half) < 180
        passed = transmission(ket, sign * (quarter - 17.3), sign * (half + 101), first, port)
        assert passed > 1 - 1e-9


def test_the_familiar_angles():
    kets = [*PAULI_BASES["Z"].T, PAULI_BASES["X"][:, 0], PAULI_BASES["Y"][:, 1]]
    assert [Analyser().angles(ket) for ket in kets] == [(0, 0), (90, 45), (45, 22.5), (0, 22.5)]


def test_the_command_gives_each_party_its_own_dials(cli, rng, tmp_path):
    witness = random_witness(rng, (2, 2, 2))
    save_witness(witness, tmp_path / "w.json")
    done = cli("plates", tmp_path / "w.json", "--sign", "-1,1,1", "--qwp-zero-deg", "-5,0,30")
    rows = list(csv.DictReader(done.out.splitlines()))
    assert ",".join(rows[0]) == "setting,outcome,party,qwp_deg,hwp_deg,file,axes"
    assert len(rows) == 2 * 8 * 3
    for row in rows:
        party = int(row["party"])
        ket = witness.settings[int(row["setting"])].bases[party][:, int(row["outcome"][party])]
        sign, zero = (-1, 1, 1)[party], (-5, 0, 30)[party]
        quarter, half = sign * (float(row["qwp_deg"]) - zero), sign * float(row["hwp_deg"])
        assert transmission(ket, quarter, half) > 1 - 1e-6
        assert row["file"] == f"s{row['setting']}_{row['outcome']}.csv"


def test_what_has_no_sheet_is_refused(rng):
    with pytest.raises(InputError, match="qubits"):
        plate_sheet(random_witness(rng, (3, 2)))
    with pytest.raises(InputError, match="not 3"):
        plate_sheet(bell_witness(), Analyser(hwp_zero_deg=[1, 2, 3]))
    with pytest.raises(InputError, match="zero"):
        Analyser(qwp_zero_deg=[np.nan])


def test_plates_are_set_once_a_setting():
    rows = plate_sheet(stabiliser_witness("ghz:12"))
    assert len(rows) == 2 * 12
    assert {(row.qwp_deg, row.hwp_deg, row.file) for row in rows} == {
        (0, 0, "s0.csv"),
        (45, 22.5, "s1.csv"),
    }
    few = symmetric_witness(
        SymmetricState(amplitudes=np.eye(4)[1]), [np.eye(2)], np.ones((1, 4)), 0
    )
    assert len(plate_sheet(few)) == 8 * 3
