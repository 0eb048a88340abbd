from dataclasses import replace

import pytest

from tests.apptest import enter, open_page, requested, text_of
from tests.dashboard.test_design_page import with_ket
from witness_engine import state
from witness_engine.statistics import DEVICE
from witness_engine.store import Store
from witness_engine.training.baselines.ghz import ghz_stabiliser_witness


@pytest.fixture
def stored():
    witness = ghz_stabiliser_witness(state("ghz:12"))
    return Store().add(replace(witness, apparatus=DEVICE, noise="local"))


def test_design_defaults_to_local_noise_and_says_why():
    app = enter(open_page("design"), "Parties", 20)
    assert "White noise misleads" in text_of(app)
    cuts = app.dataframe[0].value
    assert cuts["Cut"].tolist()[::9] == ["1 against 19", "10 against 10"]
    assert cuts["Negativity"].tolist()[::9] == pytest.approx([19**0.5 / 20, 0.5])
    for place in ("device", "photons", "open"):
        request = requested(enter(app, "Where", place))
        assert (request.target.parties, request.noise) == (20, "local")


@pytest.mark.parametrize(
    ("ket", "words"), [("|00000001>+|11000000>", "not symmetric"), ("|00000000>", "is a product")]
)
def test_design_says_what_is_wrong_with_a_large_state(ket, words):
    assert words in text_of(with_ket(ket))


@pytest.mark.parametrize(
    ("page", "view", "words"),
    [
        ("train", "What to measure", "Measure all 12 qubits along a setting's axis"),
        ("train", "Weights", "that gave $k$ ones"),
        ("train", "Training", "published methods need the full matrix"),
        ("train", "Name and export", "need the full matrix"),
        ("verify", "sampling", "mixes 13 products"),
        ("verify", "noise", "five standard errors"),
        ("verify", "comparison", "The limit needs the full matrix"),
        ("library", "", "12 qubits · "),
    ],
)
def test_every_view_opens(stored, page, view, words):
    app = open_page(page, witness=stored, witnesses=stored, view=view)
    assert not app.error
    assert words in text_of(app)
