import json
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.apptest import checked, click, finish_jobs, open_page, text_of, upload
from tests.counts.lab import zipped
from tests.examples import bell_witness
from witness_engine import jobs, load_witness
from witness_engine.app_folder import app_folder
from witness_engine.gallery import GALLERY
from witness_engine.photonics.examples import FOLDER
from witness_engine.runs import open_run
from witness_engine.statistics import DEVICE
from witness_engine.store import Store
from witness_engine.witness.file import witness_to_json

HISTOGRAMS = {path.name: path.read_bytes() for path in (FOLDER / "low-background").iterdir()}
WITNESS = (FOLDER / "witness.json").read_bytes()


def drop(files, **address):
    app = open_page("home", **address)
    upload(app, files)
    return app.switch_page("pages/photonic.py")  # AppTest would go back to the first page


def only_run():
    (run,) = Store().runs()
    return open_run(run.id)


def test_the_first_click_shows_a_proved_witness_with_no_training():
    app = open_page("home")
    assert text_of(app).count("settings** in place of") == len(GALLERY)
    (card,) = [text.value for text in app.markdown if "Hypergraph, 3 qubits" in text.value]
    assert "**3 settings** in place of 10" in card
    checked(app.button(key="gallery/ghz:3").click().run())
    assert Store().get(app.query_params["witness"]).name == "GHZ, 3 qubits"
    assert jobs.recent_jobs() == []


def test_a_table_gets_a_fitted_verdict_whatever_witness_was_on_show():
    table = {"tomography.csv": (FOLDER / "tomography.csv").read_bytes()}
    app = finish_jobs(drop(table, witness=Store().add(bell_witness())))
    run = only_run()
    assert (run.fitted, run.analysis.verdict) == (True, "entangled")
    (link,) = [link for link in app.get("page_link") if "same witness" in link.proto.label]
    assert link.proto.query_string == f"witness={run.witness_id}"


@pytest.mark.parametrize("packed", [False, True])
def test_a_witness_among_the_files_judges_them(packed):
    Store().add(bell_witness())
    files = HISTOGRAMS | {"mine.json": WITNESS}
    app = drop({"all.zip": zipped(files)} if packed else files)
    assert "mine.json is a witness, not data" in text_of(app)
    assert (only_run().witness.name, only_run().analysis.verdict) == ("Rotated Ψ+", "entangled")


def test_numbered_settings_take_the_chosen_witness_and_never_a_guess():
    witness_id = Store().add(load_witness(FOLDER / "witness.json"))
    Store().add(bell_witness())
    assert "need the witness that was measured" in text_of(drop(HISTOGRAMS))
    assert Store().runs() == []
    drop(HISTOGRAMS, witness=witness_id)
    assert only_run().witness_id == witness_id


@pytest.mark.parametrize("listed", [False, True])
def test_only_single_shots_show_a_device(listed):
    alike, unlike = {"00": 200, "11": 200}, {"01": 200, "10": 200}
    counts = {"XX": alike, "YY": unlike, "ZZ": alike}
    for word, seen in counts.items():
        seen = dict.fromkeys(["00", "01", "10", "11"], 3) | seen | {min(seen): 211}
        counts[word] = [bits for bits, n in seen.items() for _ in range(n)] if listed else seen
    witness = witness_to_json(bell_witness()).encode()
    drop({"counts.json": json.dumps(counts).encode(), "bell.json": witness})
    assert only_run().analysis.platform == ("device" if listed else "photons")


def test_readout_is_allowed_for_when_the_file_first_raises_a_question():
    shots = [["00"] * 150 + ["11"] * 151, ["01"] * 150 + ["10"] * 151, ["00"] * 151 + ["11"] * 150]
    witness = witness_to_json(bell_witness()).encode()
    app = drop({"shots.json": json.dumps(shots).encode(), "bell.json": witness})
    assert Store().runs() == []
    box = next(box for box in app.text_input if box.label.startswith("Names of the settings"))
    checked(box.set_value("XX,YY,ZZ").run())
    assert (only_run().analysis.verdict, only_run().analysis.readout_percent) == ("entangled", 2)


def test_a_witness_for_a_device_changes_no_allowance_but_is_warned_of():
    for_device = replace(load_witness(FOLDER / "witness.json"), apparatus=DEVICE)
    assert "was trained for" in text_of(drop(HISTOGRAMS, witness=Store().add(for_device)))
    assert only_run().analysis.platform == "photons"


def test_a_picture_is_called_one():
    app = drop({"plot.png": (app_folder() / "docs" / "home.png").read_bytes()})
    assert "plot.png: The file is a picture (PNG)" in text_of(app)


def test_one_click_opens_a_simulated_photonic_analysis():
    app = click(open_page("home"), "See a simulated photonic analysis")
    assert "run" in app.query_params
    assert "Simulated: entangled at every point" in text_of(app)
    (figure, *_) = app.get("vega_lite_chart")
    assert all(f"{level}-background" in figure.proto.spec for level in ("low", "high"))


def test_one_click_starts_a_simulated_ibm_sweep():
    app = click(open_page("home"), "See a simulated IBM sweep")
    (job,) = jobs.recent_jobs()
    jobs.cancel(job.id, force=True)
    assert (job.kind, app.query_params["job"]) == ("ibm_sweep", job.id)


def test_the_home_page_loads_no_heavy_library():
    script = "import sys, tests.apptest; tests.apptest.open_page('home'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=app_folder(), text=True)
    assert "witness_engine.gallery" in loaded.split()
    assert not {"tensorflow", "qiskit", "cvxpy", "scipy", "altair"} & set(loaded.split())
