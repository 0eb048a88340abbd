"""One lopsided experiment, written as devices, their libraries and people write it."""

import json
from collections import Counter
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from qiskit import QuantumCircuit
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.result import Counts as QiskitCounts

from tests.counts.lab import read
from witness_engine import AmbiguousInputError, InputError, analyze, read_counts, state
from witness_engine.reading import LabFile, file_parts
from witness_engine.reading.tables import bit_strings
from witness_engine.training.baselines import fidelity_witness

# Party 0 is on the left, here and in the settings.
SEEN = {
    "XZ": {"00": 11, "01": 23, "10": 5, "11": 61},
    "YY": {"00": 3, "01": 90, "10": 7},
    "ZX": {"00": 41, "01": 2, "10": 38, "11": 19},
}
WANTED = {f"{word}_{bits}": n for word, seen in SEEN.items() for bits, n in seen.items()}
SHOTS = {word: list(Counter(seen).elements()) for word, seen in SEEN.items()}
BITS = {word: [list(map(int, shot)) for shot in shots] for word, shots in SHOTS.items()}


def keyed(spell):
    return {word: {spell(bits): n for bits, n in seen.items()} for word, seen in SEEN.items()}


def counts_in(content, name="run.json", **options):
    content = content if isinstance(content, str) else json.dumps(content)
    counts = read_counts(LabFile(name, content.encode()), **options)
    return {tally.label: tally.count for tally in counts.tallies if tally.count}


def question(content, **options):
    with pytest.raises(AmbiguousInputError) as asked:
        counts_in(content, **options)
    return asked.value.option, asked.value.choices


NAMED = {
    "by basis": SEEN,
    "deep": {"schema_version": "1.0", "errors": {"0": 0.01, "1": 0.02}, "run": {"data": SEEN}},
    "hex": keyed(lambda bits: hex(int(bits, 2))),
    "decimal": keyed(lambda bits: int(bits, 2)),
    "kets": keyed("|{}>".format),
    "signs": keyed(lambda bits: bits.replace("0", "+").replace("1", "-")),
    "idle register": keyed("{} 00".format),
    "records": [{"basis": list(word), "counts": seen} for word, seen in SEEN.items()],
    "tomography": [
        {"metadata": {"m_idx": list(map("ZXY".index, word))}, "counts": SEEN[word]} for word in SEEN
    ],
    "flat records": [{"basis": word, "shots": 100, **seen} for word, seen in SEEN.items()],
    "a field a party": [{"bob_basis": w[1], "alice_basis": w[0], "n": SEEN[w]} for w in SEEN],
    "a level a party": {word[0]: {word[1]: seen} for word, seen in SEEN.items()},
    "names": {f"bell_{word.lower()}": {"counts": seen} for word, seen in SEEN.items()},
    "qubit by qubit": {f"{w[1]}1 {w[0]}0": seen for w, seen in SEEN.items()},
    "side by side": {"bases": list(SEEN), "results": list(SEEN.values())},
    "pairs": [[word, list(seen.items())] for word, seen in SEEN.items()],
    "rows": [{"Basis": k[:2], "Bitstring": k[3:], "Count": n} for k, n in WANTED.items()],
    "vectors": {w: [SEEN[w].get(f"{n:02b}", 0) for n in range(4)] for w in SEEN},
    "frequencies": {
        word: {"shots": 100, "histogram": {int(bits, 2): n / 100 for bits, n in seen.items()}}
        for word, seen in SEEN.items()
    },
    "shots": SHOTS,
    "counts and shots": {w: {"shots": 100, "counts": SEEN[w], "memory": SHOTS[w]} for w in SEEN},
    "rows of bits": {word: {"measurements": rows} for word, rows in BITS.items()},
    "eigenvalues": {word: (1 - 2 * np.array(rows)).tolist() for word, rows in BITS.items()},
    "a list a qubit": {w: {f"m_{q}": [[r[q]] for r in BITS[w]] for q in (1, 0)} for w in BITS},
    "packed": {w: {"width": 2, "array": [[int(s, 2) << 6] for s in SHOTS[w]]} for w in SHOTS},
    "lines": "\n".join(json.dumps({"name": w, "counts": seen}) for w, seen in SEEN.items()),
    "printed": "Job 12 done.\n" + "\n".join(f"{w} basis: {Counter(SEEN[w])}" for w in SEEN),
    "printed arrays": "\n".join(f"{word}\n{np.array(rows)}" for word, rows in BITS.items()),
    "tuples": repr(keyed(lambda bits: tuple(map(int, bits)))),
    "cells": "basis,counts\n" + "\n".join(f'{word},"{seen}"' for word, seen in SEEN.items()),
}


@pytest.mark.parametrize("form", NAMED)
def test_every_form_gives_the_same_counts_once_the_bit_order_is_known(form):
    assert question(NAMED[form])[0] == "bit_order"
    assert counts_in(NAMED[form], bit_order="left") == WANTED
    reversed_bits = {label[:3] + label[:2:-1]: count for label, count in WANTED.items()}
    assert counts_in(NAMED[form], bit_order="qiskit") == reversed_bits


@pytest.mark.parametrize(
    "content",
    [
        list(SEEN.values()),
        {"jobs": [{"id": f"j{n}", "counts": seen} for n, seen in enumerate(SEEN.values())]},
        dict(zip(("first", "second", "third"), SEEN.values(), strict=True)),
        list(BITS.values()),
        "\n".join(repr(Counter(seen)) for seen in SEEN.values()),
        "Results\n" + "".join(f"{seen}\nwas {word}\n" for word, seen in SEEN.items()),
    ],
)
def test_circuits_without_names_are_named_by_the_user(content):
    assert question(content)[0] == "settings"
    assert counts_in(content, settings="XZ,YY,ZX", bit_order="left") == WANTED
    left = counts_in(content, settings="XZ,-,ZX", bit_order="left", missing_outcomes="zero")
    assert left == {label: count for label, count in WANTED.items() if "Y" not in label}


def test_numbered_names_that_were_sorted_by_alphabet_are_matched_by_number():
    seen = dict(sorted((f"circuit_{n}", {"00": 100 + n, "11": 100 - n}) for n in range(12)))
    rows = (f"{name},{bits},{n}" for name in seen for bits, n in seen[name].items())
    for content in (seen, "\n".join(["setting,outcome,counts", *rows])):
        counts = counts_in(content, settings=range(12), bit_order="left")
        assert [counts[f"s{n}_00"] for n in range(12)] == list(range(100, 112))


def test_a_file_may_be_named_for_its_setting():
    files = [LabFile(f"run/{word}.json", json.dumps(seen).encode()) for word, seen in SEEN.items()]
    tallies = read_counts(files, bit_order="left").tallies
    assert {tally.label: tally.count for tally in tallies if tally.count} == WANTED


def test_qiskits_own_result_fixes_the_bit_order():
    circuits = [QuantumCircuit(3, name=name) for name in ("ZZZ", "calibration")]
    for circuit in circuits:
        circuit.x(0)
        circuit.measure_all()
    result = BasicSimulator().run(circuits, shots=20, memory=True).result()
    reading = read(json.dumps(result.to_dict(), default=str))
    assert [(tally.label, tally.count) for tally in reading.tallies] == [("ZZZ_100", 20)]
    assert reading.simulated and any("'calibration'" in note for note in reading.notes)


def test_a_programs_own_objects_are_read_as_their_files_are():
    from_qiskit = {word: QiskitCounts(seen) for word, seen in SEEN.items()}
    arrays = {word: np.array(rows) for word, rows in BITS.items()}
    for source in (from_qiskit, SHOTS, arrays, {"run": SEEN, "day": 3}, list(SEEN.values())):
        with pytest.raises(AmbiguousInputError, match="which end"):
            read_counts(source, settings=list(SEEN))
        tallies = read_counts(source, settings=list(SEEN), bit_order="left").tallies
        assert {tally.label: tally.count for tally in tallies if tally.count} == WANTED
    assert read_counts(np.eye(2) * 7, settings="H,V").tallies[3].count == 7


def test_the_bit_order_is_asked_for_only_if_it_changes_the_value():
    seen = {
        "XX": {"00": 470, "01": 20, "10": 35, "11": 475},
        "YY": {"00": 480, "01": 30, "10": 25, "11": 465},
        "ZZ": {"00": 10, "01": 700, "10": 270, "11": 20},
    }
    file = LabFile("run.json", json.dumps(seen).encode())
    even, lopsided = (fidelity_witness(state(ket)) for ket in ("psi+", "0.8|01> + 0.6|10>"))
    assert analyze(even, file).value == pytest.approx(analyze(even, seen).value)
    with pytest.raises(AmbiguousInputError, match="which end"):
        analyze(lopsided, file)
    left, right = (analyze(lopsided, read_counts(file, bit_order=o)) for o in ("left", "qiskit"))
    assert left.value == analyze(lopsided, seen).value < right.value


def test_experiments_in_one_file_are_kept_apart():
    other = {word: {"00": 50, "11": 50} for word in SEEN}
    assert question({"bell": SEEN, "control": other}) == ("sheet", ("bell", "control"))
    assert counts_in({"bell": SEEN, "control": other}, sheet="bell", bit_order="left") == WANTED
    swept = [
        {"delay": delay, "basis": word, "counts": seen[word]}
        for delay, seen in ((0, SEEN), (8, other))
        for word in SEEN
    ]
    option, choices = question(swept)
    assert (option, choices) == ("sheet", ("counts (delay=0)", "counts (delay=8)"))
    assert counts_in(swept, sheet=choices[0], bit_order="left") == WANTED


def test_repeats_add_up_and_raw_counts_beat_mitigated_ones():
    twice = {word: [seen, seen] for word, seen in SEEN.items()}
    assert counts_in(twice, bit_order="left") == {label: 2 * n for label, n in WANTED.items()}
    both = {w: {"raw": s, "mitigated": {b: n + 0.3 for b, n in s.items()}} for w, s in SEEN.items()}
    assert counts_in(both, bit_order="left") == WANTED
    assert read(json.dumps(both), bit_order="left", sheet="mitigated").not_raw


LABELS = {a + b: 10 + n for n, (a, b) in enumerate(product("HV", "DA"))}
TIMES = dict(zip(LABELS, (1, 2, 1, 2), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        {"counts": LABELS, "seconds": TIMES},
        {label: {"counts": LABELS[label], "integration_time": TIMES[label]} for label in LABELS},
        {
            "data": [
                {"label": list(k), "coincidences": LABELS[k], "seconds": TIMES[k]} for k in TIMES
            ]
        },
        {"label": list(LABELS), "counts": list(LABELS.values()), "seconds": list(TIMES.values())},
        {"columns": ["p", "counts", "seconds"], "data": [[k, LABELS[k], TIMES[k]] for k in TIMES]},
        {
            name: dict(enumerate(values))
            for name, values in (
                ("p", LABELS),
                ("counts", LABELS.values()),
                ("seconds", TIMES.values()),
            )
        },
        [{"seconds": n, "counts": {k: LABELS[k] for k in TIMES if TIMES[k] == n}} for n in (1, 2)],
    ],
)
def test_photon_counts_keep_their_recording_times(content):
    tallies = read(json.dumps(content)).tallies
    assert {t.label: (t.count, t.seconds) for t in tallies} == {
        k: (LABELS[k], TIMES[k]) for k in TIMES
    }


def test_records_may_stand_under_a_comment():
    records = json.dumps([{"label": label, "n": n} for label, n in LABELS.items()], indent=1)
    text = f"# Simulated data\n{records}"
    assert counts_in(text) == LABELS and read(text).simulated


def test_outcomes_keep_their_recording_times():
    times = {"ZZ": {"00": 1, "01": 2, "10": 2, "11": 4}}
    content = {"counts": {"ZZ": {"00": 5, "01": 6, "10": 6, "11": 9}}, "seconds": times}
    assert [tally.seconds for tally in read(json.dumps(content)).tallies] == [1, 2, 2, 4]


def test_grids_and_angles_as_keys():
    grid = {a: {b: LABELS[a + b] for b in "DA"} for a in "HV"}
    assert (
        counts_in(grid)
        == counts_in({"Z": {"HD": 10, "HA": 11}, "W": {"VD": 12, "VA": 13}})
        == LABELS
    )
    assert counts_in("{(0, 22.5): 7, (45, 22.5): 9}") == {"0°,22.5°": 7, "45°,22.5°": 9}


def test_meaningless_fields_can_be_given_roles():
    content = json.dumps(
        {"log": [{"u": k[0], "v": k[1], "p": 7, "q": n} for k, n in LABELS.items()]}
    )
    (part,) = file_parts(LabFile("run.json", content.encode()))
    assert (part.name, part.headings) == ("log", ["u", "v", "p", "q"])
    swapped = counts_in(content, columns={"party0": "v", "party1": "u", "counts": "q"})
    assert swapped == {label[::-1]: count for label, count in LABELS.items()}


@pytest.mark.parametrize("rows", [40, 6_000])
def test_long_bit_strings_are_kept_as_the_outcomes_seen(rows, rng):
    shots = rng.integers(0, 2**32, rows).tolist()
    content = json.dumps({"X" * 32: [f"{shot:032b}" for shot in shots], "Z" * 32: ["0x1"] * 5})
    content = content.replace("0x1", f"{1:032b}")
    counts = read_counts(LabFile("run.json", content.encode()), bit_order="qiskit")
    turned, straight = counts.sparse
    assert (straight.setting, straight.outcomes.tolist()) == ("Z" * 32, [[1] + [0] * 31])
    numbers = turned.outcomes.astype(int) @ 2 ** np.arange(32)
    assert sorted(np.repeat(numbers, turned.counts.astype(int))) == sorted(shots)


@pytest.mark.parametrize("order", ["left", "qiskit", "qiskit-words"])
def test_a_long_table_is_read_as_a_short_one_is(order, rng, monkeypatch):
    rows = [
        f"{count};{word};{bits:016b}"
        for word in ("X" * 15 + "Z", "3")
        for bits, count in Counter(rng.integers(0, 2**16, 3000).tolist()).items()
    ]
    file = LabFile("run.csv", "\n".join(["# Simulated", "counts;setting;outcome", *rows]).encode())
    assert read(file.content).sparse
    quick = read_counts(file, bit_order=order)
    monkeypatch.setattr(bit_strings, "FEWEST_ROWS", 10**9)
    slow = read_counts(file, bit_order=order)
    assert (quick.notes, quick.simulated) == (slow.notes, True)
    for one, other in zip(quick.sparse, slow.sparse, strict=True):
        assert one.setting == other.setting and np.array_equal(one.counts, other.counts)
        assert np.array_equal(one.outcomes, other.outcomes)


def test_a_long_table_with_lost_rows_is_asked_about():
    rows = [f"{row % 2},{row:016b},1" for row in range(6001)]
    assert question("\n".join(["setting,outcome,counts", *rows]))[0] == "recorded"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"XX": {"00": 5, "11": None}}, "lacks a number"),
        ({"XX": {"00": 5, "11": -1}}, "negative"),
        ({"XX": {"00": 5, "11": 4, "1O": 2}}, "'1O' is not an outcome"),
        ({"XX": {"00": 5, "011": 4}}, "differ in length"),
        ({"XX": {"0x0": 5, "0x7": 4}}, "does not fit 2 bits"),
        ({"XX": ["00", "11", "00", None]}, "not all outcomes"),
        ({"HH": 5, "HV": 3, "HX": 4}, "'HX' is not a projector"),
        ({"XX": 0.91, "YY": -0.88, "ZZ": 0.93}, "expectation values"),
        ({"format": 1, "name": "run 4"}, "No counts were found"),
        ({"format": 1, "rules_out": "", "offset": 1, "settings": []}, "is a witness"),
    ],
)
def test_bad_files_are_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        counts_in(content, bit_order="left")


KEYS = st.sampled_from(["00", "01", "0x3", "0", "1", "2", "XX", "X", "HH", "H", "V", "", "0,45"])
KEYS |= st.sampled_from(["counts", "basis", "shots", "name", "seconds", "data", "tomo_input"])
DOCUMENTS = st.recursive(
    KEYS | st.sampled_from([None, True, 0, 1, 7, -1, 0.5, 1e300, 10**30, float("nan")]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=20,
)


@given(st.dictionaries(KEYS, DOCUMENTS, max_size=4) | st.lists(DOCUMENTS, max_size=4))
@settings(max_examples=150, deadline=None)
def test_any_json_is_read_or_refused(document):
    with suppress(InputError):
        reading = read(json.dumps(document), bit_order="left")
        assert reading.tallies or reading.curves
