from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.counts.lab import read, workbook, zipped
from tests.io.array_files import saved
from witness_engine import AmbiguousInputError, InputError

TIMES = np.arange(-3, 9) * 250.0
COUNTS = np.array([4, 0, 7, 1500, 320, 9, 2, 2, 5, 1, 0, 3])


def lines(form, unit=1):
    return "".join(form.format(t / unit, n) + "\n" for t, n in zip(TIMES, COUNTS, strict=True))


CLEAN = "time (ps),counts\n" + lines("{:g},{}")
PICOQUANT = "#PicoHarp 300\n#channels per curve\n12\n#ns/bin\n0.25\t0.5\t\n#counts\n"
PICOQUANT += lines("{1}\t{1}\t")
BECKER_HICKL = " Title : x 1\n\n*BLOCK 1 ( Time[ns] No_of_photons )\n" + lines("{:.3f} ,  {}", 1e3)
LAYOUTS = {
    "clean": CLEAN,
    "title": "Run 12, second try\n\nExported,2024-05-01\nRows,12\n" + CLEAN + "\nTotal,1853\n",
    "decimal comma": "Zeit [ns];N\n" + lines("{:.2f};{}", 1e3).replace(".", ","),
    "micro": ("delay/µs\tcounts\n" + lines("{:.5f}\t{}", 1e6)).encode("cp1252"),
    "stated unit": "# Unit Time Diff: s\n# Time Diff ; Count\n" + lines(" {:E} ;  {:E}", 1e12),
    "row of units": "time,counts\nns,-\n" + lines("{},{}", 1e3),
    "no units": CLEAN.replace("counts\n", "counts\n-,-\n"),
    "text cells": workbook(
        data=[
            ["t/ns", "N"],
            *(row.split() for row in lines("{} {}", 1e3).replace(".", ",").splitlines()),
        ]
    ),
    "spaces": "Time (ps)  Counts\n---- ----\n" + lines("{:8.1f} {:6}"),
    "loose headings": "Time differences (ps) Counts per bin\n" + lines("{:g} {}"),
    "reversed": "counts,time_ps\n" + lines("{1},{0}"),
    "falling": "time_ps,n\n" + "\n".join(lines("{},{}").split()[::-1]),
    "index": ",time_ps,counts\n"
    + "".join(f"{i},{row}\n" for i, row in enumerate(lines("{},{}").split())),
    "gaps": CLEAN.replace("\n0,", "\n,\n  \n# lid closed\n0,"),
    "rows": f"time (ps),{','.join(map(str, TIMES))}\ncounts,{','.join(map(str, COUNTS))}",
    "savetxt": saved(np.savetxt, np.c_[TIMES, COUNTS], header="time_ps counts"),
    "savetxt rows": saved(np.savetxt, [TIMES, COUNTS], header="time_ps counts"),
    "becker-hickl": BECKER_HICKL + "*END\n",
    "npz": saved(np.savez_compressed, delay_ns=TIMES / 1e3, counts=COUNTS, note="x"),
    "npz edges": saved(np.savez, edges_ps=np.arange(-3.5, 9) * 250, counts=COUNTS),
    "structured": saved(np.save, np.rec.fromarrays([TIMES, COUNTS], names="t_ps,n")),
    "excel": workbook(
        notes=[["Bench 2"]],
        data=[
            ["Run 4"],
            [None, "Time (ps)", "Counts", None, "Pump (mW)", 12],
            *(
                [None, t, int(n), None, *(["Gain", 3] if t < 0 else [])]
                for t, n in zip(TIMES, COUNTS, strict=True)
            ),
        ],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_curve_under_any_name(layout):
    (curve,) = read(LAYOUTS[layout], "named.wrongly").curves
    assert curve.times_ps == pytest.approx(TIMES)
    assert curve.counts.tolist() == COUNTS.tolist()


@pytest.mark.parametrize(
    "content",
    [
        lines("{} {}"),
        saved(np.savetxt, [TIMES, COUNTS]),
        saved(np.save, np.c_[TIMES, COUNTS]),
        saved(np.save, np.array([TIMES, COUNTS])),
    ],
    ids=range(4),
)
def test_a_unit_is_never_guessed(content):
    with pytest.raises(AmbiguousInputError, match=r"file\.txt") as caught:
        read(content)
    assert caught.value.option == "time_unit"
    assert read(content, time_unit="ns").curves[0].bin_width_ps == 250_000


def test_counts_without_times_need_a_bin_width():
    with pytest.raises(AmbiguousInputError) as caught:
        read(lines("{1}"))
    assert caught.value.option == "bin_width_ps"
    assert read(lines("{1}"), bin_width_ps=8).curves[0].bin_width_ps == 8
    (stated,) = read("# Bin width: 0,5 ns\n# Integration time = 80 s\n" + lines("{1}")).curves
    assert (stated.bin_width_ps, stated.seconds, stated.counts.sum()) == (500, 80, COUNTS.sum())


def test_picoquant_curves_keep_their_own_bin_widths():
    assert read(PICOQUANT.replace("ns/bin", "ns/channel")).curves[1].bin_width_ps == 500
    assert [curve.bin_width_ps for curve in read(PICOQUANT).curves] == [250, 500]
    assert read(PICOQUANT, counts_column="Curve 2").curves[0].bin_width_ps == 500


def test_each_curve_takes_the_times_to_its_left():
    curves = read("t (ps),HH,t (ns),HV\n" + lines("{0},{1},{0},{1}")).curves
    assert [(curve.title, curve.bin_width_ps) for curve in curves] == [("HH", 250), ("HV", 250e3)]


def test_numbered_channels_are_not_a_row_of_times():
    curves = read("time (ps),1,2,3,4,5,6,7,8\n" + lines("{0}" + ",{1}" * 8)).curves
    assert [(curve.title, curve.counts.sum()) for curve in curves][-1] == ("8", COUNTS.sum())


def test_an_all_zero_histogram_is_data():
    (curve,) = read("time (ps),counts\n" + lines("{},0")).curves
    assert (len(curve.counts), curve.counts.sum(), curve.is_counted) == (12, 0, True)


BAD = {
    "empty": b"",
    "no histogram": "time (ps),counts\n",
    "Line 13 lacks a number": CLEAN[:-3],
    "negative": CLEAN.replace(",320", ",-320"),
    "Line 2 has 'NaN'": CLEAN.replace("-750,4", "-750,NaN"),
    "Line 2 has '#N/A'": CLEAN.replace("-750,", "#N/A,"),
    "Line 3 has 'lost'": CLEAN.replace("-500,0", "-500,lost"),
    "Line 6 has 'inf'": CLEAN.replace(",320", ",inf"),
    "Line 5 has more numbers": CLEAN.replace("1500\n", "1,500\n", 1),
    "not evenly spaced": CLEAN.replace("250,320\n", ""),
    "is a rate": CLEAN.replace("counts", "counts/s"),
    "states 12 bins": PICOQUANT[:-5],
    "no \\*END": BECKER_HICKL,
    "Line 2 has 11 numbers": LAYOUTS["rows"][:-2],
    "npy file is cut off": saved(np.save, np.c_[TIMES, COUNTS])[:-8],
    "Python objects": saved(np.save, np.array([{}, 1], object)),
    "do not match": saved(np.savez, time_ps=TIMES, counts=COUNTS[:5]),
    "cannot be unpacked": LAYOUTS["excel"][:-30],
    "unpacks to more than": zipped({"xl/workbook.xml": bytes(65 * 2**20)}),
    "PicoQuant file is cut off": b"PQHISTO\0" + b"1.0.00\0\0",
    "limit of 4,096 curves": "1," * 5000,
    "old Excel": b"\xd0\xcf\x11\xe0" + bytes(100),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_named_with_its_cause(cause):
    with pytest.raises(InputError, match=rf"^HV\.txt: .*{cause}"):
        read(BAD[cause], "HV.txt")


@given(
    counts=st.lists(st.integers(0, 10**7), min_size=3, max_size=40),
    start=st.integers(-50, 50),
    width=st.sampled_from([4, 20, 80.81, 328]),
    unit=st.sampled_from([("ps", 1), ("ns", 1e3), ("s", 1e12)]),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Mesure été 2024\n\n", "# run 3; bench 2, left\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str.lower, str.upper]),
)
def test_what_is_written_is_read(
    counts, start, width, unit, style, encoding, title, line_end, case
):
    separator, mark = style
    times = (start + np.arange(len(counts))) * width
    rows = [f"{t / unit[1]:.9e}{separator}{n}" for t, n in zip(times, counts, strict=True)]
    text = f"{title}Time ({unit[0]}){separator}Counts\n" + "\n".join(rows).replace(".", mark)
    (curve,) = read(case(text).replace("\n", line_end).encode(encoding)).curves
    assert curve.counts.tolist() == counts
    assert curve.times_ps == pytest.approx(times)


@settings(max_examples=300)
@given(st.sampled_from(sorted(LAYOUTS)), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=4))
def test_damage_gives_a_reading_or_a_message(layout, where, lost, inserted):
    content = LAYOUTS[layout]
    content = content.encode() if isinstance(content, str) else content
    at = int(where * len(content))
    with suppress(InputError):
        for curve in read(content[:at] + inserted + content[at + lost :]).curves:
            assert (curve.counts >= 0).all()
            assert (np.diff(curve.times_ps) > 0).all()
