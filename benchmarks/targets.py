"""The tolerance that the default method proves for each state and number of settings.

Usage: python -m benchmarks.targets [--seeds 0,1,2] [--turned] [--max-dimension 32] [--jobs 2]

Each row runs at 10,000 shots and with unlimited shots. With --turned, each state of dimension up
to 32 also runs after random local unitaries. Every witness is checked again from its file.
Results are saved as they arrive, so a stopped run resumes. Exits 1 if a witness is not proved, or
falls short of its figure in a --table.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from concurrent.futures import as_completed
from dataclasses import astuple, dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import loky
import numpy as np

from benchmarks.resuming import parse_with_shared_flags, save_result, saved_results
from witness_engine import State, load_witness, save_witness, state, train
from witness_engine.numerics.linalg import dagger, kron, random_unitary

SETTINGS = {
    "bell": (2, 3),
    "w:3": (2, 3, 4, 5),
    "w:4": (2, 3, 4),
    "w:5": (4, 5),
    "w:6": (4,),
    "w:7": (4,),
    "ghz:3": (2, 3, 4),
    "ghz:4": (2, 5),
    "ghz:5": (2,),
    "ghz:6": (2,),
    "ghz:7": (2,),
    "hypergraph:3": (2, 3, 4),
    "hypergraph:4": (2, 3, 4),
    "hypergraph:5": (4,),
    "dicke:4:2": (2, 3),
    "dicke:6:3": (3,),
    "cluster:4": (2,),
    "cluster:6": (2,),
    "max-entangled:3": (2, 3),
    "max-entangled:4": (2, 3),
    "max-entangled:5": (2, 4),
    "max-entangled:10": (2,),
    "ghz:3:3": (2, 3),
}
COLUMNS = {"10000": "usable_at_10000_shots", "inf": "proved_at_unlimited_shots"}
ALLOWED_SHORTFALL = {"10000": 0.003, "inf": 0.01}
LARGEST_TURNED = 32


@dataclass(frozen=True)
class Case:
    target: str
    settings: int
    shots: str
    goal: float
    seed: int
    turned: bool

    @property
    def key(self) -> str:
        return " ".join(map(str, astuple(self)))


def table_rows(path: Path | None) -> list[dict[str, str]]:
    if path is None:
        any_figure = dict.fromkeys(COLUMNS.values(), "0")
        return [
            {"target": target, "settings": str(settings), **any_figure}
            for target, numbers in SETTINGS.items()
            for settings in numbers
        ]
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def cases(args: argparse.Namespace) -> list[Case]:
    rows = [(row, state(row["target"]).dimension) for row in table_rows(args.table)]
    variants = [(seed, False) for seed in args.seeds] + [(args.seeds[0], True)] * args.turned
    return [
        Case(row["target"], int(row["settings"]), shots, float(row[column]), seed, turned)
        for row, dimension in rows
        for shots, column in COLUMNS.items()
        for seed, turned in variants
        if row[column] and dimension <= (LARGEST_TURNED if turned else args.max_dimension)
    ]


def checked(path: Path, checker: Path | None) -> dict[str, Any]:
    if checker is None:
        witness = load_witness(path)
        names = ("noise_tolerance", "usable_tolerance", "usable_local_tolerance")
        figures = {name: getattr(witness, name) for name in names}
        return {**figures, "proved": witness.status == "proved", "faults": []}
    command = [sys.executable, str(checker), str(path)]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def run(case: Case, checker: Path | None) -> dict[str, Any]:
    target = state(case.target)
    if case.turned:
        rng = np.random.default_rng(list(case.key.encode()))
        frame = kron(random_unitary(rng, size) for size in target.dims)
        target = State.from_matrix(frame @ target.matrix @ dagger(frame), target.dims)
    witness = train(target, case.settings, shots=case.shots, seed=case.seed, cache=False)
    with tempfile.TemporaryDirectory() as folder:
        save_witness(witness, Path(folder) / "witness.json")
        report = checked(Path(folder) / "witness.json", checker)
    reached = report["noise_tolerance" if case.shots == "inf" else "usable_tolerance"]
    proved = report["proved"] and not report["faults"]
    return {"key": case.key, "reached": reached, "proved": proved}


def missed(case: Case, result: dict[str, Any]) -> bool:
    return not result["proved"] or result["reached"] < case.goal - ALLOWED_SHORTFALL[case.shots]


def table(chosen: list[Case], results: dict[str, dict[str, Any]]) -> str:
    def lowest(group: list[Case]) -> str:
        if not group:
            return "–"
        text = f"{min(results[case.key]['reached'] for case in group):.3f}"
        return f"**{text} (miss)**" if any(missed(c, results[c.key]) for c in group) else text

    kinds = sorted({case.turned for case in chosen})
    names = [name + ", turned" * turned for name in ("usable", "unlimited") for turned in kinds]
    lines = [f"| state | M | {' | '.join(names)} |", "|---" * (2 + len(names)) + "|"]
    for (target, settings), row in groupby(chosen, lambda case: (case.target, case.settings)):
        listed, cells = list(row), [f"`{target}`", str(settings)]
        for shots in COLUMNS:
            group = [case for case in listed if case.shots == shots]
            cells += [lowest([c for c in group if c.turned == turned]) for turned in kinds]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--turned", action="store_true")
    parser.add_argument("--max-dimension", type=int, default=128)
    parser.add_argument("--jobs", type=int, default=loky.cpu_count(), help="cases run at once")
    args = parse_with_shared_flags(parser, "build/targets.jsonl")
    results = saved_results(args.results)

    chosen = cases(args)
    one_core = {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
    with loky.ProcessPoolExecutor(args.jobs, env=one_core) as pool:
        left = {pool.submit(run, c, args.checker): c for c in chosen if c.key not in results}
        for future in as_completed(left):
            case, result = left[future], future.result()
            results[case.key] = result
            save_result(args.results, result)
            print(case.key, result["reached"], "MISS" * missed(case, result), file=sys.stderr)
    misses = sum(missed(case, results[case.key]) for case in chosen)
    proved = sum(results[case.key]["proved"] for case in chosen)
    print(f"{table(chosen, results)}\n\n{len(chosen)} runs, {proved} proved, {misses} missed.")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
