import numpy as np
import pytest

from tests.counts.lab import counts_in, read
from witness_engine import AmbiguousInputError, InputError, read_counts
from witness_engine.counts.projectors import label_in_name
from witness_engine.reading.lab_files import LabFile

COUNTS = {"HH": 34749, "HV": 324, "DA": 17, "RL": 0}
CLEAN = "projector,counts\nHH,34749\nHV,324\nDA,17\nRL,0\n"
PLAIN = "setting,outcome,counts\nXYZ,0,5\nXYZ,1,6\nXYZ,10,7\nzzz,101.0,8\n"
KWIAT = "tomo_input=np.array([[2,9,9,9,9,1,2,3,4,1,0,0.7071,0+0.7071j]])\nintensity=[1]"
ANGLES = "beta_deg,alpha_deg,singles,coincidences,accidentals\n22.5,90,900,31,2.5\n0,45,900,7,2.5"


def overlap(ket, expected):
    return abs(np.vdot(ket, expected)) ** 2 / np.vdot(expected, expected).real


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.lower(),
        CLEAN.split("\n", 1)[1],
        "Bell test 3\nRows,4\n\n" + CLEAN.replace("\nDA", "\n,\nDA") + "Total,35090",
        'n;label\n34 749;"h,h"\n324;"h,v"\n17;"p,m"\n0;"r,l"',
        "# label counts\n|HH> 3.4749e4\n|HV> 324.0\n|+-> 17\n|RL> 0",
        'label,Counts\nH-H,"34,749"\nH-V,324\nD-A,17\nR-L,0',
        "Bob,Alice,singles,Coincidences\nH,H,9,34749\nV,H,9,324\nA,D,9,17\nL,R,9,0",
        "HH\tHV\tDA\tRL\n34749\t324\t17\t0",
        ",label,n_cc\n0,HH,34749\n1,HV,324\n2,DA,17\n3,RL,0",
    ],
)
def test_labelled_tables_as_people_type_them(text):
    assert counts_in(text) == COUNTS


def test_party_zero_is_leftmost_and_dropped_zeros_come_back():
    assert counts_in(PLAIN) == {"XYZ_000": 5, "XYZ_001": 6, "XYZ_010": 7, "ZZZ_101": 8}
    kets = read(PLAIN).tallies[2].kets
    assert list(map(overlap, kets, ([1, 1], [1, -1j], [1, 0]))) == pytest.approx([1, 1, 1])
    tallies = read("Counts;Outcome;Setting\n4;1;0\n9;12;1.0").tallies
    assert [(t.setting, t.outcome, t.count) for t in tallies] == [(0, (0, 1), 4), (1, (1, 2), 9)]


def test_outcomes_are_grouped_only_on_evidence_or_on_request():
    def groups(text, **options):
        counts = read_counts(LabFile("t.csv", text.encode()), **options)
        return {tally.group for tally in counts.tallies}, len(counts.tallies)

    assert groups(PLAIN, missing_outcomes="unmeasured") == ({None}, 4)
    assert groups(PLAIN, missing_outcomes="zero", recorded="together") == ({"XYZ", "ZZZ"}, 16)
    shots = "setting,outcome,counts\nXX,00,600\nXX,11,400\nZZ,00,999\nZZ,01,1"
    assert groups(shots) == ({"XX", "ZZ"}, 8)
    assert groups(shots, recorded="separately") == ({None}, 4)


def test_handedness_has_a_stated_default_and_is_set_arm_by_arm():
    assert "set the handedness" in read(CLEAN).notes[0]
    for handedness, signs in {None: (1, -1), "minus": (-1, 1), "plus,minus": (1, 1)}.items():
        kets = read(CLEAN, handedness=handedness).tallies[-1].kets
        assert list(map(overlap, kets, ([1, 1j * s] for s in signs))) == pytest.approx([1, 1])


def test_an_unclear_counts_column_is_asked_for():
    text = "label,d1,TT\nHH,900,5\nHV,800,7"
    with pytest.raises(AmbiguousInputError) as caught:
        read(text)
    assert (caught.value.option, caught.value.choices) == ("counts_column", ("d1", "TT"))
    assert counts_in(text, counts_column="tt") == {"HH": 5, "HV": 7}
    with pytest.raises(InputError, match="no column of numbers named 'CC'"):
        read(text, counts_column="CC")


def test_unequal_recording_times_are_never_ignored():
    text = "label,counts,integration time (ms)\nHH,5,500\nHV,7,2000"
    assert [tally.seconds for tally in read(text).tallies] == [0.5, 2]
    in_cells = "label,counts,duration\nHH,5,500 ms\nHV,7,2 s"
    assert [tally.seconds for tally in read(in_cells).tallies] == [0.5, 2]
    unclear = text.replace("integration ", "")
    with pytest.raises(AmbiguousInputError) as caught:
        read(unclear)
    assert caught.value.option == "seconds_column"
    assert read(unclear, seconds_column="time (ms)").tallies[1].seconds == 2
    assert read(unclear, seconds_column="none").tallies[1].seconds is None


def test_means_and_rates_need_their_scale():
    means = "label,counts\nHH,9.667\nHV,0.333"
    assert "give the count scale" in read(means).notes[0]
    assert counts_in(means, count_scale=3) == {"HH": 29, "HV": 1}
    with pytest.raises(AmbiguousInputError, match="rate"):
        read("label,coincidences (Hz)\nHH,900\nHV,10")


def test_polariser_angles_follow_the_parties_not_the_columns():
    tally = read(ANGLES).tallies[0]
    assert (tally.label, tally.count) == ("90°,22.5°", 31)
    assert list(map(overlap, tally.kets, ([0, 1], [1, 2**0.5 - 1]))) == pytest.approx([1, 1])


def test_kwiat_ports_are_the_ket_and_its_complement():
    assert counts_in(KWIAT) == {"HR": 1, "HL": 2, "VR": 3, "VL": 4}
    assert {tally.group for tally in read(KWIAT).tallies} == {"row 1"}
    single = read("tomo_input=[[1,0,0,8,1,0,1,0],\n[1,0,0,9,0,1,1,0]]\nintensity=[1,1.5]").tallies
    assert [(t.label, t.group, t.seconds) for t in single] == [("HH", None, 1), ("VH", None, 1.5)]


BAD = {
    "line 3 is negative": CLEAN.replace("324", "-324"),
    "Line 2: 'HX' is not a projector": CLEAN.replace("HH", "HX"),
    "Line 2: 'first one' is not": CLEAN.replace("HH", "first one"),
    "'5 cts' for a number": "label,d1,coincidences\nHH,900,5 cts\nHV,800,7 cts",
    "'long' for a recording time": "label,counts,seconds\nHH,5,long\nHV,7,short",
    "Line 3: The label in 'b' is missing": "a,b,counts\nH,H,5\nH,,6\nV,H,7\nV,V,8",
    "Line 5 lacks a number": CLEAN[:-2],
    "Line 2 has 'n/a'": CLEAN.replace("34749", "n/a"),
    "Line 2 has more numbers": CLEAN.replace("34749", "34,749"),
    "no rows of counts": "setting,outcome,counts\n",
    "not an outcome of the setting 'XYZ'": PLAIN.replace(",10,", ",12,"),
    "setting 'XIZ'": PLAIN.replace("XYZ", "XIZ"),
    "columns are A: .column 1. .XX, XX.": "XX,00,5\nXX,01,6",
    "wave-plate angles": ANGLES.replace("_deg", "_hwp"),
    "'1\\+1\\*2' for a number": KWIAT.replace("[[2", "[[1+1*2"),
    "tomo_input is cut off": KWIAT[:40],
    "Lines 1 and 3 are both rows of labels": "HH,HV,VH,VV\n1,2,3,4\nDD,DA,AD,AA\n5,6,7,8",
    "Only some efficiencies": "label,counts,efficiency\nHH,5,50%\nHV,7,0.5",
    "'34.749' may be": "label;singles;counts\nHH;90.000;34.749\nHV;90.137;324",
    "has 12 numbers": KWIAT.replace("9,9,9,9", "9,9,9"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_table_is_named_with_its_cause(cause):
    with pytest.raises(InputError, match=rf"^run\.csv: .*{cause}"):
        read(BAD[cause], "run.csv")


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("hv.TXT", "HV"),
        ("run.zip/2024-05-01 3 PM_RL_80s.dat", "RL"),
        ("all_DA.csv", "DA"),
        ("H_V.txt", "HV"),
        ("+-.txt", "DA"),
        ("HV/counts.txt", "HV"),
        ("S01_010.csv", "s1_010"),
        ("run2_xy_10.npy", "XY_10"),
        ("HH_vs_VV.txt", None),
        ("dark.txt", None),
        ("HV/scan_LP780nm.txt", "HV"),
        ("DA_LP_800.txt", "DA"),
        ("scan_LP780.txt", None),
        ("RL/APD.txt", "RL"),
        ("run_LP_001.txt", "LD"),
        ("a45_b22.5.txt", "45°,22.5°"),
        ("run3_10deg_-35deg.csv", "10°,-35°"),
        ("0_112p5.txt", "0°,112.5°"),
        ("3_14.txt", None),
    ],
)
def test_projectors_in_names(name, label):
    assert label_in_name(name) == label
