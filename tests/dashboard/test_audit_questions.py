"""The audit's questions can be answered on the page. All data are simulated."""

import numpy as np

from benchmarks import slips
from benchmarks.lab_formats import FORMATS
from tests.apptest import checked, open_page, text_of
from witness_engine import Store, stabiliser_witness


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
