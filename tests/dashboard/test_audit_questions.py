"""The audit's questions are answered, and parts are chosen, on the page. All data are simulated."""

import json

import numpy as np

from benchmarks import slips
from benchmarks.lab_formats import FORMATS
from tests.apptest import checked, click, open_page, text_of
from witness_engine import Store, stabiliser_witness
from witness_engine.ibm import load_sweep


def test_rows_of_two_delays_wait_for_an_answer():
    run = slips.two_states(slips.DESIGNS["two"], np.random.default_rng(0), labelled=True)
    (file,), _ = FORMATS["letters"](run)
    page = open_page("photonic", witness=Store().add(stabiliser_witness("bell")))
    checked(page.file_uploader[-1].set_value([(file.name, file.content, "text/csv")]).run())
    assert "Verdict: inconclusive" in text_of(page)
    assert "having no role: the column 'delay'" in text_of(page).replace("\\", "")
    assert not page.checkbox(key="files/audit/pool").value
    checked(page.text_input(key="files/audit/where").set_value("delay=8").run())
    assert "Verdict: not detected" in text_of(page)


def test_sets_of_counts_get_their_settings_from_a_pattern():
    page = open_page("photonic", witness=Store().add(stabiliser_witness("bell")))
    runs = [{"00": 470, "01": 21, "10": 19, "11": 490}, {"00": 485, "01": 33, "10": 27, "11": 455}]
    content = json.dumps({"dark": [3, 1, 2, 2], "runs": runs}).encode()
    checked(page.file_uploader[-1].set_value([("day.json", content, "text/plain")]).run())
    checked(page.toggle(key="files/sets").set_value(True).run())
    page.text_input(key="files/parts/settings").set_value("0:90:90@0")
    for pattern in ("run/*", "runs/*"):
        page.text_input(key="files/parts/pattern").set_value(pattern)
        page = click(page, "Fill in")
        assert ("The nearest are" in text_of(page)) == (pattern == "run/*")
    assert "Verdict: entangled" in text_of(click(page, "Use this mapping"))


def test_the_ibm_page_keeps_the_delays_of_a_table_apart():
    rng, lines = np.random.default_rng(0), ["source,delay_us,witness,setting,outcome,counts"]
    for delay, visibility in ((0, 0.9), (8, 0.1)):
        rows = rng.multinomial(1000, slips.chances(["ZZ", "XX"], visibility, visibility))
        lines += [
            f"simulated,{delay},trained,{s},{k:02b},{n}" for (s, k), n in np.ndenumerate(rows)
        ]
    page = open_page("ibm", witness=Store().add(stabiliser_witness("bell")))
    checked(page.radio[0].set_value("Results from elsewhere").run())
    checked(page.file_uploader[0].set_value(("a.csv", "\n".join(lines).encode(), "text/csv")).run())
    run = click(page, "Analyse").query_params["run"]
    points = load_sweep(run if isinstance(run, str) else run[0]).points
    verdicts = {point.delay_us: point.readings["trained"].verdict for point in points}
    assert verdicts == {0: "entangled", 8: "not detected"}
