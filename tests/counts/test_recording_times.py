"""What a file states about its counts: recording times, efficiencies, and signs of processing."""

import json

import numpy as np
import pytest

from tests.counts.lab import counts_of, question, read, workbook
from tests.io.array_files import npz
from witness_engine import AmbiguousInputError, InputError, read_counts
from witness_engine.reading.lab_files import LabFile

CURVE = "time (ps),counts\n0,1\n10,{}\n20,2\n"
TABLE = "label,counts,{}\nHH,500,{}\nHV,20,{}\nVH,30,{}\nVV,400,{}"
PORTS = "alpha,beta,N++,N+-,N-+,N--\n0,22.5,9,8,7,6"


def histograms(first, second, names=("HH.txt", "DD.txt"), **options):
    texts = (f"{first}\n{CURVE.format(90)}", f"{second}\n{CURVE.format(80)}")
    return read_counts(
        [LabFile(n, t.encode()) for n, t in zip(names, texts, strict=True)], **options
    )


def table(heading, usual, other):
    return TABLE.format(heading, usual, other, usual, usual)


def seconds(counts):
    return [tally.seconds for tally in counts.tallies][:2]


@pytest.mark.parametrize(
    "line",
    [
        "# Integration time: 2 min",
        "# Duration: 120",
        "# Duration: 120\u00a0000\u00a0ms",
        "Acq. time: 120000 ms",
        "% Measurement time: 00:02:00",
        "IntegrationTime = 120",
        "exposure_min,2",
        "# Messzeit: 2,0 Minuten",
        "# measured for 1m60s on 2024-05-01",
        "# Bin width: 10 ps, dwell time 1.2e2 sec",
    ],
)
def test_a_header_line_in_any_unit_and_wording(line):
    counts = histograms("# Integration time: 60 s", line)
    assert seconds(counts) == [60, 120]
    assert any("run from 60 to 120 s" in note for note in counts.notes)


def test_times_in_names_headings_rows_and_footers():
    assert seconds(histograms("", "", ("HH_1min.txt", "DD_120s.txt"))) == [60, 120]
    body = "\n0,1,1\n10,90,80\n20,2,2\n"
    for text in ("t (ps),HH (60 s),DD (2 min)", "# seconds,60,120\nt (ps),HH,DD"):
        assert seconds(counts_of(text + body)) == [60, 120]
    assert read(CURVE.format(9) + "Duration: 2 min").curves[0].seconds == 120
    beside = [
        ["t (ps)", "N"],
        [0, 1, None, "Duration (s)", 7],
        *([t, 2] for t in range(10, 60, 10)),
    ]
    assert read(workbook(HH=beside)).curves[0].seconds == 7


def test_times_in_the_names_of_folders_however_they_are_given(tmp_path):
    paths = [tmp_path / "1min" / "HH.txt", tmp_path / "2min" / "DD.txt"]
    for path in paths:
        path.parent.mkdir()
        path.write_text(CURVE.format(90))
    for given in (tmp_path, paths, [path.parent for path in paths], tmp_path / "*" / "*.txt"):
        assert seconds(read_counts(given)) == [60, 120]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("seconds", [["1 min", "2 min"], ["60", "60"]]),
        ("duration", np.array([[1, 2], [1, 1]], "m8[m]")),
        ("time_s", [[60, 120], [60, 60]]),
        ("repeats", [[60, 120], [60, 60]]),
    ],
)
def test_times_beside_an_array_are_used_or_asked_about(name, times):
    content = npz(counts=[[5, 6], [7, 8]], rows=["H", "V"], columns=["H", "V"], **{name: times})
    answer = {}
    if name in ("time_s", "repeats"):
        assert question(content, sheet="counts") == ("seconds_column", (name, "none"))
        answer = {"seconds_column": name}
    assert seconds(counts_of(content, sheet="counts", **answer)) == [60, 120]


@pytest.mark.parametrize("name", ["seconds", "sweeps", "efficiency"])
def test_curves_of_one_nested_file_cannot_differ_in_their_exposure(name):
    curve = {"time_ps": [0, 10, 20], "counts": [1, 90, 2]}
    curves = {label: curve | {name: n} for label, n in {"HH": 1, "HV": 0.5, "VV": 1}.items()}
    with pytest.raises(InputError, match=f"differ in '{name}'"):
        read(json.dumps(curves))


@pytest.mark.parametrize(
    "text",
    [
        table("Acq (min)", 1, 2),
        table("duration", "1 min", "120 s"),
        table("Measurement time [ms]", 60000, 120000),
        table("exposure", "0:01:00", "0:02:00"),
        "label,counts\n# duration: 1 min\nHH,500\n# duration: 2 min\nHV,20\nVH,30",
    ],
)
def test_a_table_in_any_unit_and_wording(text):
    assert seconds(counts_of(text)) == [60, 120]


@pytest.mark.parametrize("heading", ["repeats", "T", "sweeps", "xq", "n_avg", ""])
def test_a_column_that_could_be_a_time_is_asked_about(heading):
    text = table(heading, 10, 20) if heading else table("", 10, 20).split("\n", 1)[1]
    with pytest.raises(AmbiguousInputError) as caught:
        read(text, counts_column="B")
    assert caught.value.option == "seconds_column"
    assert seconds(counts_of(text, columns={"counts": "B", "seconds": "C"})) == [10, 20]
    assert seconds(counts_of(text, counts_column="B", seconds_column="none")) == [None, None]


def test_repeats_multiply_a_stated_time():
    text = "# Integration time: 3 s\n" + table("runs", 1, 2)
    assert seconds(counts_of(text, seconds_column="runs")) == [3, 6]


@pytest.mark.parametrize("line", ["# Sweeps: {}", "# Tq = {}", "# Laufzeit: {} s"])
def test_a_header_line_that_differs_is_asked_about(line):
    with pytest.raises(AmbiguousInputError) as caught:
        histograms(line.format(5), line.format(10))
    name, other = caught.value.choices
    assert seconds(histograms(line.format(5), line.format(10), seconds_column=name)) == [5, 10]
    assert seconds(histograms(line.format(5), line.format(10), seconds_column=other)) == [None] * 2


def test_a_line_above_each_curve_is_asked_about():
    rows = (
        f"# Sweeps: {n}\n# Gain: 3\n{label},1,2,9,1,0,1,0,2" for n, label in ((1, "HH"), (2, "HV"))
    )
    assert question("\n".join(["t (ps),0,1,2,3,4,5,6,7", *rows]))[0] == "seconds_column"


def test_what_cannot_be_a_time_is_not_asked_about():
    note = "No recording times are stated, so every projector is taken to have had the same."
    line = "# Date: 2024-05-0{0} 14:0{0}:00\n# Temperature: 2{0} C\n# Singles: 9{0}00\n# Gain: 3"
    assert note in histograms(line.format(1), line.format(7)).notes
    assert note in counts_of(TABLE.format("d1", 9001, 14002, 9100, 15000)).notes
    assert counts_of("label,counts,repeat\nHH,5,1\nHV,7,1\nHH,6,2\nHV,9,2").tallies[0].count == 11


@pytest.mark.parametrize(
    "text",
    [
        "# HV was measured for 2 min\nlabel,counts\nHH,5\nHV,7",
        "label,counts\nHH,5\n# from here on, duration 2 min\nHV,7",
        "label,counts,note\nHH,5,\nHV,7,2 min\nVV,6,",
        '{"note": "HV was measured for 2 min", "bench": "left", "counts": {"HH": 5, "HV": 7}}',
    ],
)
def test_a_time_for_some_rows_only_is_never_dropped(text):
    with pytest.raises(InputError, match=r"time|how long"):
        read(text)


def test_rates_are_not_divided_by_their_times_again():
    text = "label,counts/s,seconds\nHH,50,10\nHV,50,20"
    assert [(t.count, t.seconds) for t in counts_of(text, count_scale=10).tallies] == [
        (500, None)
    ] * 2


@pytest.mark.parametrize(
    "line",
    [
        "# efficiencies: A+ = 0.5, A- = 0.4, B+ = 0.6, B- = 0.2",
        "# eta_A+: 50%\n# eta_A-: 40%\n# eta_B+: 60%\n# eta_B-: 20%",
        "# Efficiency ++: 0.3, +-: 0.1, -+: 0.24, --: 0.08",
    ],
)
def test_stated_efficiencies_reach_their_counts(line):
    found = [tally.efficiency for tally in counts_of(f"{line}\n{PORTS}").tallies]
    assert found == pytest.approx([0.3, 0.1, 0.24, 0.08])


def test_efficiencies_in_columns_and_headers():
    assert [t.efficiency for t in counts_of(table("efficiency", 0.5, 0.2)).tallies][:2] == [
        0.5,
        0.2,
    ]
    curves = histograms("# Detector efficiency: 50%", "# Detector efficiency: 0.2")
    assert [tally.efficiency for tally in curves.tallies] == [0.5, 0.2]
    assert "efficiencies" in counts_of(f"# efficiencies 0.5 0.4 0.6 0.2\n{PORTS}").not_raw[0]
    common = counts_of("# efficiency A: 0.5, B: 0.6\nlabel,counts\nHH,5\nHV,7")
    assert (common.not_raw, common.tallies[0].efficiency) == ((), None)


@pytest.mark.parametrize(
    ("comment", "heading", "raw"),
    [
        ("", "corrected counts", False),
        ("", "coincidences - accidentals", False),
        ("", "counts (%)", False),
        ("", "Normalised", False),
        ("# background subtracted", "counts", False),
        ("# rate corr.\u00a0for accidentals", "counts", False),
        ("# values in percent", "counts", False),
        ("# not corrected for accidentals", "counts", True),
        ("# Background correction: off", "uncorrected counts", True),
    ],
)
def test_signs_that_numbers_are_not_raw(comment, heading, raw):
    assert bool(counts_of(f"{comment}\nlabel,{heading}\nHH,5\nHV,7").not_raw) != raw
    curve = f"{comment}\n{CURVE.format(90).replace('counts', heading)}"
    assert bool(read_counts(LabFile("HH.txt", curve.encode())).not_raw) != raw


@pytest.mark.parametrize("data", ["tomo_input=[[1,0,0,8,1,0,1,0]]", "1,0,0,8,1,0,1,0\n" * 4])
def test_a_kwiat_file_may_say_that_it_is_not_raw(data):
    assert read(f"# background subtracted\n{data}").not_raw and not read(data).not_raw


@pytest.mark.parametrize(
    ("key", "value", "simulated"),
    [
        ("note", "Simulated data", True),
        ("simulated", "true", True),
        ("backend", "aer_simulator", True),
        ("simulated", "false", False),
        ("backend", "ibm_fez", False),
    ],
)
def test_simulated_data_is_known_in_any_format(key, value, simulated):
    for content in (
        f"# {key}: {value}\nlabel,counts\nHH,5\nHV,7",
        json.dumps({key: value, "counts": {"HH": 5, "HV": 7}}),
    ):
        assert read(content).simulated == simulated
