"""Write fixtures/VERSION/ with the code of that release. All the data is simulated.

    git worktree add ../release COMMIT      # 88f022a for 0.1, and fadeeca for 0.2
    PYTHONPATH=../release python tests/released/make_fixtures.py

Run ids and dates differ each time. Never remake the fixtures to get a test to pass.
"""

# The imports name the first release's modules, which ruff would sort by the present tree.
# ruff: noqa: I001

import argparse
import ast
import io
import json
import os
import re
import shlex
import shutil
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from importlib import import_module
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from unittest import mock
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pins

import witness_engine as we
from tests.ibm import loopback
from witness_engine import jobs
from witness_engine.cli import main
from witness_engine.linalg import PAULI_BASES, outcome_probabilities
from witness_engine.photonics.bench import Bench
from witness_engine.photonics.runs import Inputs
from witness_engine.photonics.saved import save_run
from witness_engine.training.request import Request

RELEASE = Path(we.__file__).resolve().parents[1]
VERSION = getattr(we, "__version__", "0.1.0").rpartition(".")[0]
SINCE_0_2 = VERSION != "0.1"
OUT = pins.FIXTURES.resolve() / VERSION
PAIR = "0.2|00> + 0.7|01> + (0.3+0.55i)|10> - 0.25i|11>"
TRIPLE = "0.7|000> + 0.2i|011> + (0.4-0.5i)|111> + 0.2|100>"
QUTRIT_QUBIT = "0.7|00> + 0.3i|10> + (0.35-0.5i)|21> + 0.2|11>"
BENCH = Bench(bins=48, delay_ps=7000, seconds=40)
ADDRESSES = {
    "home": ["witness"],
    "design": ["witness"],
    "train": ["witness", "job", "step"],
    "verify": ["witness", "job", "view"],
    "photonic": ["witness", "run", "job"],
    "ibm": ["witness", "run", "job"],
    "library": ["witness"],
}
# The tests replay these in a copy of files/, on a copy of the store. {name} is a run's id.
COMMANDS = f"""
train '{PAIR}' -m 3
train nonsense -m 3
sweep '{PAIR}' --up-to 3
verify pair.json --samples 100
verify invalid.json --samples 0
limit '{PAIR}'
baseline '{PAIR}'
plates pair.json
read histograms
read tomography.csv
read result.json
analyze pair.json histograms --save again
analyze --fit tomography.csv
analyze --run {{table}}
export pair.json --format latex
export pair.json --out pair.tex
store list
store rename {{table}} Renamed
store delete {{table}}
store undelete {{deleted}}
store import triple.json
store export Tuesday --out exported.json
backup again.zip
restore backup.zip
ibm run pair.json --backend fake_manila --delays-us 0 --shots 100
ibm circuits pair.json --backend fake_manila --delays-us 0
ibm train pair.json --backend fake_manila --out tuned.json
ibm import pair.json result.json
ibm status {{sweep}}
ibm show {{sweep}}
ibm show {{waiting}}
"""
COMMANDS_0_2 = """\
round pair.json --step-deg 15
plan pair.json --count-rate 200 --at-noise 0.1
verify symmetric.json --samples 100
verify schmidt.json --samples 100
export symmetric.json --format axes
read dials.csv --layout layout.json
read dials.csv
store note Tuesday Checked
ibm ghz --backend fake_manila --sizes 3 --shots 100
"""
# A page, its address, and words that it must then show. {name} is an id or a file's digest.
LINKS = [
    ("design", {"family": "GHZ", "settings": "2", "shots": "5000", "seed": "3"}, ["ghz:3"]),
    ("design", {"way": "Type a ket", "ket": "0.6|00> + 0.8|11>"}, ["0.6|00> + 0.8|11>"]),
    ("design", {"way": "Upload a file", "file": "{state}", "file-name": "mine.json"}, ["**mine**"]),
    ("train", {"witness": "{symmetric}"}, ["{symmetric}"]),
    ("photonic", {"witness": "{pair}", "tab": "Wave plates", "port": "V"}, ["{pair}"]),
    ("ibm", {"witness": "{pair}", "ibm-delays": "0,5", "ibm-shots": "700"}, ["0,5"]),
    ("ibm", {"question": "ghz", "ibm-sizes": "3:4"}, ["3:4"]),
    (
        "ibm",
        {"witness": "{pair}", "ibm-source": "Results from elsewhere"}
        | {"result": "{download}", "result-name": "result.json"},
        ["result.json"],
    ),
    ("ibm", {"fit": "{ibm-fit}", "fitting": "{fitting}"}, ["fitted to result.json", "ntangled"]),
    ("library", {"witnesses": "{pair}"}, ["For the new crystal"]),
    ("library", {"view": "Runs", "runs": "{sweep}", "runs-search": "Decay"}, ["1 ticked", "1 of "]),
    ("library", {"view": "Layouts", "layouts": "{dials}"}, ["Dials", "1 ticked"]),
    ("library", {"view": "Jobs"}, ["A fit job"]),
    ("library", {"view": "Bin", "bin": "{deleted}"}, ["Binned", "1 ticked"]),
    ("manual", {"topic": "store"}, ["WITNESS_HOME"]),
]


def cli(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            status = main(list(words))
        except SystemExit as stop:
            status = stop.code
    parsed = json.loads(out.getvalue()) if "--json" in words else None
    return SimpleNamespace(status=status, err=err.getvalue(), json=parsed)


def do(line):
    done = cli(*shlex.split(line), "--json")
    assert done.status == 0, (line, done.err)
    return done.json


def finished(kind, **parameters):
    job = jobs.wait(jobs.submit(kind, parameters, title=f"A {kind} job"))
    assert job.state == "done", job.error
    return job


def make_witnesses():
    store = we.Store()
    store.rename(do(f"train '{PAIR}' -m 3 --out pair.json")["id"], "Tuesday")
    do(f"train '{TRIPLE}' -m 3 --rules-out 1/0,2 --out partition.json")
    do(f"train '{QUTRIT_QUBIT}' --dims 3,2 -m 3 --out qutrit-qubit.json")
    do(f"train '{PAIR}' -m 2 --shots inf --seed 4 --out unlimited.json")
    we.save_witness(we.train(we.state(TRIPLE), 3, cache=False), "triple.json")
    do("ibm train pair.json --backend fake_manila --delay-us 4 --out device.json")
    baseline = we.fidelity_witness(we.state(PAIR))
    store.add(baseline)
    store.add(we.stabiliser_witness(we.state("ghz:3")))
    bare = replace(baseline, certificate=None, name="No certificate")
    we.save_witness(bare, "no-certificate.json")
    we.save_witness(replace(bare, offset=bare.offset - 0.05, name="Too low"), "invalid.json")
    do("store import no-certificate.json")
    do("store import device.json")


def make_data(witness):
    rng, source = np.random.default_rng(1), witness.target.with_noise(0.05)
    Path("histograms").mkdir()
    for file in BENCH.record(witness, source=source, seed=2):
        Path("histograms", file.name).write_bytes(file.content)
    Path("tomography.csv").write_bytes(BENCH.tomography(witness.target, seed=3).content)
    Path("product.csv").write_bytes(BENCH.tomography(we.state("|00> + 0.5i|01>"), seed=4).content)

    # One file with a histogram for each projector of the tomography.
    tallies, peak = we.read_counts("tomography.csv").tallies, np.exp(-((np.arange(32) - 12) ** 2))
    curves = rng.poisson(np.outer(peak, [tally.count / 2 for tally in tallies]) + 10)
    lines = ["# Simulated data", ",".join(["time (ps)", *(tally.label for tally in tallies)])]
    lines += [",".join(map(str, [328 * k, *row])) for k, row in enumerate(curves)]
    Path("curves.csv").write_text("\n".join(lines) + "\n")

    # Means of two repeats, with a decimal comma and with the second arm's R and L exchanged.
    lines = ["# Simulated data", "projector;raw;net"]
    for tally in we.read_counts("tomography.csv").tallies:
        label = tally.label[0] + tally.label[1].translate(str.maketrans("RL", "LR"))
        lines.append(f"{label};{tally.count / 2};{max(tally.count / 2 - 75, 0)}".replace(".", ","))
    Path("means.csv").write_text("\n".join(lines) + "\n")

    def shots(bases):
        return rng.choice(4, 4000, p=outcome_probabilities(source, bases))

    lines = ["# Simulated data", "setting,outcome,counts"]
    for word in product("XYZ", repeat=2):
        counts = np.bincount(shots([PAULI_BASES[letter] for letter in word]), minlength=4)
        lines += [f"{''.join(word)},{k:02b},{count}" for k, count in enumerate(counts)]
    Path("paulis.csv").write_text("\n".join(lines) + "\n")
    bits = [{"meas": shots(s.bases)[:, None] >> np.array([1, 0]) & 1} for s in witness.settings]
    Path("result.json").write_text(json.dumps(loopback.newer_result(bits)))


def make_runs():
    lines = {
        "histograms": "analyze pair.json histograms --save 'Bench, 40 s'",
        "window": "analyze pair.json histograms --center-ps 7100 --window-ps 2500 --save Wide",
        "table": "analyze pair.json means.csv --counts-column raw --decimal-mark comma "
        "--count-scale 2 --handedness plus,minus --recorded separately --basis-error-deg 0.7 "
        "--drift-percent 1.3 --save Means",
        "fit": "analyze --fit tomography.csv --seed 5 --out fitted-table.json --save Fit",
        "fit-histograms": "analyze --fit curves.csv --out fitted-histograms.json --save Refit",
        "nothing-found": "analyze --fit product.csv --save Product",
        "deleted": "analyze unlimited.json tomography.csv --save Binned",
        "sweep": "ibm run pair.json --backend fake_manila --delays-us 0,3,150 --shots 2000 "
        "--seed 6 --tomography",
        "upload": "ibm import pair.json result.json --delays-us 2 --readout-percent 1,1.5",
        "upload-table": "ibm import pair.json paulis.csv",
    }
    runs = {name: do(line)["run"] for name, line in lines.items()}
    runs["unfinished"] = save_run(Inputs(files=(BENCH.tomography(we.state(PAIR), seed=7),)))
    we.Store().delete(runs["deleted"])
    we.Store().delete(we.load_witness("unlimited.json").fingerprint)
    we.Store().rename(runs["sweep"], "Decay on Manila")
    we.save_witness(
        we.fit_and_test(we.read_counts("paulis.csv"), seed=8).witness, "fitted-python.json"
    )
    return runs


def make_witnesses_0_2():
    """The store keeps only some, since every test of it loads them all."""
    lines = {
        "symmetric": "train ghz:8 --bases X,Z --noise local --for device",
        "schmidt": "train max-entangled:3 --bases mub0,mub1 --rules-out schmidt:2",
        "depth": "train w:4 -m 2 --rules-out depth:2 --shots inf",
        "apparatus": f"train '{PAIR}' -m 3 --for photons --basis-error-deg 1 --recorded separately",
        "local": "train bell -m 2 --noise local",
        "round": "round pair.json --step-deg 15",
        "unbiased": "baseline max-entangled:5 --kind unbiased -m 3 --rules-out schmidt:3",
        "stabiliser": "baseline ghz:20 --kind stabiliser",
        "fidelity": "baseline ghz:9 --kind fidelity",
    }
    with mock.patch.dict(os.environ, WITNESS_HOME=str(Path("../scratch").resolve())):
        for name, line in lines.items():
            do(f"{line} --out {name}.json")
    for name in ("symmetric", "schmidt", "depth", "apparatus"):
        do(f"store import {name}.json")
    do("store note Tuesday 'For the new crystal'")


def make_data_0_2():
    from witness_engine.unbiased import unbiased_basis

    rng, pair = np.random.default_rng(2), we.state(PAIR).with_noise(0.05)

    def table(name, heading, rows):
        lines = ["# Simulated data", heading, *(",".join(map(str, row)) for row in rows)]
        Path(name).write_text("\n".join(lines) + "\n")

    def drawn(source, bases, shots=4000):
        return rng.multinomial(shots, outcome_probabilities(source, bases))

    # Half-wave plates' dials under headings that say nothing, with unequal recording times.
    rows, bell = [], we.state("bell").with_noise(0.05)
    for first, second in product((0, 45), (0, 45)):
        for turn in (0, 22.5):
            angles = np.radians([2 * (first + turn), 2 * (second + turn)])
            ket, seconds = np.kron(*np.c_[np.cos(angles), np.sin(angles)]), 10 + first // 9
            rows.append(
                (
                    first + turn,
                    second + turn,
                    seconds,
                    rng.poisson(400 * seconds * (ket @ bell @ ket).real),
                )
            )
    table("dials.csv", "dial_1,dial_2,kept,n_ab", rows)

    tallies = we.read_counts("tomography.csv").tallies
    rows = [
        (t.label, rng.binomial(int(t.count), e), e)
        for t in tallies
        for e in [1 - 0.2 * (t.label[0] in "VAL")]
    ]
    table("efficiencies.csv", "projector,counts,efficiency", rows)

    # Two days in one file, with Qiskit's bit order and circuits that are only numbered.
    def day():
        words = product("XYZ", repeat=2)
        rows = [drawn(pair, [PAULI_BASES[letter] for letter in word]) for word in words]
        return [{f"{k:02b}"[::-1]: int(n) for k, n in enumerate(row)} for row in rows]

    nested = {"comment": "Simulated data", "results": {"day1": day(), "day2": day()}}
    Path("nested.json").write_text(json.dumps(nested))

    qutrits = we.state("max-entangled:3").with_noise(0.05)
    bases = [unbiased_basis(k, 3) for k in range(3)]
    np.save("qutrits.npy", [drawn(qutrits, [b, b.conj()]).reshape(3, 3) for b in bases])

    # A GHZ state of eight qubits with a 1% chance of a flip in each, as bit strings and by ones.
    bits = {"Z": rng.integers(2, size=(1500, 1)).repeat(8, 1), "X": rng.integers(2, size=(1500, 8))}
    bits["X"][:, 0] ^= bits["X"].sum(1) % 2
    strings, ones = [], []
    for letter, ideal in bits.items():
        seen = ideal ^ (rng.random(ideal.shape) < 0.01)
        for row, count in zip(*np.unique(seen, axis=0, return_counts=True), strict=True):
            strings.append((letter * 8, "".join(map(str, row)), count))
        ones += [(letter * 8, *entry) for entry in enumerate(np.bincount(seen.sum(1), minlength=9))]
    table("strings.csv", "setting,outcome,counts", strings)
    table("ones.csv", "setting,ones,counts", ones)

    # IBM's download of all nine Pauli settings would be large, and three show a Bell pair.
    ideal = we.state("bell").with_noise(0.05)
    shots = [
        rng.choice(4, 2000, p=outcome_probabilities(ideal, [PAULI_BASES[k]] * 2)) for k in "XYZ"
    ]
    registers = [{"meas": row[:, None] >> np.array([1, 0]) & 1} for row in shots]
    Path("download.json").write_text(json.dumps(loopback.newer_result(registers)))


def make_runs_0_2():
    """Returns the runs, and the other ids that LINKS name."""
    from witness_engine import counts, runs as saved

    roles = (
        "--column party0=dial_1 --column party1=dial_2 --column seconds=kept --column counts=n_ab"
    )
    do(f"read dials.csv {roles} --angles half-wave --save-layout layout.json")
    saved.keep_layout(replace(counts.load_layout("layout.json"), name="Dials"))
    lines = {
        "layout": "analyze local.json dials.csv --layout layout.json --save Layout",
        "efficiencies": "analyze apparatus.json efficiencies.csv --save Efficiencies",
        "nested": "analyze pair.json nested.json --sheet day2 --settings pauli --bit-order qiskit "
        "--for device --readout-percent 1.2 --save Nested",
        "array": "analyze schmidt.json qutrits.npy --settings mub0,mub1,mub2 --save Array",
        "fit-qutrits": "analyze --fit qutrits.npy --settings mub0,mub1,mub2 --dims 3,3 --seed 2 "
        "--out fitted-qutrits.json --save Ladder",
        "strings": "analyze symmetric.json strings.csv --for device --save 'Bit strings'",
        "fit-ones": "analyze --fit ones.csv --for device --readout-percent 1 "
        "--out fitted-ones.json --save 'By ones'",
        "sweep-plain": "ibm run pair.json --backend fake_manila --delays-us 0,40 --shots 1000 "
        "--no-fidelity --qubits 2,1",
        "sweep-many": "ibm run symmetric.json --backend fake_guadalupe --delays-us 0 --shots 200 "
        "--no-fidelity",
        "sizes": "ibm ghz --backend fake_manila --sizes 3:4 --shots 1000",
        "upload-strings": "ibm import symmetric.json strings.csv --readout-percent 1",
        "upload-ones": "ibm import symmetric.json ones.csv --readout-percent 1",
    }
    runs = {name: do(line)["run"] for name, line in lines.items()}
    do("analyze pair.json tomography.csv --state-out state.json")

    # What only the pages save: times and projectors typed for a curve, and a fit of IBM's download.
    first, second, *others = counts.gather_paths(["histograms"])
    files = (replace(first, name="unnamed.csv"), second, *others)
    seconds = {file.name: 40.0 for file in files} | {second.name: 42.0}
    choices = counts.Choices(projectors={"unnamed.csv": Path(first.name).stem}, seconds=seconds)
    typed = saved.analyze_run(Inputs(files=files, choices=choices), we.load_witness("pair.json"))
    runs["typed"] = save_run(typed, name="Typed times")
    download = Path("download.json").read_bytes()
    inputs = Inputs(
        files=(counts.LabFile("result.json", download),),
        options=counts.ReadOptions(recorded="together", settings="XX, YY, ZZ"),
        apparatus="device",
        readout_percent=1.5,
    )
    runs["ibm-fit"] = save_run(inputs)
    store = we.Store()
    store.set_notes(runs["typed"], "The shutter stuck, so one curve ran 2 s longer.")
    return runs, {
        "fitting": finished("fit", run=runs["ibm-fit"]).id,
        "dials": store.runs("layout")[0].id,
        "state": store.keep_file(Path("state.json").read_bytes()),
        "download": store.keep_file(download),
        **{name: we.load_witness(f"{name}.json").fingerprint for name in ("pair", "symmetric")},
    }


def use_the_loopback_server(runs):
    """Leave a job waiting, and return the keys of the commands that need an account."""
    with (
        loopback.serving(cloud := loopback.Cloud()) as port,
        loopback.client_confined_to(port, Path.cwd()),
        mock.patch("getpass.getpass", return_value=loopback.KEY),
    ):
        submit = f"ibm run pair.json --backend {loopback.DEVICE} --delays-us 0,3 --ask-key --yes"
        outputs = {}
        if SINCE_0_2:
            runs["hardware"] = do(submit)["run"]
            cloud.finish()
            do(f"ibm status {runs['hardware']} --ask-key")
            outputs["ibm fetch"] = do("ibm fetch job0 --out ../fetched.json --ask-key")
        runs["waiting"] = do(submit)["run"]
        with mock.patch.dict(os.environ, WITNESS_HOME=str(Path("../scratch").resolve())):
            cancelled = do(f"ibm cancel {do(submit)['run']} --ask-key")
        outputs |= {"ibm cancel": cancelled, "ibm devices": do("ibm devices --ask-key")}
    return {command: sorted(pins.key_paths(data)) for command, data in outputs.items()}


def make_expected(runs):
    store, pair = we.Store(), we.load_witness("pair.json").fingerprint
    request = Request.checked(we.state(PAIR), 3).to_dict()
    done = [
        finished("train", request=request),
        finished("sweep", request=request, settings=[2, 3]),
        finished("verify", witness=pair),
        finished("limit", witness=pair),
    ]
    views = {}
    for name, run_id in runs.items():
        kind = store.summary(run_id).kind
        result = (
            None if name == "unfinished" else pins.run_view(cli, kind, run_id, detailed=SINCE_0_2)
        )
        views[name] = {"id": run_id, "kind": kind, "result": result}
    if not SINCE_0_2:
        del views["upload-table"]["result"]["simulated"]  # it says so only in the run's name
    Path("counts.csv").unlink()
    files = [p for p in sorted(Path().glob("*.json")) if "offset" in json.loads(p.read_bytes())]
    more = {}
    if SINCE_0_2:
        more["state_files"] = {"state.json": pins.state_view(we.state("state.json"))}
        more["layout_files"] = {"layout.json": {"data": "dials.csv", "read": read_with_layout()}}
    return {
        "store": pins.store_view(cli, store, SINCE_0_2),
        "request": {"target": PAIR, "settings": 3, "id": pair, "name": "Tuesday"},
        "jobs": {job.id: pins.job_view(job) for job in done},
        "runs": views,
        "witness_files": {p.name: pins.witness_view(we.load_witness(p), SINCE_0_2) for p in files},
        **more,
    }


def read_with_layout():
    read = do("read dials.csv --layout layout.json")
    return {key: read[key] for key in ("counts", "seconds", "columns")}


def links(ids):
    from tests.apptest import open_page

    found = {}
    for number, (page, address, shows) in enumerate(LINKS):
        address = {key: value.format_map(ids) for key, value in address.items()}
        shows = [words.format_map(ids) for words in shows]
        app = open_page(page, **address)
        assert not app.error and all(words in pins.page_text(app) for words in shows), (
            address,
            pins.page_text(app),
        )
        inputs = pins.inputs_view(app)
        found[f"{page} {number}"] = {
            "page": page,
            "address": address,
            "shows": shows,
            "inputs": sorted(inputs),
            "values": {key: inputs[key] for key in address if key in inputs},
        }
    return found


def python_surface():
    modules, public = {}, set()
    for path in sorted((RELEASE / "witness_engine").rglob("*.py")):
        module = ".".join(path.relative_to(RELEASE).with_suffix("").parts).removesuffix(".__init__")
        names = []
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names.append(node.name)
            elif isinstance(node, ast.Assign | ast.AnnAssign) and "TypeVar" not in ast.dump(node):
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                names += [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
        # From 0.2 on, a module's name is pinned but not its contents.
        modules[module] = [name for name in names if not name.startswith("_") and not SINCE_0_2]
        if path.name == "__init__.py" and (module == "witness_engine" or not SINCE_0_2):
            public |= {(module, name) for name in getattr(import_module(module), "__all__", ())}
    exported = sorted(public)
    for page in [RELEASE / "README.md", *RELEASE.glob("docs/*.md")]:
        for module, names in re.findall(r"from (witness_engine\S*) import (.+)", page.read_text()):
            public |= {(module, name) for name in names.split(", ")}
    if SINCE_0_2:
        from tools.reference import NAMES

        in_prose = ["verification.cut_margins", "__version__"]
        public |= {tuple(f"witness_engine.{name}".rsplit(".", 1)) for name in NAMES + in_prose}
    return {
        "all": {module: [n for m, n in exported if m == module] for module, _ in exported},
        "names": {f"{m}:{n}": pins.name_view(pins.resolve(m, n)) for m, n in sorted(public)},
        "modules": modules,
    }


def flags(command=""):
    parser = pins.parser_of(cli, command)
    found = {command: pins.flags_view(parser)}
    for action in parser._actions:
        for name in action.choices if isinstance(action, argparse._SubParsersAction) else ():
            found |= flags(f"{command} {name}".strip())
    return found


def json_keys(runs):
    found = {}
    for line in (COMMANDS + COMMANDS_0_2 * SINCE_0_2).strip().splitlines():
        done = cli(*shlex.split(line.format_map(runs)), "--json")
        found[line] = {"status": done.status, "keys": sorted(pins.key_paths(done.json))}
    return found


def write_json(name, data):
    """Indented, but with each innermost list on one line."""
    text = json.dumps(data, indent=1, ensure_ascii=False)
    text = re.sub(r"\[\n[^{}\[\]]*\]", lambda found: re.sub(r"\n *", "", found[0]), text)
    (OUT / name).write_text(text + "\n", "utf-8")


def make(home):
    make_witnesses()
    make_data(we.load_witness("pair.json"))
    runs, ids = make_runs(), {}
    if SINCE_0_2:
        make_witnesses_0_2()
        make_data_0_2()
        more, ids = make_runs_0_2()
        runs |= more
    account_keys = use_the_loopback_server(runs)
    expected = make_expected(runs)
    do("backup backup.zip")
    shutil.rmtree(OUT, ignore_errors=True)
    shutil.copytree(".", OUT / "files")
    with ZipFile(OUT / "home.zip", "w", ZIP_DEFLATED, compresslevel=9) as archive:
        for name in ("store/cache.db", "jobs/cache.db"):
            archive.write(home / name, name)
    write_json("expected.json", expected)
    views = ["validity", "sampling", "noise", "comparison"]
    addresses = {"pages": ADDRESSES, "values": {"view": views, "step": ["start"]}}
    if SINCE_0_2:
        addresses = {"values": {"view": [*views, "ladder"]}, "links": links(runs | ids)}
    commands = {"flags": flags(), "json": json_keys(runs), "json_with_account": account_keys}
    write_json("surface.json", python_surface() | commands | {"addresses": addresses})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WITNESS_HOME"] = f"{folder}/home"
        Path(folder, "files").mkdir()
        with chdir(Path(folder, "files")):
            make(Path(folder, "home"))
