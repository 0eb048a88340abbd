"""Notes, results and numbers of runs."""

import pytest

from tests.examples import bell_witness
from witness_engine import InputError
from witness_engine.analysis import Analysis
from witness_engine.gallery import GALLERY
from witness_engine.photonics import save_example_run
from witness_engine.reading import LabFile
from witness_engine.runs import Inputs, listed_runs, open_run
from witness_engine.runs.saved import Finding, SavedRun
from witness_engine.runs.saved_files import default_name
from witness_engine.store import RunResult, Store, back_up, restore


def test_a_backup_carries_notes_and_numbers_and_loses_none_that_are_here(tmp_path):
    there, here = Store(tmp_path / "there"), Store(tmp_path / "here")
    run_id = there.save_run("photonic", {}, name="a", numbered=True)
    there.set_notes(run_id, "Pump at 40 mW\r\nΨ+\x07")
    there.set_notes(there.add(bell_witness()), "theirs")
    here.set_notes(witness_id := here.add(bell_witness()), "ours")
    back_up(there, tmp_path / "backup.zip")
    for _ in range(2):
        restore(here, tmp_path / "backup.zip")
    assert here.summary(run_id).notes == "Pump at 40 mW\nΨ+"
    assert here.summary(witness_id).notes == "ours\ntheirs"
    here.save_run("photonic", {}, name="b", numbered=True, run_id=run_id)
    here.save_run("photonic", {}, name="a", numbered=True)
    assert [run.name for run in here.runs()] == ["Run 2: a", "Run 1: a"]


def test_notes_have_a_limit_and_a_command(cli):
    witness_id = Store().add(bell_witness())
    with pytest.raises(InputError, match="at most 10,000"):
        Store().set_notes(witness_id, "x" * 10_001)
    assert cli("store", "note", witness_id[:6], "for Friday").status == 0
    assert cli("store", "list", "--json").json["witnesses"][0]["notes"] == "for Friday"


@pytest.mark.parametrize("entry", [b"null", b"{", b'{"verdict": 3}'])
def test_a_result_that_is_missing_or_damaged_comes_from_the_run(entry):
    run_id, store = save_example_run(), Store()
    saved = store.summary(run_id).result
    assert (saved.verdict, saved.value) == ("entangled", open_run(run_id).analysis.value)
    store._table.put_bytes(f"run-result/{run_id}", entry)
    assert store.summary(run_id).result is None
    assert listed_runs()[0].result == store.summary(run_id).result == saved != RunResult()


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["day 3.zip/HH.txt", "day 3.zip/HV.txt"], "day 3.zip"),
        (["warm_crystal_HH.txt", "warm_crystal_HV.txt"], "warm_crystal, 2 files"),
        (["DD.txt", "DH.txt", "HV.txt"], "3 files"),
    ],
)
def test_a_default_name_says_what_the_files_share(names, expected):
    inputs = Inputs(files=tuple(LabFile(name, b"") for name in names))
    assert default_name(inputs, simulated=False) == expected


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ([("trained", 0, True), ("trained", 4, True), ("trained", 8, False)], (0, "to 4 µs")),
        ([("trained", 0, True), ("trained", 4, False), ("trained", 8, True)], (0, "to 0 µs")),
        ([("fidelity", 0, True), ("trained", 0, False), ("trained", 4, True)], (1, "")),
        ([("ghz-2", None, True), ("ghz-3", None, True), ("ghz-4", None, False)], (1, "3 qubits")),
        ([("ghz-2", None, False), ("ghz-3", None, False)], (0, "")),
    ],
)
def test_a_sweep_is_listed_with_no_more_than_it_showed(findings, expected):
    blank = {"std_error": 0.1, "p_value": None, "noise_fraction": None, "reason": ""}
    found = []
    for index, (role, delay, shown) in enumerate(findings):
        analysis = Analysis(value=index, verdict="entangled" if shown else "inconclusive", **blank)
        found.append(Finding(role=role, delay_us=delay, analysis=analysis))
    witnesses = {"trained": bell_witness(), "ghz-2": bell_witness(), "ghz-3": GALLERY[1].load()}
    result = SavedRun(kind="ibm", witnesses=witnesses, findings=tuple(found), setup={}).result
    assert (result.value, result.extent) == expected
