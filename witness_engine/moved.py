"""Modules that a release had under another name. Importing the old name still works."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_PACKAGE = "witness_engine."
# From an old folder to a new one: the modules that kept their own names.
_REFILED = {
    ("", "numerics"): "linalg pair_settings partitions sdp unbiased",
    ("analysis", "analysis.fitting"): "fit likelihood",
    ("analysis", "analysis.guards"): "causes consistency feasibility own_counts ranges raw_numbers",
    ("counts", "reading"): "circuits dataset durations exposures layouts objects parts "
    "readers remarks roles sources",
    ("counts", "reading.histograms"): "copies",
    ("counts.readers", "reading"): "refusals retired sheets values",
    ("counts.readers", "reading.formats"): "excel ibm kwiat kwiat_json picoquant",
    ("counts.readers", "reading.histograms"): "arrays curves",
    ("counts.readers", "reading.nested"): "axes circuit_sets records setting_names shapes shots "
    "tree",
    ("counts.readers", "reading.tables"): "bit_strings body count_tables efficiencies headings "
    "outcomes ports proposals protocols row_labels row_times text text_parts",
    ("ibm", "ibm.circuits"): "batching circuit_plan diagram manifest plan preparation routing "
    "size_plan symmetric_preparation transpiling trees",
    ("ibm", "ibm.hardware"): "account following pacing proposal readout refusals",
    ("ibm", "ibm.simulation"): "simulator wide_simulator",
    ("ibm", "ibm.sweeps"): "assessment chart delay_sweep device_run estimates pictures report rows "
    "saved size_summary size_sweep summary tomography uploads",
    ("training", "numerics"): "lbfgs",
}
# For each old module, those that hold its names now, or that held them next.
_MODULES = {
    "analysis.allowances": "statistics.allowances statistics.readout",
    "analysis.allowing": "analysis.platforms",
    "analysis.counts": "counts.tallies",
    "analysis.fit_costs": "analysis.fitting.costs",
    "analysis.fit_ladder": "analysis.fitting.ladder",
    "analysis.fit_pairs": "analysis.fitting.pairs",
    "analysis.fit_program": "analysis.fitting.program",
    "analysis.fit_witness": "analysis.fitting.dense_witness",
    "analysis.guards": "analysis.guards.objections",
    "analysis.halves": "analysis.fitting.holdout",
    "analysis.ones_counts": "analysis.qubit_counts",
    "analysis.ones_expansion": "analysis.by_class",
    "analysis.ones_fit": "analysis.fitting.shared_axes",
    "analysis.ones_guards": "analysis.guards.marginals",
    "analysis.ones_witness": "analysis.fitting.symmetric_witness",
    "analysis.p_value": "statistics.p_value",
    "analysis.record": "analysis.result",
    "analysis.thinning": "statistics.thinning",
    "charts.delay_sweep": "ibm.chart",
    "charts.photonics": "charts.histograms",
    "counts": "reading counts.lab_files",
    "counts.lab_files": "reading.lab_files counts.bit_order counts.completeness counts.projectors",
    "counts.readers.nested": "reading.nested.contents",
    "counts.readers.nested_files": "reading.nested.files",
    "files": "io.files",
    "ibm.circuits": "ibm.circuits.measurement",
    "ibm.count_files": "counts.circuits",
    "ibm.experiment": "ibm.circuit_plan ibm.batching",
    "ibm.record": "ibm.delay_sweep ibm.device_run",
    "ibm.results": "counts.readers.ibm",
    "ibm.simulation": "ibm.simulation.experiments",
    "ibm.tasks": "jobs.tasks.ibm",
    "instructions": "witness.instructions",
    "npy": "io.npy",
    "photonics.experiment": "counts.dataset",
    "photonics.projectors": "counts.projectors",
    "photonics.readers": "counts.readers",
    "photonics.readers.arrays": "counts.readers.retired counts.readers.arrays",
    "photonics.readers.row_labels": "counts.readers.retired counts.readers.row_labels",
    "photonics.records": "counts.lab_files",
    "photonics.report": "runs.file_report",
    "photonics.runs": "runs.from_files",
    "photonics.saved": "runs.saved_files",
    "photonics.sources": "counts.sources",
    "photonics.sweep": "analysis.window_sweep",
    "photonics.tasks": "jobs.tasks.fit",
    "photonics.window": "counts.window",
    "safe_text": "io.safe_text",
    "shots": "statistics.shots",
    "states.record": "states.target",
    "store.records": "store.summaries",
    "tabular": "io.tabular",
    "training.certified.lanes": "training.certified.start_groups",
    "training.certified.lbfgs": "training.lbfgs",
    "training.tasks": "jobs.tasks.training",
    "verification.certificate": "witness.certificate",
    "verification.certificate_search": "certification",
    "verification.correction": "certification.correction",
    "verification.product_text": "witness.forms.dense.products",
    "verification.seesaw": "witness.seesaw",
    "verification.symmetric": "witness.forms.symmetric.search",
    "verification.tasks": "jobs.tasks.verification",
    "witness.forms.blocks": "witness.forms.symmetric.blocks",
    "witness.forms.symmetric_file": "witness.forms.symmetric.file",
    "witness.forms.symmetric_search": "witness.forms.symmetric.search",
    "witness_file": "witness.file witness.fields witness.forms.dense.file",
} | {
    f"{old}.{name}".lstrip("."): f"{new}.{name}"
    for (old, new), names in _REFILED.items()
    for name in names.split()
}
_WHOLE_FOLDERS = ("photonics.readers", "verification.certificate_search")
# The names that changed with their module. One with a dot is now in a module of its own.
_NAMES = {
    "charts.delay_sweep:sweep_chart": "delay_sweep_chart",
    "charts.photonics:sweep_chart": "window_sweep_chart",
    "counts.readers.retired:Layout": "RowLayout",
    "ibm.experiment:Experiment": "CircuitPlan",
    "ibm.experiment:plan_experiment": "plan_circuits",
    "ibm.record:Reading": "Analysis",
    "ibm.results:MAX_FILE_BYTES": "MAX_RESULT_BYTES",
    "photonics.experiment:Experiment": "Dataset",
    "photonics.readers.row_labels:MAX_ROWS": "counts.parts.MAX_ROWS",
    "photonics.records:Reading": "FileContents",
    "photonics.report:TWO_MEANINGS_OF_P": "analysis.result.TWO_MEANINGS_OF_P",
    "photonics.saved:FORMAT": "runs.saved.FORMAT",
    "photonics.saved:SavedRun": "OpenedRun",
    "tabular:Table": "TextTable",
    "training.certified.lanes:Lane": "StartGroup",
    "training.certified.lanes:opening_lanes": "opening_groups",
    "training.certified.lanes:thinned": "limit_starts",
}


class MovedModules:
    """An import hook. It comes first, as an update can leave an old folder behind, empty."""

    def find_spec(self, name: str, path: Any, *_: object) -> ModuleSpec | None:
        moved = name.startswith(_PACKAGE) and _homes(name.removeprefix(_PACKAGE))
        if not moved or getattr(PathFinder.find_spec(name, path), "origin", None):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PACKAGE)
        for home in reversed(_homes(old)):
            names = vars(import_module(_PACKAGE + home))
            vars(module).update(_public(names))
        for entry, new in _NAMES.items():
            if entry.startswith(f"{old}:"):
                home, _, name = new.rpartition(".")
                source = import_module(_PACKAGE + home) if home else module
                setattr(module, entry.partition(":")[2], getattr(source, name))


def former_names(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a folder, for the names that it had before its contents moved."""

    def former(name: str) -> Any:
        if name[0] != "_" and not find_spec(f"{package}.{name}"):
            for home in _homes(package.removeprefix(_PACKAGE)):
                if hasattr(module := import_module(_PACKAGE + home), name):
                    return getattr(module, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return former


def _homes(old: str) -> list[str]:
    folder, _, last = old.rpartition(".")
    inside = [f"{_MODULES[folder]}.{last}"] if folder in _WHOLE_FOLDERS else []
    return _MODULES[old].split() if old in _MODULES else inside


def _public(names: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in names.items() if name == "__all__" or name[0] != "_"}


def install() -> None:
    sys.meta_path.insert(0, MovedModules())
