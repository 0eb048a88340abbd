import numpy as np
import pytest

from tests.counts.lab import by_label, write_all, zipped
from tests.examples import bell_witness, random_state
from witness_engine import AmbiguousInputError, InputError, load_witness, read_counts
from witness_engine.analysis import analyze
from witness_engine.photonics.bench import BACKGROUNDS, Bench
from witness_engine.photonics.examples import FOLDER
from witness_engine.reading import sources
from witness_engine.runs.from_files import Inputs, analyze_run


@pytest.fixture
def folder(tmp_path):
    return write_all(tmp_path / "run", Bench().record(bell_witness()))


def test_the_value_is_that_of_the_state_on_the_bench(rng, tmp_path):
    witness, source = load_witness(FOLDER / "witness.json"), random_state(rng, (2, 2), 2)
    folder = write_all(tmp_path / "run", Bench().record(witness, source=source.matrix))
    counts = read_counts(folder, center_ps=41_000, window_ps=20 * 328)
    assert counts.noise_fraction == pytest.approx(21 * 3 / (400 + 21 * 3), abs=0.005)
    result = analyze(witness, counts)
    expected = witness.expectation(source.with_noise(counts.noise_fraction))
    assert abs(result.value - expected) < 4 * result.std_error < 0.02
    assert result.simulated


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rate", BACKGROUNDS.values())
def test_the_sweep_crosses_zero_at_the_tolerance(rate, seed):
    for witness in (load_witness(FOLDER / "witness.json"), bell_witness()):
        files = Bench(accidentals_per_second=rate).record(witness, seed=seed)
        sweep = analyze_run(Inputs(files=tuple(files)), witness).sweep
        assert sweep.measured_tolerance == pytest.approx(witness.noise_tolerance, abs=0.02)


def test_a_found_window_raises_no_false_alarm():
    witness = bell_witness()
    boundary = witness.target.with_noise(witness.noise_tolerance)
    negative = 0
    for seed, seconds in enumerate(np.geomspace(0.01, 80, 60)):
        bench = Bench(seconds=seconds, accidentals_per_second=0, bins=16, delay_ps=2500)
        files = tuple(bench.record(witness, source=boundary, seed=seed))
        result = analyze_run(Inputs(files=files, basis_error_deg=0, drift_percent=0), witness)
        assert result.analysis.verdict != "entangled"
        negative += result.analysis.value < 0
    assert negative > 15


def test_files_a_folder_and_a_zip_agree(folder, tmp_path):
    members = {f"day 1/{path.name}": path.read_bytes() for path in folder.iterdir()}
    litter = {"__MACOSX/._s0_00.csv": b"\0", "README.txt": b"hello", "plot.png": b"\x89PNG"}
    (tmp_path / "run.zip").write_bytes(zipped(members | litter))
    expected = by_label(read_counts(*folder.iterdir()))
    (folder / ".DS_Store").write_bytes(b"\0")
    assert by_label(read_counts(folder)) == by_label(read_counts(tmp_path / "run.zip")) == expected


def test_a_curve_without_a_projector_is_named_or_left_out_by_the_user(folder):
    expected = by_label(read_counts(folder))
    (folder / "s1_01.csv").rename(folder / "second.csv")
    with pytest.raises(AmbiguousInputError, match=r"second\.csv"):
        read_counts(folder)
    assert by_label(read_counts(folder, projectors={"second.csv": "s1_01"})) == expected
    without = read_counts(folder, projectors={"second.csv": ""})
    assert "second.csv" in without.notes[-1]
    with pytest.raises(InputError, match="s1_01"):
        analyze(bell_witness(), without)


def test_a_file_with_several_curves_needs_a_choice(tmp_path):
    path = tmp_path / "HV.csv"
    path.write_text("time (ps),a1-b1,a1-b2\n0,1,0\n10,90,7\n20,2,0\n")
    with pytest.raises(AmbiguousInputError, match=r"HV\.csv") as caught:
        read_counts(path)
    assert caught.value.choices == ("a1-b1", "a1-b2")
    assert by_label(read_counts(path, counts_column="a1-b2", window_ps=100)) == {"HV": 7}


def test_unequal_recording_times_do_not_pass_for_correlations(tmp_path):
    witness, noise = bell_witness(), np.eye(4) / 4
    short, long = (Bench(seconds=s).record(witness, source=noise) for s in (10, 200))
    weights = np.concatenate([setting.weights for setting in witness.settings])
    files = [b if weight < 0 else a for a, b, weight in zip(short, long, weights, strict=True)]
    result = analyze(witness, read_counts(write_all(tmp_path / "run", files)))
    assert result.value == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("s0_00.csv", lambda text: text[: text.index("\n32800")], "bins do not match.*cut off"),
        ("s0_00.csv", lambda text: text.replace("(ps)", "(ns)"), "bins do not match"),
        ("s0_00.csv", lambda text: text.rstrip() + ".5", "normalised"),
        ("s0_00 copy.csv", str, "s0_00 is doubled"),
        ("table.csv", lambda text: "HH,4\nHV,5", "one kind"),
    ],
)
def test_a_file_that_does_not_fit_the_others_is_named(folder, name, edit, cause):
    (folder / name).write_text(edit((folder / "s0_00.csv").read_text()))
    with pytest.raises(InputError, match=cause) as caught:
        read_counts(folder)
    assert name in str(caught.value)


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_TOTAL_BYTES", 2**20)
    monkeypatch.setattr(sources, "MAX_FILES", 10)
    for cause, members in {
        "unpacks to more than the limit of 1 MB": {"HH.txt": bytes(2**20 + 1)},
        "limit of 10 files": {f"{n}.txt": b"" for n in range(11)},
        "zip inside a zip": {"inner.zip": zipped({"HH.txt": b"1"})},
        "no data files": {},
    }.items():
        (tmp_path / "a.zip").write_bytes(zipped(members))
        with pytest.raises(InputError, match=rf"a\.zip.*{cause}"):
            read_counts(tmp_path / "a.zip")


@pytest.mark.parametrize(
    "slip", [{"counts_column": 1}, {"seconds_column": 1}, {"layout": 1}, {"projectors": {"a": 1}}]
)
def test_a_number_in_place_of_a_name_is_an_input_error(slip):
    with pytest.raises(InputError, match=r"name|path"):
        read_counts({"HH": 5, "HV": 7}, **slip)
