import json
import math
import re
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.examples import bell_witness, random_state
from witness_engine import InputError, Setting, Witness, load_witness, save_witness
from witness_engine.numerics.linalg import complex_normal, random_unitary
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.file import witness_from_dict, witness_from_json, witness_to_json

TEXT = witness_to_json(bell_witness())
ABSENT = object()


def edited(path, value):
    document = json.loads(TEXT)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    holder = reduce(getitem, parents, document)
    if value is ABSENT:
        del holder[last]
    else:
        holder[last] = value
    return document


def paths(value, prefix=""):
    keys = value if isinstance(value, dict) else [0] if isinstance(value, list) else []
    return [x for key in keys for x in [f"{prefix}{key}", *paths(value[key], f"{prefix}{key}.")]]


@pytest.mark.parametrize("rules_out", ["biseparable", "fully-separable", ((0, 2), (1,))])
def test_a_saved_witness_comes_back_bit_for_bit(rules_out, rng, tmp_path):
    dims = (3, 2, 2)
    witness = Witness(
        target=random_state(rng, dims, rank=2),
        settings=(Setting(tuple(random_unitary(rng, d) for d in dims), rng.normal(size=12)),),
        offset=rng.normal(),
        rules_out=rules_out,
        certificate=(Entry(((0, 2), (1,)), (Term((1,), complex_normal(rng, 12, 5)),)),),
        name="Φ run “5”",
        shots=math.inf,
        details={"seed": 3},
    )
    save_witness(witness, tmp_path / "w.json")
    loaded = load_witness(tmp_path / "w.json")
    assert (loaded.fingerprint, loaded.rules_out) == (witness.fingerprint, rules_out)
    assert (loaded.name, loaded.details) == (witness.name, {"seed": 3})
    assert witness_to_json(loaded) == witness_to_json(witness)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_an_editor_may_change_the_encoding_and_the_layout(encoding):
    text = json.dumps(json.loads(TEXT), indent=2, sort_keys=True).replace("\n", "\r\n")
    assert witness_from_json(text.encode(encoding)).fingerprint == bell_witness().fingerprint


def test_what_a_file_says_about_itself_is_not_trusted():
    witness = witness_from_dict(edited("offset", 0.2) | {"noise_tolerance": 1, "status": "proved"})
    assert (witness.status, witness.noise_tolerance) == ("invalid", pytest.approx(0.55 / 0.75))


@pytest.mark.parametrize("first", [True, False])
def test_cancelling_weights_cannot_hide_an_invalid_witness(first, rng):
    witness = replace(bell_witness(), offset=0.2)
    bases, huge = (random_unitary(rng, 2),) * 2, 1e30 * rng.normal(size=4)
    pair = (Setting(bases, huge), Setting(bases, -huge))
    padded = (*pair, *witness.settings) if first else (*witness.settings, *pair)
    with pytest.raises(InputError, match="lost in rounding"):
        witness_from_json(witness_to_json(replace(witness, settings=padded)))


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        *[(key, ABSENT, key) for key in ("format", "dims", "target", "rules_out", "settings")],
        ("offset", ABSENT, "no field 'offset'"),
        ("format", 4, "reads format 1, 2 or 3"),
        ("format", True, "reads format 1"),
        ("dims", [2] * 40, "too large"),
        ("dims", [3, 2], "target.re must hold 6×6"),
        ("target.im", ABSENT, "target has no field 'im'"),
        ("target.re.0.1", 0.3, "target is not Hermitian"),
        ("target.re.1.1", 0.3, "trace of 1"),
        ("target.re", np.diag([1.5, -0.5, 0, 0]).tolist(), "negative eigenvalue"),
        ("target.re.0", [1], "target.re has rows of different lengths"),
        ("rules_out", [[0], [0]], "rules_out must split"),
        ("offset", "0.25", "offset must hold only numbers"),
        ("offset", math.nan, "offset holds NaN"),
        ("offset", [1], "offset must hold"),
        ("settings", [], "settings must be a list"),
        ("settings.1", 5, "settings[1] must be a JSON object"),
        ("settings.1.bases.1", ABSENT, "settings[1].bases must be a list of 2"),
        ("settings.2.bases.1.re.0.0", 0.9, "settings[2].bases[1] is not unitary"),
        ("settings.0.weights", [1, 2], "settings[0].weights must hold 4"),
        ("settings.0.weights.0", 1e200, "settings[0].weights holds"),
        ("certificate", "trust me", "certificate must be a list"),
        ("certificate.0.partition", [[0, 1]], "certificate[0].partition"),
        ("certificate.0.terms.0.transpose", [2], "certificate[0].terms[0].transpose"),
        ("certificate.0.terms.0.factor.re", [[1]], "terms[0].factor.re must hold 4×r"),
        ("name", 5, "name must be text"),
        ("shots", 0, "shots must"),
        ("details", {"x": math.inf}, "details holds"),
    ],
)
def test_a_malformed_field_is_named(path, value, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        witness_from_dict(edited(path, value))


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", TEXT[:200], "[" * 100_000], ids=len)
def test_text_that_is_not_json_is_refused(content):
    with pytest.raises(InputError, match="not valid JSON"):
        witness_from_json(content)


@given(
    st.sampled_from(paths(json.loads(TEXT))),
    st.just(ABSENT)
    | st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
        lambda inner: st.lists(inner, max_size=4),
        max_leaves=5,
    ),
)
@settings(max_examples=400)
def test_an_edited_file_is_refused_or_judged_rightly(path, value):
    with suppress(InputError):
        witness = witness_from_dict(edited(path, value))
        assert 0 <= witness.usable_tolerance <= witness.noise_tolerance <= 1
        if witness.status == "proved":
            assert witness.lowest_found.value >= -2 * witness.slack
        assert witness_from_json(witness_to_json(witness)).fingerprint == witness.fingerprint


def test_files_with_only_the_required_keys(shared):
    witnesses = list(map(load_witness, (shared / "data" / "witnesses").glob("*.json")))
    assert [witness.status for witness in witnesses] == ["proved"] * 4
    assert [witness.noise_tolerance for witness in witnesses] == pytest.approx([2 / 3] * 4)


def test_a_legacy_code_page_and_whole_numbers_with_a_point_change_nothing():
    original = replace(bell_witness(), name="Zoë", rules_out=((0,), (1,)))
    pointed = json.loads(witness_to_json(original), parse_int=float)
    loaded = witness_from_json(json.dumps(pointed, ensure_ascii=False).encode("cp1252"))
    assert (loaded.name, loaded.status) == ("Zoë", "proved")
    assert loaded.fingerprint == original.fingerprint
