"""A verdict says what it takes on trust, and its paragraph states only what is known."""

from dataclasses import replace

import pytest

from witness_engine import InputError, analyze, read_counts
from witness_engine.analysis import PREMISES, paragraph
from witness_engine.photonics.examples import FOLDER

WITNESS, HISTOGRAMS = FOLDER / "witness.json", FOLDER / "low-background"


def stated(analysis):
    return [
        name for name, premise in PREMISES.items() if premise.fact in paragraph(analysis).lower()
    ]


def test_a_premise_is_a_fact_only_if_confirmed_or_vouched_for():
    counts = replace(read_counts(HISTOGRAMS), confirmed=("times",))
    found = analyze(WITNESS, counts)
    assert (stated(found), found.on_trust) == (["times"], ("raw", "shots", "witness"))
    assert "Confirmed by the files: equal or stated recording times." in str(found)
    assert "With two settings" in str(found)
    assert f"window was {counts.window.width_ps:g} ps wide" in paragraph(found)
    sure = analyze(WITNESS, counts, vouch_for="witness, raw")
    assert (stated(sure), sure.on_trust) == (["raw", "times", "witness"], ("shots",))
    assert replace(sure, vouched_for=()) == found
    assert "witness" not in stated(replace(sure, held_out=True))
    assert not analyze(WITNESS, FOLDER / "tomography.csv").few_settings
    with pytest.raises(InputError, match="not for 'luck'"):
        found.vouching("luck")


def test_a_saved_run_keeps_what_was_vouched_for(cli):
    words = "--vouch-for", "witness", "--detector-percent", 1, "--save", "sure", "--json"
    saved = cli("analyze", WITNESS, HISTOGRAMS, *words).json
    again = cli("analyze", "--run", saved.pop("run"), "--json").json
    assert again == saved and (again["vouched_for"], again["detector_percent"]) == (["witness"], 1)
