"""Every kind of file gets one answer from Python, both commands and both pages. All simulated."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.apptest import checked, click, open_page
from tests.examples import bell_witness
from tests.ibm.result_files import newer, older
from tests.io.array_files import npy
from witness_engine import Analysis, Store, WitnessError, analyze, read_counts, save_witness
from witness_engine.ibm import load_sweep
from witness_engine.reading import OPTIONS
from witness_engine.runs import open_run

RELEASED = Path(__file__).parent / "released" / "fixtures"
WORDS, BITS = ("XX", "YY", "ZZ"), ("00", "01", "10", "11")
BELL = np.array([[47, 2, 4, 47], [3, 49, 46, 2], [48, 1, 5, 46]]) / 100
LETTERS = {"XX": "DA", "YY": "RL", "ZZ": "HV"}
SAME = ("verdict", "value", "std_error", "p_value", "allowance", "platform", "readout_percent")


def drawn(chances=BELL, seed=1):
    return np.random.default_rng(seed).multinomial(3001, chances)


def table(rows, heading="counts", **columns):
    lines = [["setting", "outcome", heading, *columns]]
    for word, row in zip(WORDS, rows, strict=True):
        for k, count in enumerate(row):
            lines.append([word, BITS[k], count, *(column[k] for column in columns.values())])
    return "\n".join(",".join(map(str, line)) for line in lines).encode()


def seen_through(name, exposures):
    """White noise, which these exposures make look like a Bell pair along X and Z."""
    return table(
        np.random.default_rng(2).poisson([2500 * np.array(exposures)] * 3), **{name: exposures}
    )


def shots():
    bits = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], bool)
    return [np.repeat(bits, row, axis=0) for row in drawn()]


def by_letters():
    rows = (
        f"{LETTERS[word][k // 2]}{LETTERS[word][k % 2]},{count}"
        for word, row in zip(WORDS, np.random.default_rng(3).poisson(3000 * BELL), strict=True)
        for k, count in enumerate(row)
    )
    return "\n".join(["projector,counts", *rows]).encode()


def histograms():
    rng, times, stream = np.random.default_rng(4), np.arange(-60, 60) * 50, io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for word, row in zip(WORDS, BELL, strict=True):
            for k, chance in enumerate(row):
                curve = rng.poisson(2 + 900 * chance * np.exp(-((times / 150) ** 2)))
                lines = ["time_ps,counts", *map("{},{}".format, times, curve)]
                name = LETTERS[word][k // 2] + LETTERS[word][k % 2]
                archive.writestr(f"{name}.csv", "\n".join(lines))
    return stream.getvalue()


def nested(each):
    return json.dumps(dict(zip(WORDS, each, strict=True))).encode()


NAMED = {"settings": "XX,YY,ZZ"}
# By name: the content, the answers that it needs, the platform that it shows, and its verdict.
FIXTURES = {
    "table.csv": (table(drawn()), {}, None, "entangled"),
    "efficiencies.csv": (seen_through("efficiency", [1, 0.1, 0.1, 1]), {}, None, "not detected"),
    "times.csv": (seen_through("seconds", [20, 2, 2, 20]), {}, None, "not detected"),
    "corrected.csv": (table(drawn(), "corrected counts"), {}, None, "inconclusive"),
    "means.csv": (table(drawn() / 8), {}, None, "inconclusive"),
    "array.npy": (npy(drawn()), NAMED | {"bit_order": "left"}, None, "entangled"),
    "counts.json": (
        nested(dict(zip(BITS, row, strict=True)) for row in drawn().tolist()),
        {},
        None,
        "entangled",
    ),
    "shots.json": (
        nested(each.astype(int).tolist() for each in shots()),
        {},
        "device",
        "entangled",
    ),
    "older.json": (older([{"c": each} for each in shots()]), NAMED, "device", "entangled"),
    "registers.json": (
        newer([{"a": each[:, :1], "b": each[:, 1:], "c": ~each} for each in shots()]),
        NAMED | {"sheet": "b,a"},
        "device",
        "entangled",
    ),
    "letters.csv": (by_letters(), {}, "photons", "entangled"),
    "histograms.zip": (histograms(), {}, "photons", "entangled"),
}


def figures(found):
    found = found.to_dict() if isinstance(found, Analysis) else found
    return {name: found[name] for name in SAME}


def by_program(cli, witness, path, answers):
    """Python's figures, or None for a refusal, once both commands have agreed with them.

    To bring a file to `ibm import` is to name a device, unless the file shows its platform.
    """
    flags = [f"--{name.replace('_', '-')}={answer}" for name, answer in answers.items()]
    try:
        counts = read_counts(path, **answers)
        device = None if counts.platform_sign else "device"
        wanted = figures(analyze(witness, counts, apparatus=device))
    except WitnessError:
        wanted, device = None, "device"
    analysed = cli("analyze", witness, path, *flags, *["--for=device"] * bool(device), "--json")
    imported = cli("ibm", "import", witness, path, *flags, "--json")
    if wanted is None:
        assert analysed.status == 2
        # Only `import` takes circuit m for setting m, where nothing names them.
        assert imported.status == 2 or "--settings" in analysed.err
        return None
    assert figures(analysed.json) == pytest.approx(wanted)
    assert figures(imported.json["points"][0]) == pytest.approx(wanted), imported.err
    return wanted


def answered(app, answers):
    """Through the mapping step, which both pages share."""
    for name, answer in answers.items():
        boxes = [
            box for box in (*app.text_input, *app.selectbox) if box.key == f"files/draft/{name}"
        ]
        assert boxes[0].label == OPTIONS[name].label
        checked(boxes[0].set_value(answer).run())
    return click(app, "Use this mapping") if answers else app


@pytest.fixture
def witness_file(tmp_path):
    save_witness(bell_witness(), tmp_path / "witness.json")
    return tmp_path / "witness.json"


@pytest.mark.parametrize("name", FIXTURES)
def test_python_both_commands_and_both_pages_agree(cli, tmp_path, witness_file, name):
    content, answers, platform, verdict = FIXTURES[name]
    (tmp_path / name).write_bytes(content)
    wanted = by_program(cli, witness_file, tmp_path / name, answers)
    assert (wanted["platform"], wanted["verdict"]) == (platform or "device", verdict)
    if answers.get("sheet"):  # the page offers the registers in the file's order
        answers = answers | {"sheet": "c"}
        wanted = by_program(cli, witness_file, tmp_path / name, answers)

    witness_id = Store().add(bell_witness())
    app = open_page("photonic", witness=witness_id)
    app = answered(checked(app.file_uploader[0].upload(name, content).run()), answers)
    if platform is None:
        checked(app.selectbox(key="files/option/platform").set_value("device").run())
    assert figures(open_run(Store().runs("photonic")[0].id).analysis) == pytest.approx(wanted)

    app = open_page("ibm", witness=witness_id, **{"ibm-source": "Results from elsewhere"})
    click(answered(checked(app.file_uploader[0].upload(name, content).run()), answers), "Analyse")
    (point,) = load_sweep(Store().runs("ibm")[0].id).points
    assert figures(point.readings["trained"]) == pytest.approx(wanted)


def test_the_commands_agree_on_the_files_of_every_release(cli, witness_file):
    files = [path for path in RELEASED.glob("*/files/*") if path.suffix in (".csv", ".npy")]
    assert sum(bool(by_program(cli, witness_file, path, {})) for path in files) > 5


@pytest.mark.parametrize("folder", ["cases/counts", "cases/verdicts", "cases/slips", "data/tables"])
def test_the_commands_agree_on_other_peoples_files(cli, shared, witness_file, folder):
    found = [by_program(cli, witness_file, path, {}) for path in (shared / folder).iterdir()]
    assert sum(map(bool, found)) >= 3


def test_a_fit_from_an_imported_run_keeps_its_efficiencies(cli, tmp_path, witness_file):
    (tmp_path / "in.csv").write_bytes(FIXTURES["efficiencies.csv"][0])
    run = cli("ibm", "import", witness_file, tmp_path / "in.csv", "--json").json
    assert cli("ibm", "show", run["run"], "--counts-out", tmp_path / "out.csv").status == 0
    again = analyze(witness_file, tmp_path / "out.csv", apparatus="device")
    assert figures(again) == pytest.approx(figures(run["points"][0]))
