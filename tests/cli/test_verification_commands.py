import json
from dataclasses import replace

import pytest

from tests.examples import bell_witness
from witness_engine import load_witness, save_witness
from witness_engine.witness.file import witness_to_dict


def test_a_baseline_is_written_and_verified(cli, tmp_path):
    path = tmp_path / "ghz.json"
    made = cli("baseline", "ghz:3", "--kind", "Stabilizer", "--out", path, "--json")
    assert (made.status, made.json["settings"]) == (0, 2)
    result = cli("verify", path, "--samples", 1000, "--json")
    assert (result.status, result.json["status"]) == (0, "proved")
    assert result.json["noise_tolerance"] == pytest.approx(0.4)
    assert result.json["lowest_value"] == pytest.approx(0, abs=1e-9)
    assert result.json["sampling"]["samples"] == 1000


def test_a_state_with_no_such_baseline_exits_1(cli):
    assert cli("baseline", "w:3", "--kind", "stabiliser").status == 1


def test_an_invalid_witness_exits_1_and_its_correction_is_saved(cli, tmp_path):
    path, out = tmp_path / "low.json", tmp_path / "mended.json"
    save_witness(replace(bell_witness(), offset=0.248), path)
    result = cli("verify", path, "--samples", 0, "--out", out)
    assert result.status == 1
    assert "invalid" in result.out and "party 0:" in result.out
    assert load_witness(out).status == "proved"
    assert load_witness(out).noise_tolerance == pytest.approx(2 / 3)
    assert cli("verify", path, "--out", path).status == 2


def test_the_tolerance_that_a_file_claims_is_ignored(cli, tmp_path):
    path = tmp_path / "boast.json"
    path.write_text(json.dumps(witness_to_dict(bell_witness()) | {"noise_tolerance": 0.99}))
    assert cli("verify", path, "--json").json["noise_tolerance"] == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("change", "flags", "named"),
    [
        ({"format": 4}, [], "format"),
        ({"settings": [{}]}, [], "settings[0]"),
        ({}, ["--samples", -1], "samples"),
        ({}, ["--seed", -1], "seed"),
    ],
)
def test_bad_input_exits_2_and_names_the_field(cli, tmp_path, change, flags, named):
    path = tmp_path / "witness.json"
    path.write_text(json.dumps(witness_to_dict(bell_witness()) | change))
    result = cli("verify", path, *flags)
    assert result.status == 2 and named in result.err


def test_limit(cli):
    expected = {"noise_tolerance": 2 / 3, "genuine_negativity": 0.5}
    assert cli("limit", "|00> + i|11>", "--json").json == pytest.approx(expected, abs=1e-4)
    assert "may still be entangled" in cli("limit", "|00>").out
    assert cli("limit", "ghz:6").status == 2
