"""Every kind of table gives the counts that were put into it."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.counts.lab import by_label, counts_of, read, workbook
from tests.counts.test_count_tables import CLEAN, KWIAT, PLAIN
from witness_engine import AmbiguousInputError, InputError, read_counts
from witness_engine.errors import UnrecognisedError
from witness_engine.numerics.unbiased import unbiased_setting
from witness_engine.reading.lab_files import LabFile

ALPHAS, BETAS = (0, 45, 90, 135), (22.5, 67.5, 112.5, 157.5)
# No two counts are equal, so a swap of parties, ports or rows cannot go unseen.
RUN = {pair: 400 + 37 * (7 * i % 16) for i, pair in enumerate(product(ALPHAS, BETAS))}
EXPECTED = {f"{a:g}°,{b:g}°": n for (a, b), n in RUN.items()}


def rows(form, header=""):
    return "\n".join([header, *(form.format(a=a, b=b, n=n) for (a, b), n in RUN.items())])


def ports(header, lead=""):
    lines = [
        f"{a},{b},{lead}" + ",".join(str(RUN[a + i, b + j]) for i in (0, 90) for j in (0, 90))
        for a, b in product(ALPHAS[:2], BETAS[:2])
    ]
    return "\n".join([header, *lines])


def grid(corner, *, turned=False):
    down, across = (BETAS, ALPHAS) if turned else (ALPHAS, BETAS)
    body = [[x, *(RUN[(y, x) if turned else (x, y)] for y in across)] for x in down]
    return "\n".join(",".join(map(str, row)) for row in [[corner, *across], *body])


SHEET = [["alpha", "beta", "coincidences"], *([a, b, n] for (a, b), n in RUN.items())]
KINDS = {
    "left and right": rows("{a},{b},{n}", "Left,Right,Coincidences"),
    "singles": rows("{a},{b},9{n},8{n},{n}", "PolA,PolB,CountsA,CountsB,CountsAB"),
    "textbook": rows("{a}\t{b}\t9{n}\t8{n}\t{n}\t1.5", "α\tβ\tNA\tNB\tN\tAcc"),
    "bob first": rows("{b};{a};{n}", "Bob (°);Alice (°);Koinzidenzen").replace(".", ","),
    "degree signs": rows("{a}°,{b}°,{n}", "first,second,CC"),
    "commented": rows("{a} {b} {n}", "# a run\n# theta1 theta2 counts"),
    "units": rows("{a},{b},{n}", "angle A,angle B,counts\ndeg,deg,-"),
    "pump beside": rows("45,{a},{b},{n}", "pump angle,angle 1,angle 2,counts"),
    "raw beside net": rows("{a},{b},{n},1{n}", "alpha,beta,coincidences,net coincidences"),
    "metadata": rows("{a},{b},{n}", "power,5\nwindow,3\ngain,2\nalpha,beta,counts") + "\n\nS,2.61",
    "once a block": "alpha,beta,counts\n"
    + "\n".join(f"{a if b == 22.5 else ''},{b},{n}" for (a, b), n in RUN.items()),
    "heading again": rows("{a},{b},{n}", "alpha,beta,N").replace(
        "\n90,22", "\nalpha,beta,N\n90,22"
    ),
    "signal and idler": rows("{a},{b},9{n},{n}", "Signal angle,Idler angle,Ns,N(a b)"),
    "dials beside": rows("{b},{a},{a},{b},{n}", "HWP1,HWP2,alpha,beta,counts"),
    "pairs": rows('"({a}, {b})",{n}', "angles,counts"),
    "remarks beside a grid": grid("").replace("\n", ",note\n"),
    "grid": grid("alpha\\beta"),
    "bare grid": "Coincidences, run 3\n" + grid(""),
    "turned grid": grid("beta\\alpha", turned=True),
    "ports": ports("alpha,beta,N++,N+-,N-+,N--"),
    "ports by letters": ports("a (deg),b (deg),TT,TR,RT,RR"),
    "ports by channel": ports("# angle,other_angle,1,2,1/4,1/3,2/4,2/3", "9000,9100,"),
    "crossed": ports("alpha,beta,N(a b),N(a b⊥),N(a⊥ b),N(a⊥ b⊥)"),
    "kit": rows("  X = {a} deg,  Y = {b} deg   rate: {n}", "# Integration Time: 2000 ms"),
    "typed": rows("N({a}, {b}) = {n}"),
    "scratch sheet": workbook(notes=[["Bench 2"]], data=SHEET, try_out=[*SHEET[:3], [5, 6]]),
    "readable scratch sheet": workbook(scratch=SHEET[:5], data=SHEET),
}


def numbers(content, **options):
    return by_label(counts_of(content, **options))


@pytest.mark.parametrize("kind", KINDS)
def test_a_chsh_run_in_any_layout(kind):
    counts = counts_of(KINDS[kind])
    assert by_label(counts) == EXPECTED
    assert not counts.not_raw
    assert all(bool(tally.group) == kind.startswith("ports") for tally in counts.tallies)
    for tally in counts.tallies:
        angles = np.radians([float(arm[:-1]) for arm in tally.label.split(",")])
        assert np.array(tally.kets) == pytest.approx(np.c_[np.cos(angles), np.sin(angles)])


def test_ports_may_have_been_recorded_one_after_another():
    assert {t.group for t in counts_of(KINDS["ports"], recorded="separately").tallies} == {None}


def test_dials_are_doubled_only_when_the_user_says_so():
    dials = "\n".join(f"{a / 2},{b / 2},{n}" for (a, b), n in RUN.items())
    assert numbers(f"angle_1,angle_2,counts\n{dials}", angles="half-wave") == EXPECTED
    assert "0°,11.25°" in numbers(f"angle_1,angle_2,counts\n{dials}")
    with pytest.raises(AmbiguousInputError) as caught:
        read(f"HWP A,HWP B,counts\n{dials}")
    assert caught.value.option == "angles"
    by_ports = numbers("alpha,beta,++,+-,-+,--\n0,11.25,1,2,3,4", angles="half-wave")
    assert by_ports == {"0°,22.5°": 1, "0°,112.5°": 2, "90°,22.5°": 3, "90°,112.5°": 4}


def test_radians_and_numbered_settings_are_never_taken_for_degrees():
    radians = "\n".join(f"{np.radians(a):.5f},{np.radians(b):.5f},{n}" for (a, b), n in RUN.items())
    assert numbers(f"alpha (rad),beta (rad),counts\n{radians}") == EXPECTED
    assert numbers(f"alpha,beta,counts\n{radians}", angles="radians") == EXPECTED
    numbered = "\n".join(f"{ALPHAS.index(a)},{BETAS.index(b)},{n}" for (a, b), n in RUN.items())
    assert numbers(f"alpha,beta,N\n{numbered}", settings=[*ALPHAS, *BETAS]) == EXPECTED
    for text, option in ((radians, "angles"), (numbered, "settings")):
        with pytest.raises(AmbiguousInputError) as caught:
            read(f"alpha,beta,counts\n{text}")
        assert caught.value.option == option


@pytest.mark.parametrize(
    "text",
    [
        ",H,V\nD,1,2\nA,3,4",
        "  H V\nD 1 2\nA 3 4",
        "DH: 1\nDV: 2\nAH: 3\nAV: 4",
        "a,b,C,s0,s1\nD,H,1,70,80\n,V,2,90,80\nA,H,3,70,80\n,V,4,90,80",
        "counts,note\n9,\n8,\n1,DH\n2,DV\n3,AH\n4,AV",
        "label,++,+-,-+,--\nDH,1,2,3,4",
        "label,DH,DV,AH,AV\ncounts,1,2,3,4\nseconds,5,5,5,5",
    ],
)
def test_letters_in_any_layout(text):
    assert numbers(text) == {"DH": 1, "DV": 2, "AH": 3, "AV": 4}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("setting,00,01,10,11\nXY,70,20,6,4\nZZ,90,9,1,", {}),
        ("setting,0,1,10,11\nXY,70,20,6,4\nZZ,90,9,1,0", {}),
        ("basis A,basis B,N++,N+-,N-+,N--\nX,Y,70,20,6,4\nZ,Z,90,9,1,0", {}),
        ("00,01,10,11\n70,20,6,4\n90,9,1,0", {"settings": "XY,ZZ"}),
        ("setting,00,01,10,11\nXY,70,6,20,4\nZZ,90,1,9,0", {"bit_order": "qiskit"}),
        ("setting,00,01,10,11\nYX,70,6,20,4\nZZ,90,1,9,0", {"bit_order": "qiskit-words"}),
        ("basis,bits,n\nXY,0x0,70\n,0x1,20\n,0x2,6\n,0x3,4\nZZ,0x0,90\n,0x1,9\n,0x2,1", {}),
        (
            "setting,outcome a,outcome b,counts\n5,1,1,70\n5,1,-1,20\n5,-1,1,6\n5,-1,-1,4\n"
            "7,1,1,90\n7,1,-1,9\n7,-1,1,1",
            {"settings": ["xy", "zz"]},
        ),
    ],
)
def test_pauli_settings_in_any_layout(text, options):
    labels = [f"{word}_{bits}" for word in ("XY", "ZZ") for bits in ("00", "01", "10", "11")]
    assert numbers(text, **options) == dict(zip(labels, [70, 20, 6, 4, 90, 9, 1, 0], strict=True))


def test_a_file_may_be_named_for_its_setting():
    files = [LabFile(f"run_{w}.csv", b"outcome,counts\n00,60\n01,40") for w in ("XZ", "YY")]
    tallies = read_counts(files).tallies
    assert {t.label: t.count for t in tallies if t.count}.keys() == {
        "XZ_00",
        "XZ_01",
        "YY_00",
        "YY_01",
    }


def test_stated_shots_show_that_a_table_is_complete():
    text = "setting,outcome,counts,shots\nXX,00,60,90\nXX,11,30,90\nZZ,00,50,{0}\nZZ,11,7,{0}"
    assert [tally.group for tally in counts_of(text.format(57)).tallies].count("ZZ") == 4
    with pytest.raises(AmbiguousInputError, match="Outcomes are missing"):
        counts_of(text.format(60))


def test_repeats_add_up_with_their_times():
    text = "alpha,beta,counts\n0,45,100\n180,45,110\n0,-135,90\n90,45,7"
    assert [(t.count, t.seconds) for t in counts_of(text).tallies] == [(300, 3), (7, 1)]
    timed = counts_of("label,counts,seconds\nHH,100,1\nHV,5,1\nHH,900,2")
    assert [(t.count, t.seconds) for t in timed.tallies] == [(1000, 3), (5, 1)]
    assert any("repeats of HH disagree" in note for note in timed.notes)
    side_by_side = counts_of("label,Run 1,Run 2,mean\nHH,100,110,105\nHV,7,,7")
    assert [(t.count, t.seconds) for t in side_by_side.tallies] == [(210, 2), (7, 1)]
    again = [[a, b, n + 1] for a, b, n in SHEET[1:]]
    summed = numbers(workbook(**{"run 1": SHEET, "run 2": [SHEET[0], *again]}))
    assert summed == {label: 2 * n + 1 for label, n in EXPECTED.items()}


def test_a_table_that_was_pasted_twice_is_no_second_measurement():
    text = KINDS["left and right"]
    assert "copies" in counts_of(f"{text}\n{text}").not_raw[0]
    assert read_counts([LabFile(name, text.encode()) for name in "ab"]).not_raw
    with pytest.raises(InputError, match="XX_00 is doubled"):
        counts_of("setting,outcome,counts\nXX,00,5\nXX,11,6\nXX,00,7", recorded="together")


def test_what_is_left_out_is_named():
    assert "line 2, line 3" in read("counts,note\n9,\n8,\n1,DH\n2,DV").notes[0]
    assert "line 3" in read("label,counts,note\nHH,5,ok\nHV,7,average\nVV,6,ok").notes[0]
    assert any("'try_out'" in note for note in read(KINDS["scratch sheet"]).notes)


def test_sheets_of_different_runs_are_asked_about():
    book = workbook(phi=SHEET, psi=[SHEET[0], *([a, b, 5] for a, b in RUN)])
    with pytest.raises(AmbiguousInputError) as caught:
        read(book)
    assert (caught.value.option, caught.value.choices) == ("sheet", ("phi", "psi", "all"))
    assert numbers(book, sheet="PHI") == EXPECTED
    with pytest.raises(InputError, match=r"no sheet or path named 'chi'.*'phi', 'psi'"):
        read(book, sheet="chi")


def test_meaningless_headings_are_shown_and_never_taken_for_a_histogram():
    text = rows("{n},{b},{a}", "u,v,w")
    with pytest.raises(UnrecognisedError, match=r"A: 'u' \(400, .*C: 'w'") as caught:
        read(text)
    assert caught.value.option == "columns"
    assert "histogram" not in str(caught.value)
    assert numbers(text, columns={"party0": "w", "Party 1": "b", "counts": "U"}) == EXPECTED


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"party0": "w", "party1": "x"}, "no column named 'x'"),
        ({"party0": "w", "party1": "w"}, "two roles"),
        ({"party0": "w", "counts": "u"}, "at least two parties"),
        ({"party0": "w", "party2": "v", "counts": "u"}, "role party1"),
        ({"projector": "w", "counts": "u"}, "Line 2: '0' is not a projector"),
        ({"setting": "w", "counts": "u"}, "needs a column of outcomes"),
        ({"colour": "w"}, "not a role"),
    ],
)
def test_a_wrong_mapping_names_its_fault(columns, cause):
    with pytest.raises(InputError, match=cause):
        read(rows("{n},{b},{a}", "u,v,w"), columns=columns)


def test_a_histogram_can_be_mapped_too():
    text = "q,r (ns),s\n9,0,1\n7,2,80\n8,4,3"
    (curve,) = read(text, columns={"delay": "B", "counts": "s"}).curves
    assert (curve.bin_width_ps, curve.counts.tolist()) == (2000, [1, 80, 3])


def test_time_tags_and_expectation_values_are_named_for_what_they_are(rng):
    times = rng.exponential(5e4, 200).cumsum().astype("<u8")
    listed = "\n".join(f"{time},{1 + time % 2}" for time in times)
    for content in (times.tobytes(), listed, f"t (ps),channel\n{listed}"):
        with pytest.raises(InputError, match=r"raw time tags.*Export"):
            read(content)
    for text in ("op,value\nXX,0.9\nYY,-0.8\nZZ,0.9", "alpha,beta,E\n0,22.5,0.7\n0,67.5,-0.7"):
        with pytest.raises(InputError, match=r"expectation values.*export"):
            read(text)


def test_long_outcomes_stay_sparse():
    one = "0" * 31 + "1"
    text = f"setting,outcome,counts\n0,0,60\n0,{one},40\n{'X' * 32},{one[::-1]},100"
    first, second = counts_of(text).sparse
    assert (first.setting, first.counts.tolist(), second.setting) == (0, [60, 40], "X" * 32)
    assert first.outcomes.tolist() == [[0] * 32, [0] * 31 + [1]]
    with pytest.raises(InputError, match="lost digits"):
        read(text.replace(one[::-1], "1E+31"))


def test_tallies_by_the_number_of_ones():
    text = "setting,ones,counts\n0,0,60\n0,20,40\n1,3,100"
    first, _ = counts_of(text).sparse
    assert (first.by_ones, first.outcomes.tolist(), first.counts.tolist()) == (
        True,
        [0, 20],
        [60, 40],
    )
    with pytest.raises(AmbiguousInputError, match="rows may be lost"):
        counts_of(text.replace("100", "93"))


def test_qudits_in_unbiased_bases():
    text = "setting,outcome,counts\nmub0,12:12,100\nMUB 2,3:12,60\nmub2,03:01:00,40"
    tallies = {tally.label: tally for tally in counts_of(text).tallies}
    assert (len(tallies), tallies["mub2_3-1"].count) == (2 * 13**2, 40)
    left, right = unbiased_setting(2, 13)
    assert np.array(tallies["mub2_3-12"].kets) == pytest.approx(
        np.array([left[:, 3], right[:, 12]])
    )


def test_histograms_labelled_by_angles():
    def curve(name, peak):
        return LabFile(name, f"time (ps),counts\n0,1\n10,{peak}\n20,1".encode())

    def peaks(files, **options):
        counts = read_counts(files, center_ps=10, window_ps=5, **options)
        return by_label(counts)

    files = [curve("01+-.txt", 50), curve("10-+.txt", 60)]
    with pytest.raises(AmbiguousInputError) as caught:
        peaks(files)
    assert caught.value.option == "settings"
    assert peaks(files, settings="0,45,22.5,67.5") == {"0°,157.5°": 50, "135°,22.5°": 60}
    chosen = {"01+-.txt": "0,22.5", "10-+.txt": "H,45°"}
    assert peaks(files, projectors=chosen) == {"0°,22.5°": 50, "H,45°": 60}
    assert peaks([curve("HV_1.txt", 50), curve("HV_2.txt", 60)]) == {"HV": 110}


@settings(max_examples=400)
@given(
    st.sampled_from(
        [*(text for text in KINDS.values() if isinstance(text, str)), CLEAN, PLAIN, KWIAT]
    ),
    st.floats(0, 1),
    st.integers(0, 60),
    st.text('0123456789,;:=.-+eHVXjs°"[]#\n\t ', max_size=6),
)
def test_damage_gives_counts_or_a_message(text, where, lost, inserted):
    at = int(where * len(text))
    with suppress(InputError):
        for tally in counts_of(text[:at] + inserted + text[at + lost :]).tallies:
            assert 0 <= tally.count < np.inf
