"""What is pinned about a record, an output or a name, as plain JSON.

make_fixtures.py takes these views of the release, and the tests take them of the present code.
`detailed` adds p-values, allowances, bounds and notes, which are pinned from version 0.2 on.
"""

import argparse
import csv
import dataclasses
import hashlib
import inspect
import json
import math
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

FIXTURES = Path(__file__).parent / "fixtures"

_SUMMARY = ("id", "name", "created", "deleted", "notes")
_WITNESS = ("target", "dims", "settings", "method", "status", "noise_tolerance", "shots")
_READING = ("value", "std_error", "verdict", "mitigated_value")
_PHOTONIC = (
    *_READING,
    *("noise_fraction", "subtracted_value", "total_counts", "simulated", "fitted", "witness"),
    *("witness_status", "center_ps", "window_ps", "background_per_bin"),
)
_DETAILS = (
    *("p_value", "p_value_without_allowances", "noise_fraction", "total_counts", "notes"),
    *("allowance", "basis_error_deg", "drift_percent", "readout_percent", "suggested_reading"),
    *("explaining_basis_error_deg", "explaining_drift_percent", "claim", "proved", "held_out"),
    *("schmidt_number", "depth", "negativity_at_least", "entangled_across", "ladder"),
)
_INPUTS = ("radio", "selectbox", "text_input", "number_input", "checkbox", "toggle", "slider")
_IBM_DETAILS = ("notes", "entangled_until_us", "level", "largest_proved")
_IBM = ("run", "backend", "simulated", "qubits", "readout_errors", "crossings_us", "costs", "jobs")


@dataclasses.dataclass(frozen=True)
class Release:
    version: str

    def __str__(self):
        return self.version

    @property
    def folder(self):
        return FIXTURES / self.version

    @cached_property
    def expected(self):
        return json.loads((self.folder / "expected.json").read_text("utf-8"))

    @cached_property
    def surface(self):
        return json.loads((self.folder / "surface.json").read_text("utf-8"))


RELEASES = (Release("0.1"), Release("0.2"))


def each(argument, values_of):
    """Run a test for every release, with each of `values_of(release)` as this argument."""
    cases = [(release, value) for release in RELEASES for value in values_of(release)]
    return pytest.mark.parametrize(("release", argument), cases, ids=str)


def witness_view(witness, detailed=True):
    view = {
        "id": witness.fingerprint,
        "name": witness.name,
        "target": witness.target.name,
        "dims": list(witness.dims),
        "method": witness.method,
        "status": witness.status,
        "settings": len(witness.settings),
        "shots": float(witness.shots) if math.isfinite(witness.shots) else "inf",
        "offset": float(witness.offset),
        "noise_tolerance": float(witness.noise_tolerance),
        "usable_tolerance": float(witness.usable_tolerance),
    }
    if len(witness.dims) <= 7:  # beyond that there is no matrix
        # A complex state with no symmetry, so that a transpose or a swap of parties shows.
        levels = np.arange(1, witness.target.dimension + 1)
        probe = levels * np.exp(1j * levels**2) / np.linalg.norm(levels)
        view |= {
            "partitions": [[list(block) for block in cut] for cut in witness.partitions],
            "on_target": witness.expectation(witness.target.matrix),
            "on_probe": witness.expectation(np.outer(probe, probe.conj())),
        }
    if detailed:
        view |= {
            "claim": witness.claim,
            "noise": witness.noise,
            "apparatus": witness.apparatus and witness.apparatus.to_dict(),
            "classes": [len(setting.weights) for setting in witness.settings],
        }
    return view


def store_view(cli, store, detailed=True):
    """Every item by its id, the bin included, each loaded in full."""
    witnesses, runs = {}, {}
    for flags in ([], ["--deleted"]):
        listed = cli("store", "list", "--json", *flags).json
        for row in listed["witnesses"]:
            loaded = witness_view(store.get(row["id"]), detailed)
            witnesses[row["id"]] = _picked(row, *_SUMMARY, *_WITNESS) | {"loaded": loaded}
        for row in listed["runs"]:
            files = store.load_run(row["id"]).files
            digests = {name: hashlib.sha256(raw).hexdigest()[:16] for name, raw in files.items()}
            runs[row["id"]] = _picked(row, *_SUMMARY, "kind") | {"files": digests}
    return {"witnesses": witnesses, "runs": runs}


def state_view(state):
    parts = {"real": state.matrix.real, "imag": state.matrix.imag}
    return {"dims": list(state.dims)} | {k: m.round(9).ravel().tolist() for k, m in parts.items()}


def job_view(job):
    return {name: getattr(job, name) for name in ("kind", "title", "created", "state", "result")}


def run_view(cli, kind, run_id, *flags, detailed=True):
    """What the command for this kind of run prints, and the counts that it writes."""
    command = (
        ("ibm", "show", run_id, "--out") if kind == "ibm" else ("analyze", "--run", run_id, "--csv")
    )
    done = cli(*command, "counts.csv", *flags, "--json")
    assert done.status == 0, done.err
    view = _ibm_view if kind == "ibm" else _photonic_view
    return view(done.json, _rows("counts.csv"), detailed)


def _photonic_view(data, rows, detailed):
    counts = {row["name"]: float(row["value"]) for row in rows if row["section"] == "counts"}
    details = (*_DETAILS, "measured_tolerance") * detailed
    return _picked(data, *_PHOTONIC, *details) | {"counts": counts}


def _ibm_view(data, rows, detailed):
    reading = _READING + _DETAILS * detailed
    points = [
        _picked(point, "delay_us", "size", "qubits", "genuine_negativity", *reading)
        | {"fidelity": point.get("fidelity") and _picked(point["fidelity"], *reading)}
        for point in data["points"]
    ]
    counts = {}
    for row in rows:
        at = f"{float(row['delay_us']):.3f}" if "delay_us" in row else row["qubits"]
        outcome = row["outcome"] if "outcome" in row else f"{row['ones']} ones"
        counts[f"{at} {row['witness']} {row['setting']} {outcome}"] = int(row["counts"])
    return _picked(data, *_IBM, *_IBM_DETAILS * detailed) | {"points": points, "counts": counts}


def inputs_view(app):
    """The value of each input that a page keeps in its address, by its name there."""
    widgets = [widget for kind in _INPUTS for widget in app.get(kind)]
    return {w.proto.query_param_key: w.value for w in widgets if w.proto.query_param_key}


def page_text(app):
    """The page's words, its tables, and what its text boxes and choices hold."""
    from tests.apptest import text_of  # Streamlit loads only where a page is opened

    tables = [table.value.to_csv() for table in (*app.table, *app.dataframe)]
    boxes = (*app.text_input, *app.text_area, *app.selectbox, *app.get("button_group"))
    return "\n".join([text_of(app), *tables, *(str(box.value) for box in boxes)]).replace("−", "-")


def key_paths(data, path=""):
    """The keys of a JSON value at every depth, such as `points[].fidelity.value`."""
    if isinstance(data, list):
        return {found for entry in data for found in key_paths(entry, f"{path}[]")}
    if not isinstance(data, dict):
        return set()
    below = {f"{path}.{key}".lstrip("."): value for key, value in data.items()}
    return set(below).union(*(key_paths(value, key) for key, value in below.items()))


def parser_of(cli, command):
    """The parser that answers `witness COMMAND --help`."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:
        assert cli(*command.split(), "--help").status == 0, f"witness {command} is gone"
    return print_help.call_args.args[0]


def flags_view(parser):
    return {
        flag: {
            "takes_value": action.nargs != 0,
            "required": action.required,
            "choices": action.choices and list(action.choices),
        }
        for action in parser._actions
        for flag in action.option_strings
    }


def resolve(module, name):
    """What `from module import name` gives."""
    return getattr(import_module(module), name)


def name_view(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if callable(thing) else {}
    fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    view = {"parameters": _parameters(thing), "fields": fields, "methods": {}, "properties": []}
    for name in dir(thing):
        if name.startswith("_") or name in fields or hasattr(Exception, name):
            continue
        if isinstance(inspect.getattr_static(thing, name), property | cached_property):
            view["properties"].append(name)
        elif callable(getattr(thing, name)):
            view["methods"][name] = _parameters(getattr(thing, name))
    if issubclass(thing, Exception):
        view["caught_as"] = [base.__name__ for base in thing.__mro__[1:-2]]
    return view


def _parameters(function):
    with suppress(ValueError):  # a plain exception has no signature
        found = inspect.signature(function).parameters.values()
        return [[p.name, p.kind.name.lower(), _default(p.default)] for p in found]
    return []


def _default(value):
    """None for a required parameter. An object stands as `...`, since its repr may vary."""
    if value is inspect.Parameter.empty:
        return None
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."


def _picked(data, *keys):
    return {key: data[key] for key in keys if key in data}


def _rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))
