"""No slip that leaves a sign is called entangled, and honest runs pass. All data are simulated."""

import json

import numpy as np
import pytest

from benchmarks import slips
from benchmarks.lab_formats import FORMATS, Run
from tests.counts.lab import by_label, counts_of, workbook
from tests.examples import bell_witness
from witness_engine import InputError, analyze, read_counts, stabiliser_witness
from witness_engine.ibm.sweeps.summary import counts_csv
from witness_engine.ibm.sweeps.uploads import assess_upload
from witness_engine.notes import left_out_in, open_questions
from witness_engine.reading import LabFile, read_circuits
from witness_engine.runs import Inputs, analyze_run, open_run, save_run

TWO = slips.DESIGNS["two"]


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def asked(counts):
    return [note.option for note in open_questions(counts.notes)]


def counts_in(form, run, **answers):
    sources, options = FORMATS[form](run)
    return read_counts(*sources, **options | answers)


@pytest.mark.parametrize("slip", slips.SLIPS)
def test_a_slip_with_a_sign_is_not_entangled(slip, rng):
    make, forms = slips.SLIPS[slip]
    wanted = "no verdict" if "raw column" in slip else "stopped"
    assert {slips.outcome(FORMATS[form](make(TWO, rng)), "two") for form in forms} == {wanted}


@pytest.mark.parametrize("slip", ["Subtracted, with no remark", "Unequal times, with no trace"])
def test_the_same_counts_pass_without_their_sign(slip, rng):
    run = slips.WITHOUT_A_SIGN[slip][0](TWO, rng)
    assert slips.outcome(FORMATS["letters"](run), "two") == "entangled"


@pytest.mark.parametrize("form", FORMATS)
def test_honest_runs_are_not_held_up(form, rng):
    assert not any(slips.is_held_up(FORMATS[form](slips.honest(form, rng))) for _ in range(15))


def test_a_sheet_that_could_be_the_data_is_asked_about(rng):
    (book,), _ = slips.model_beside_measured(TWO, rng)
    assert asked(read_counts(book)) == ["sheet"]
    chosen = read_counts(book, sheet="Sheet2")
    assert not asked(chosen)
    assert "'measured'" in left_out_in(chosen.notes)[0]


def test_rows_that_a_column_tells_apart_are_pooled_or_chosen(rng):
    run = slips.two_states(TWO, rng, labelled=True)
    assert "pool" in asked(counts_in("letters", run))
    pooled, late = (
        counts_in("letters", run, pool=True),
        counts_in("letters", run, where={"delay": 8}),
    )
    assert not asked(pooled) + asked(late)
    assert by_label(pooled)["HH"] == run.counts[0, 0] + run.counts[2, 0]
    assert by_label(late)["HH"] == run.counts[2, 0]
    with pytest.raises(InputError, match="There are '0', '8'"):
        counts_in("letters", run, where={"delay": 9})


def test_the_clock_can_give_the_times(rng):
    counts = counts_in("letters", slips.longer(TWO, rng, "clock"), seconds_column="stop - start")
    assert [tally.seconds for tally in counts.tallies] == [60] * 4 + [180, 60, 60, 180]
    assert analyze(stabiliser_witness("bell"), counts).verdict == "not detected"


def test_padding_is_taken_off_or_kept(rng):
    run = slips.padded(TWO, rng)
    totals = [
        sum(by_label(counts_in("shots", run, missing_outcomes=answer)).values())
        for answer in ("zero", "unmeasured")
    ]
    assert totals == pytest.approx([1800, 1000], abs=6)


def test_a_triangle_of_zeros_is_asked_about(rng):
    matrices = np.triu(rng.poisson([3 + 900 * np.eye(5), np.full((5, 5), 180)]))
    assert asked(read_counts(matrices, settings="mub0,mub1")) == ["missing-outcomes"]
    assert not asked(read_counts(matrices, settings="mub0,mub1", missing_outcomes="zero"))


def test_a_mask_is_not_dropped():
    masked = np.ma.masked_less([[480, 20, 21, 479], [470, 30, 33, 467]], 25)
    with pytest.raises(InputError, match="nan"):
        read_counts(masked, settings="ZZ,XX", bit_order="left")


def test_a_folder_can_say_that_counts_were_processed(tmp_path):
    (folder := tmp_path / "bg_subtracted").mkdir()
    (folder / "run.csv").write_text("projector,counts\nHH,51\nHV,2\nVH,3\nVV,47")
    assert "bg_subtracted" in read_counts(folder).not_raw[0]
    assert read_counts(folder / "run.csv").not_raw


def test_numbered_runs_are_not_taken_for_settings(rng):
    def circuit(chances):
        return dict(
            zip(("00", "01", "10", "11"), rng.multinomial(1000, chances).tolist(), strict=True)
        )

    runs = {n: dict(zip("ab", map(circuit, slips.chances(TWO)), strict=True)) for n in "13"}
    text = json.dumps({"counts": runs})
    assert asked(counts_of(text, sheet="counts/*/a", settings=TWO)) == ["sheet"]
    first = counts_of(text, sheet="counts/1", settings=TWO)
    assert not asked(first)
    assert by_label(first)["XX_01"] == runs["1"]["b"]["01"]


def test_a_unit_outlasts_a_second_line_of_headings():
    broken = counts_of('projector,counts,"Duration\n(min)"\nHH,41,1\nHV,2,2')
    assert [tally.seconds for tally in broken.tallies] == [60, 120]
    rows = [["alpha", "beta", "counts", "time (s)"], ["-", "-", "-", "s"]]
    sheet = workbook(run=rows + [[0, 22.5 * n, 40 + n, 10] for n in range(4)])
    assert {tally.seconds for tally in counts_of(sheet).tallies} == {10}


def test_the_files_confirm_only_what_they_say(rng):
    run = Run(words=TWO, counts=rng.multinomial(900, slips.chances(TWO)))
    assert counts_in("plain", run).confirmed == ()
    told = {"heading": "raw counts", "fields": {"shots": [900] * 2, "seconds": [5] * 2}}
    assert counts_in("plain", Run(words=TWO, counts=run.counts, **told)).confirmed == (
        "raw",
        "shots",
        "times",
    )


def test_what_is_left_out_and_an_open_question_stay_with_a_saved_run(rng, cli):
    (file,), _ = FORMATS["letters"](slips.two_states(TWO, rng, labelled=True))
    inputs = Inputs(files=(file,), unread=("b.csv: Line 3 lacks a number.",))
    result = analyze_run(inputs, stabiliser_witness("bell"))
    run = open_run(save_run(result))
    assert run.analysis.left_out == [
        "Left out, having no role: the column 'delay'.",
        "Left out: b.csv: Line 3 lacks a number.",
    ]
    assert run.result().experiment.counts.tallies
    shown = cli("analyze", "--run", run.id, "--json").json
    assert (shown["verdict"], shown["suggested_flag"]) == ("inconclusive", "--pool")
    assert shown["left_out"] == run.analysis.left_out


def test_an_exported_sweep_is_read_back_whole(rng):
    witness = bell_witness()
    fading = [slips.chances(["ZZ", "XX", "YY"], v, v) for v in (0.9, 0.6, 0.1)]
    lines = ["delay_us,setting,outcome,counts"] + [
        f"{delay},{word},{k:02b},{count}"
        for delay, chances in zip((0, 8, 16.5), fading, strict=True)
        for word, row in zip(("ZZ", "XX", "YY"), rng.multinomial(2000, chances), strict=True)
        for k, count in enumerate(row)
    ]
    text, points = "\n".join(lines), []
    for _ in range(2):
        sweep = assess_upload(witness, read_circuits(text.encode(), "counts.csv"))
        points.append({p.delay_us: p.readings["trained"] for p in sweep.points})
        text = counts_csv(sweep)
    for found in points:
        assert [r.verdict for r in found.values()] == ["entangled", "entangled", "not detected"]
        assert {d: r.value for d, r in found.items()} == {d: r.value for d, r in points[0].items()}
    assert list(points[0]) == [0, 8, 16.5]
    assert "pool" in asked(read_counts(LabFile("counts.csv", text.encode())))
