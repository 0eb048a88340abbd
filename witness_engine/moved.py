"""Modules that a release had under another name. Importing the old name still works."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "witness_engine."
# For each old module, those that hold its names now. A folder's modules move with it.
_MODULES = {
    "analysis.allowances": "statistics.allowances statistics.readout",
    "analysis.counts": "counts.tallies",
    "analysis.p_value": "statistics.p_value",
    "analysis.record": "analysis.result",
    "analysis.thinning": "statistics.thinning",
    "charts.delay_sweep": "ibm.chart",
    "charts.photonics": "charts.histograms",
    "files": "io.files",
    "ibm.count_files": "counts.circuits",
    "ibm.experiment": "ibm.circuit_plan ibm.batching",
    "ibm.record": "ibm.delay_sweep ibm.device_run",
    "ibm.results": "counts.readers.ibm",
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
    "training.certified.lbfgs": "training.lbfgs",
    "training.tasks": "jobs.tasks.training",
    "verification.certificate": "witness.certificate",
    "verification.certificate_search": "certification",
    "verification.correction": "certification.correction",
    "verification.seesaw": "witness.seesaw",
    "verification.tasks": "jobs.tasks.verification",
    "witness_file": "witness.file witness.fields",
}
# The names that changed with their module. One with a dot is now in a module of its own.
_NAMES = {
    "charts.delay_sweep:sweep_chart": "delay_sweep_chart",
    "charts.photonics:sweep_chart": "window_sweep_chart",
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
}


class MovedModules:
    """An import hook, asked only after the usual search has found nothing."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        moved = name.startswith(_PACKAGE) and _homes(name.removeprefix(_PACKAGE))
        return ModuleSpec(name, self, is_package=True) if moved else None  # type: ignore[arg-type]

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


def _homes(old: str) -> list[str]:
    folder, _, last = old.rpartition(".")
    inside = [f"{_MODULES[folder]}.{last}"] if folder in _MODULES else []
    return _MODULES[old].split() if old in _MODULES else inside


def _public(names: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in names.items() if name == "__all__" or name[0] != "_"}


def install() -> None:
    sys.meta_path.append(MovedModules())
