import math
from dataclasses import replace

import numpy as np
import pytest

from tests.apptest import enter, open_page, requested, text_of, upload
from tests.examples import random_state
from witness_engine import state
from witness_engine.charts.export import chart_spec
from witness_engine.charts.states import state_chart
from witness_engine.statistics import DEVICE, PHOTONS
from witness_engine.statistics.goal import Goal


def with_ket(text):
    return enter(enter(open_page("design"), "Target state", "Type a ket"), "Ket", text)


def test_every_family_is_shown_with_its_cuts():
    app = open_page("design")
    assert app.dataframe[0].value["Negativity"].tolist() == pytest.approx([2**0.5 / 3] * 3)
    for family in ("bell", "ghz", "dicke", "cluster", "hypergraph", "max-entangled"):
        assert f"**{family}:" in text_of(enter(app, "Family", family))
        assert not app.error
        assert not app.warning


def test_a_wrong_partition_is_explained_in_the_words_of_the_page():
    app = enter(open_page("design"), "Rule out", "partition")
    assert "parties 0 to 2 once" in enter(app, "Partition", "0/1").error[0].value


def test_the_request_holds_what_was_chosen():
    app = with_ket("|001> + i|110>")
    for label, value in [("Settings M", 4), ("Shot budget", 500), ("Rule out", "partition")]:
        enter(app, label, value)
    request = requested(enter(app, "Partition", "1/0,2"))
    assert (request.settings, request.shots, request.rules_out) == (4, 500, ((0, 2), (1,)))
    np.testing.assert_allclose(request.target.matrix, state("|001> + i|110>").matrix)
    request = requested(enter(enter(app, "Fixed", "XXY,ZZZ"), "Unlimited", True))
    assert (request.settings, len(request.bases), request.shots) == (2, 2, math.inf)


def test_it_asks_where_the_state_will_be_measured():
    app = open_page("design")
    assert requested(app).goal == Goal(10_000, PHOTONS)
    enter(enter(app, "Where will", "device"), "Readout error", 3.5)
    assert requested(app).goal == Goal(10_000, replace(DEVICE, readout_percent=3.5), "local")
    assert requested(enter(app, "Where will", "open")).goal == Goal(10_000)
    assert requested(enter(app, "Family", "max-entangled")).apparatus == PHOTONS


def test_a_cut_with_no_entanglement_is_pointed_out_if_the_claim_covers_it():
    app = with_ket("|0>|Φ+>")
    assert "product across 0/1,2" in app.warning[0].value
    assert not enter(app, "Rule out", "fully-separable").warning


def test_bad_input_shows_its_cause_and_no_button(tmp_path):
    path = tmp_path / "private.csv"
    path.write_text("1,0,0,1")
    app = with_ket(str(path))
    assert "is not a family" in text_of(app)
    assert "character 8" in text_of(enter(app, "Ket", "|00> + x|11>"))
    assert "at least 2" in text_of(enter(enter(app, "Ket", "|00> + |11>"), "Settings M", 1))
    assert not app.button


def test_an_uploaded_matrix_says_how_far_it_moved():
    app = enter(open_page("design"), "Target state", "Upload a file")
    content = b"0.5,0,0,0.55\n0,0,0,0\n0,0,0,0\n0.55,0,0,0.5"
    upload(app, {"rho.csv": content})
    assert "moved by 0.0707" in text_of(app)
    np.testing.assert_allclose(requested(app).target.matrix, state("bell").matrix, atol=1e-12)


def test_the_pictures_hold_the_numbers_of_the_state(rng):
    (rows,) = chart_spec(state_chart(state("3|0001> + 4i|1100>")))["datasets"].values()
    assert [row["basis state"] for row in rows] == ["|0001⟩", "|1100⟩"] * 2
    assert [row["amplitude"] for row in rows] == pytest.approx([0.6, 0, 0, 0.8])
    target = random_state(rng, (2,) * 7, rank=2)
    (rows,) = chart_spec(state_chart(target))["datasets"].values()
    assert (rows[129]["part"], rows[129]["row"]) == ("imaginary part", "|0000001⟩")
    assert rows[129]["|0000011⟩"] == pytest.approx(target.matrix[1, 3].imag, abs=1e-8)
