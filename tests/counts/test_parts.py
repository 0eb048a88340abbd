"""Whatever is in a file, the user can say what it is. All data are simulated."""

import io
import json
import struct

import numpy as np
import pytest
from scipy.io import savemat

from tests.counts.lab import by_label, counts_of, workbook
from tests.io.array_files import npy
from witness_engine import InputError, fit_and_test, read_counts, stabiliser_witness, state
from witness_engine.analysis.fitting.shared_axes import split_by_ones
from witness_engine.ibm.sweeps.summary import counts_csv
from witness_engine.ibm.sweeps.uploads import assess_upload
from witness_engine.io.mat import load_mat
from witness_engine.notes import left_out_in, open_questions
from witness_engine.numerics.linalg import kron
from witness_engine.reading import FileLayout, LabFile, ReadOptions, layout_from_json, read_circuits
from witness_engine.reading.tables import bit_strings
from witness_engine.runs import Inputs, analyze_run
from witness_engine.states.axes import axis_bases

BITS = ("00", "01", "10", "11")


def in_json(rows, rng):
    root = {"gains": [0.5, 0.25, 0.125]}
    for number, row in enumerate(rows):
        place = root
        for key in rng.choice(["data", "day 2", "k", "7"], rng.integers(3)):
            place = place.setdefault(str(key), {})
        tallied = dict(zip(BITS, row, strict=True))
        forms = (tallied, row, [{"tag": 3, "result": tallied}], np.repeat(BITS, row).tolist())
        place["abcdefgh"[number] * 2] = forms[rng.integers(4)]
    return json.dumps(root).encode()


def in_workbook(rows, rng):
    sheets = {title: [[None] * 12 for _ in range(8 * len(rows))] for title in ("one", "other one")}
    for number, row in enumerate(rows):
        grid, left = sheets[rng.choice(list(sheets))], rng.integers(1, 7)
        is_down, order = rng.random() < 0.5, rng.permutation(4)
        for at in range(4):
            if is_down:
                grid[8 * number + at][left : left + 2] = BITS[order[at]], row[order[at]]
            else:
                grid[8 * number][0], grid[8 * number][8 + at] = "label", row[at]
    return workbook(**sheets)


def in_array(rows, rng):
    return npy(
        [np.transpose(rows), np.reshape(rows, (2, 3, 4)), np.reshape(rows, (6, 2, 2))][
            rng.integers(3)
        ]
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("save", [in_json, in_workbook, in_array])
def test_the_listed_paths_lead_to_the_counts(save, seed, cli, tmp_path):
    rng = np.random.default_rng(seed)
    rows = [rng.multinomial(200 + 17 * n, rng.dirichlet([9] * 4)).tolist() for n in range(6)]
    (path := tmp_path / "data").write_bytes(save(rows, rng))
    listed = cli("read", "--list", path, "--json").json["parts"]
    paths = {part["total"]: part["path"] for part in reversed(listed)}
    wanted, flags = {}, []
    for row in rng.permutation(rows)[:3].tolist():  # the others are decoys
        setting = f"{rng.integers(1, 90)}@{rng.integers(360)}/Z"
        flags += ["--part", f"{paths[sum(row)]}={setting}"]
        wanted |= {f"{setting}_{bits}": count for bits, count in zip(BITS, row, strict=True)}
    found = cli("read", path, *flags, "--bit-order", "left", "--json").json
    assert found["counts"] == wanted
    assert found["left_out"]


def scan(phases=8):
    """GHZ of three qubits: a Z run, and its parity at the phases kπ/8."""
    rng, circuits = np.random.default_rng(0), []
    for phase in np.pi * np.arange(phases) / 8:
        parities = np.array([(-1) ** bin(k).count("1") for k in range(8)])
        counts = rng.multinomial(500, (1 + 0.9 * parities * np.cos(3 * phase)) / 8)
        circuits.append(
            {"phi": phase, "counts": {f"{k:03b}": int(n) for k, n in enumerate(counts)}}
        )
    return json.dumps({"z_counts": {"000": 981, "111": 989, "010": 30}, "scan": circuits})


RANGE = {"z_counts": "Z", "scan/*/counts": "90@0:247.5:22.5"}


def test_a_range_and_a_field_give_the_same_phases():
    by_range = counts_of(scan(12), parts=RANGE)
    by_field = counts_of(scan(12), columns={"phase": "phi"}, angles="phase-radians")
    assert by_label(by_range) == by_label(by_field)
    assert by_label(by_range)["90@225_011"] == json.loads(scan(12))["scan"][10]["counts"]["011"]
    with pytest.raises(InputError, match="no unit"):
        counts_of(scan(), columns={"phase": "phi"})


def test_parts_keep_as_a_layout_and_join_files():
    layout = layout_from_json(FileLayout(options=ReadOptions(parts=RANGE)).to_json())
    whole = json.loads(scan(12))
    files = [LabFile(f"{key}.json", json.dumps({key: whole[key]}).encode()) for key in whole]
    assert by_label(read_counts(*files, layout=layout)) == by_label(
        counts_of(scan(12), parts=RANGE)
    )


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"z_count": "Z"}, "nearest are 'z_counts'"),
        ({"z_counts": "90@"}, "THETA@PHI"),
        ({"z_counts": "Z/45@0"}, "has 3 bits"),
        ({"scan/*/counts": "X,Y"}, "matches 8 sets of counts, but 2"),
        ({"z_counts": "-"}, "Every set of counts is left out"),
    ],
)
def test_a_bad_choice_is_explained(parts, message):
    with pytest.raises(InputError, match=message):
        counts_of(scan(), parts=parts)


def test_chosen_parts_are_audited_too():
    rows = {"net counts": [480, 21, 19, 470], "seconds": [3, 1, 1, 3]}
    counts = counts_of(json.dumps(rows), parts={"net counts": "ZZ"})
    assert counts.not_raw
    assert [note.option for note in open_questions(counts.notes)] == ["seconds-column"]


def test_numbered_keys_go_by_their_numbers_and_are_shown():
    circuits = {
        f"({n}, '{name}')": dict.fromkeys(BITS, 25) | {"00": n, "11": 50 - n}
        for n, name in ((2, "c"), (0, "x"), (1, "b"))
    }
    counts = counts_of(json.dumps(circuits), settings="XX,-,ZZ")
    assert (by_label(counts)["XX_00"], by_label(counts)["ZZ_00"]) == (0, 2)
    assert any("\"(2, 'c')\" is ZZ" in note for note in counts.notes)


def test_phases_are_asked_about_and_then_give_a_verdict():
    rng, angles = (
        np.random.default_rng(0),
        [(a, b) for a in range(0, 360, 90) for b in range(0, 360, 45)],
    )
    rows = [
        f"{a},{b},{rng.poisson(900 * (1 + 0.9 * np.cos(np.radians(a + b + 20))))}"
        for a, b in angles
    ]
    text = "\n".join(["phase A,phase B,counts", *rows])
    assert open_questions(counts_of(text).notes)[0].option == "angles"
    counts = counts_of(text, angles="phase")
    assert np.allclose(counts.tallies[9].kets[1] * np.sqrt(2), [1, np.exp(0.25j * np.pi)])
    assert fit_and_test(counts).analysis.verdict == "entangled"


def test_a_column_can_be_the_phase_of_all_parties():
    text = "phase (rad),00,01,10,11\n0,45,5,6,44\n0.5,30,20,21,29\nZ,49,1,0,50"
    found = by_label(counts_of(text))
    assert (found["XX_01"], found["90@28.64788976_10"], found["ZZ_11"]) == (5, 21, 50)


def test_each_axis_of_an_array_takes_its_own_axes():
    counts = read_counts(np.arange(15).reshape(3, 5) + 9, settings="Z,60@0,Y,0:144:36@10")
    assert by_label(counts)["60@0/72@10"] == 16


def test_early_and_late_are_the_two_levels():
    assert by_label(counts_of("A,B,counts\nearly,late,7\nlate,early,9")) == {"HV": 7, "VH": 9}
    typed = state("0.6|early,late> + 0.8i|late late>")
    assert np.allclose(typed.matrix, state("0.6|01> + 0.8i|11>").matrix)


def test_any_block_can_be_the_table():
    rows = [["plan", 1, 2, 3], [], [7, None, "projector", "counts", None, 9]]
    rows += [[n, None, label, 40 + n, None, 1] for n, label in enumerate(["HH", "HV", "VH", "VV"])]
    counts = counts_of(workbook(run=[*rows, [None, None, "HH", "lost"]]), cells="C3:D7")
    assert by_label(counts) == {"HH": 40, "HV": 41, "VH": 42, "VV": 43}
    with pytest.raises(InputError, match="not a range"):
        counts_of(workbook(run=rows), cells="C3-D7")


def test_a_shorter_column_and_one_with_no_heading_are_named():
    text = "A;B;counts plus;counts minus\nH;H;9;8;0.41\nH;V;1;2;0.42\nV;V;7;;0.43"
    counts = counts_of(text, counts_column="counts minus")
    assert by_label(counts) == {"HH": 8, "HV": 2}
    assert ["line 4" in note or "column 5" in note for note in left_out_in(counts.notes)] == [
        True
    ] * 2


def test_a_refusal_names_its_limit_and_what_may_help(cli, tmp_path):
    wide = [["setting", *(f"{k:08b}" for k in range(256))], ["Z", *map(str, range(256))]]
    (path := tmp_path / "wide.csv").write_text("\n".join(map(",".join, wide)))
    refused = cli("read", path)
    assert "limit of 256" in refused.err
    assert "--cells" in refused.err


def test_another_numbering_is_suggested_and_not_applied():
    rng = np.random.default_rng(0)
    witness = stabiliser_witness("ghz:3")
    ket = np.eye(8)[[0, 7]].sum(axis=0) / np.sqrt(2)
    chances = [np.abs(ket @ kron(setting.bases)) ** 2 for setting in witness.settings]
    rows = [rng.multinomial(1000, 0.98 * row + 0.0025) for row in chances[::-1]]
    lines = [f"{s},{k:03b},{n}" for s, row in enumerate(rows) for k, n in enumerate(row)]
    file = LabFile("run.csv", "\n".join(["setting,outcome,counts", *lines]).encode())
    found = analyze_run(Inputs(files=(file,)), witness).analysis
    assert found.verdict != "entangled"
    assert "is ZZZ" in " ".join(found.notes)
    assert "the witness's 1,0" in found.notes[-1]


def test_a_fit_names_the_settings_that_it_cannot_use():
    rows = [f"{word},{k:08b},50" for word in ("Z", "X", "XXXXYYYY") for k in (0, 255)]
    counts = counts_of("\n".join(["setting,outcome,counts", *rows]))
    assert "XXXXYYYY" in split_by_ones(counts, None, 0, {}).verdict(None).left_out[0]


def test_exported_counts_come_back_with_their_axes():
    text = "setting,outcome,counts\n0,00,51\n0,11,49\n1,00,47\n1,11,53"
    table = counts_csv(assess_upload(stabiliser_witness("bell"), read_circuits(text.encode(), "a")))
    assert by_label(counts_of(table))["XX_11"] == 53
    with pytest.raises(InputError, match="along 'YY'"):
        assess_upload(
            stabiliser_witness("bell"), read_circuits(table.replace("XX", "YY").encode(), "a")
        )


@pytest.mark.parametrize(
    "answers",
    [
        {"missing_outcomes": "zero"},
        {"missing_outcomes": "unmeasured"},
        {"missing_outcomes": "zero", "recorded": "together"},
    ],
)
def test_the_short_cut_for_long_tables_changes_nothing(answers, monkeypatch):
    rng = np.random.default_rng(1)
    rows = [
        f"{w},{k:03b},{rng.integers(99)}"
        for w in ("XYZ", "2", "90@5")
        for k in rng.permutation(8)[1:]
    ]
    text, found = "\n".join(["setting,outcome,counts", *rows]), []
    for fewest in (5, 5000):
        monkeypatch.setattr(bit_strings, "FEWEST_ROWS", fewest)
        counts = counts_of(text, **answers)
        tallies = [
            (t.label, t.count, t.setting, t.outcome, t.group, np.array(t.kets).tolist())
            for t in counts.tallies
        ]
        found.append((tallies, counts.notes))
    assert found[0] == found[1]


def test_an_empty_text_in_a_matlab_file():
    savemat(stream := io.BytesIO(), {"note": "q", "counts": np.ones((2, 2))})
    character = struct.pack("<HH", 16, 1) + b"q\0\0\0"
    content = stream.getvalue()
    assert character in content
    assert load_mat(content.replace(character, struct.pack("<II", 16, 0)))["note"] == ""


@pytest.mark.parametrize(("visibility", "verdict"), [(0.95, "entangled"), (0, "not detected")])
def test_mixed_axes_of_six_qubits_are_fitted(visibility, verdict):
    rng, words = np.random.default_rng(3), ("XZXZXZ", "ZXZXZX")
    line = state("cluster:6").matrix
    rows = []
    for word in words:
        basis = kron(axis_bases(word))
        chances = visibility * np.diag(basis.conj().T @ line @ basis).real + (1 - visibility) / 64
        rows += [f"{word},{k:06b},{n}" for k, n in enumerate(rng.multinomial(2000, chances))]
    counts = counts_of("\n".join(["setting,outcome,counts", *rows]))
    assert fit_and_test(counts, rules_out="0,1,2/3,4,5").analysis.verdict == verdict
