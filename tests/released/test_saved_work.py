"""What each release saved still opens whole, with the same ids and values."""

import json
from difflib import get_close_matches
from html import unescape
from pathlib import Path

import pytest

from tests.apptest import open_page
from tests.released import pins
from witness_engine import (
    Monitor,
    Store,
    analyze,
    jobs,
    load_witness,
    read_counts,
    save_witness,
    state,
    train,
)

# A report's charts take seconds to draw, so one run stands for each family.
REPORTED = ("typed", "table", "fit-qutrits", "fit-ones", "ibm-fit", "sweep", "sizes", "upload-ones")
FITTED_ON = {
    "fitted-table.json": "tomography.csv",
    "fitted-histograms.json": "curves.csv",
    "fitted-python.json": "paulis.csv",
}


def differences(found, pinned, path=""):
    """Where `found` departs from `pinned`. It may have more keys, and more notes."""
    if path.endswith("/notes") and isinstance(pinned, list):  # one may be reworded, but not lost
        lost = [note for note in pinned if not get_close_matches(note, found)]
        warnings = [note for note in found if note.startswith("Warning") and note not in pinned]
        return [f"{path}: lost {note!r}" for note in lost] + [f"{path}: {w}" for w in warnings]
    if isinstance(pinned, dict) and isinstance(found, dict):
        pairs = [(key, found.get(key, "<missing>"), value) for key, value in pinned.items()]
    elif isinstance(pinned, list) and isinstance(found, list) and len(found) == len(pinned):
        pairs = zip(range(len(pinned)), found, pinned, strict=True)
    else:
        close = {"rel": 0.01, "abs": 0} if "/p_value" in path else {"rel": 0, "abs": 1e-6}
        wanted = pytest.approx(pinned, **close) if isinstance(pinned, float) else pinned
        return [] if found == wanted else [f"{path}: {found!r}, not {pinned!r}"]
    return [line for key, now, then in pairs for line in differences(now, then, f"{path}/{key}")]


def finished_runs(release):
    return [name for name, run in release.expected["runs"].items() if run["result"]]


def assert_store_is_whole(cli, release):
    found = pins.store_view(cli, Store())
    assert differences(found, release.expected["store"]) == []
    for kind, items in release.expected["store"].items():
        assert found[kind].keys() == items.keys()


def assert_run_is_whole(cli, run, *flags):
    found = pins.run_view(cli, run["kind"], run["id"], *flags)
    assert differences(found, run["result"]) == []
    assert found["counts"].keys() == run["result"]["counts"].keys()


def assert_request_is_remembered(release):
    request, progress = release.expected["request"], []
    witness = train(state(request["target"]), request["settings"], monitor=Monitor(progress.append))
    assert (witness.fingerprint, witness.name) == (request["id"], request["name"])
    assert not progress, "it was trained again"


def assert_shows_the_run(text, run):
    for reading in run["result"].get("points", [run["result"]]):
        assert reading["verdict"] in text.lower()
        if reading["std_error"]:
            assert f"{reading['value']:.4f} ± {reading['std_error']:.4f}" in text


def contents():
    """Every item's summary, and each run's document."""
    store = Store()
    runs = [*store.runs(), *store.runs(deleted=True)]
    summaries = {item.id: (item.name, item.created, item.deleted) for item in store.everything()}
    return summaries, {run.id: store.load_run(run.id).document for run in runs}


def test_the_store_opens_whole(cli, release, released_store):
    assert_store_is_whole(cli, release)


def test_the_remembered_request_is_answered_from_the_store(release, released_store):
    assert_request_is_remembered(release)


def test_the_finished_jobs_keep_their_results(release, released_store):
    found = {job.id: pins.job_view(job) for job in jobs.recent_jobs()}
    assert differences(found, release.expected["jobs"]) == []


@pytest.mark.parametrize("made", ["by the release", "now"])
def test_a_backup_restores_whole(cli, release, released_store, made, tmp_path, monkeypatch):
    _, documents = contents()
    if made == "now":
        assert cli("backup", "backup.zip").status == 0
    monkeypatch.setenv("WITNESS_HOME", str(tmp_path / "empty"))
    restored = cli("restore", "backup.zip", "--json")
    assert restored.status == 0, restored.err
    assert_store_is_whole(cli, release)
    assert_request_is_remembered(release)
    assert contents()[1] == documents  # so every run opens as it does from the released store
    for name in ("histograms", "fit", "sweep"):
        assert_run_is_whole(cli, release.expected["runs"][name])


@pins.each("name", lambda release: release.expected["witness_files"])
def test_a_witness_file_loads_and_is_saved_unchanged(release, files, name):
    save_witness(load_witness(name), "again.json")
    for path in (name, "again.json"):
        found = pins.witness_view(load_witness(path))
        assert differences(found, release.expected["witness_files"][name]) == []


@pins.each("name", lambda release: release.expected.get("state_files", ()))
def test_a_state_file_loads(release, files, name):
    assert differences(pins.state_view(state(name)), release.expected["state_files"][name]) == []


@pins.each("name", lambda release: release.expected.get("layout_files", ()))
def test_a_layout_reads_its_table_from_a_file_and_from_the_store(
    cli, release, released_store, name
):
    pinned, (kept,) = release.expected["layout_files"][name], Store().runs("layout")
    Path("kept.json").write_text(json.dumps(Store().load_run(kept.id).document))
    for path in (name, "kept.json"):
        found = cli("read", pinned["data"], "--layout", path, "--json").json
        assert differences(found, pinned["read"]) == []


@pins.each("name", finished_runs)
def test_a_run_opens_by_its_command_and_as_a_report(cli, release, released_store, name):
    run = release.expected["runs"][name]
    if name not in REPORTED or release != pins.RELEASES[-1]:
        assert_run_is_whole(cli, run)
        return
    assert_run_is_whole(cli, run, "--report", "report.html")
    report = unescape(Path("report.html").read_text("utf-8"))
    assert_shows_the_run(report.replace("−", "-"), run)


def test_a_run_keeps_the_allowances_that_were_chosen(cli, release, released_store):
    found = cli("analyze", "--run", release.expected["runs"]["table"]["id"], "--json").json
    assert (found["basis_error_deg"], found["drift_percent"]) == (0.7, 1.3)


def test_an_unfinished_fit_has_no_verdict_and_can_be_started_again(cli, release, released_store):
    run_id = release.expected["runs"]["unfinished"]["id"]
    refused = cli("analyze", "--run", run_id)
    assert refused.status == 2 and "damaged" not in refused.err
    app = open_page("photonic", run=run_id)
    assert not app.error and "Fit and test" in [button.label for button in app.button]


@pins.each("name", finished_runs)
def test_a_run_opens_on_its_page(release, released_store, name):
    run, before = release.expected["runs"][name], contents()
    app = open_page(run["kind"], run=run["id"])
    text = pins.page_text(app)
    assert not app.error
    assert release.expected["store"]["runs"][run["id"]]["name"] in text
    assert_shows_the_run(text, run)
    assert all(job["state"] in text for job in run["result"].get("jobs", ()))
    assert contents() == before  # looking at a run changes nothing


def test_the_library_lists_every_run_with_its_verdict(release, released_store):
    app = open_page("library", view="Runs")
    assert not app.error
    rows = {(row.Name, row.Notes): row.Verdict for row in app.dataframe[0].value.itertuples()}
    for run in release.expected["runs"].values():
        stored, result = release.expected["store"]["runs"][run["id"]], run["result"] or {}
        verdicts = [r["verdict"] for r in result.get("points", [result]) if r] or ["none yet"]
        if not stored["deleted"]:
            assert rows[stored["name"], stored.get("notes", "")].startswith(verdicts[0])


@pytest.mark.parametrize("name", FITTED_ON)
def test_a_fitted_witness_is_never_entangled_on_its_own_counts(files, name):
    analysis = analyze(load_witness(name), read_counts(FITTED_ON[name]))
    assert analysis.value < -10 * analysis.std_error
    assert analysis.verdict != "entangled"


@pytest.mark.parametrize(
    ("name", "data"),
    [("fitted-table.json", "paulis.csv"), ("fitted-python.json", "tomography.csv")],
)
def test_a_fitted_witness_still_tests_other_counts(files, name, data):
    assert analyze(load_witness(name), read_counts(data)).verdict == "entangled"
