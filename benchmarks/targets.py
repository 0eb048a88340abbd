"""The default method on every row of a table of target tolerances.

Usage: python -m benchmarks.targets [--seeds 0,1,2] [--turned] [--max-dimension 32] [--jobs 2]

Each row runs at 10,000 shots and with unlimited shots. With --turned, each state of dimension up
to 32 also runs after random local unitaries. Every witness goes through a file to the independent
checker. Results are saved as they arrive, so a stopped run resumes. Exits 1 on a miss.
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

from witness_engine import State, save_witness, state, train
from witness_engine.linalg import dagger, kron, random_unitary

SHARED = Path(__file__).resolve().parents[2] / "shared"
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


def cases(args: argparse.Namespace) -> list[Case]:
    with args.table.open(newline="") as file:
        rows = [(row, state(row["target"]).dimension) for row in csv.DictReader(file)]
    variants = [(seed, False) for seed in args.seeds] + [(args.seeds[0], True)] * args.turned
    return [
        Case(row["target"], int(row["settings"]), shots, float(row[column]), seed, turned)
        for row, dimension in rows
        for shots, column in COLUMNS.items()
        for seed, turned in variants
        if row[column] and dimension <= (LARGEST_TURNED if turned else args.max_dimension)
    ]


def run(case: Case, checker: Path) -> dict[str, Any]:
    target = state(case.target)
    if case.turned:
        rng = np.random.default_rng(list(case.key.encode()))
        frame = kron(random_unitary(rng, size) for size in target.dims)
        target = State.from_matrix(frame @ target.matrix @ dagger(frame), target.dims)
    witness = train(target, case.settings, shots=case.shots, seed=case.seed, cache=False)
    with tempfile.TemporaryDirectory() as folder:
        save_witness(witness, Path(folder) / "witness.json")
        command = [sys.executable, str(checker), f"{folder}/witness.json"]
        report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    reached = report["noise_tolerance" if case.shots == "inf" else "usable_tolerance"]
    proved = report["proved"] and not report["faults"]
    return {"format": 1, "key": case.key, "reached": reached, "proved": proved}


def missed(case: Case, result: dict[str, Any]) -> bool:
    return not result["proved"] or result["reached"] < case.goal - ALLOWED_SHORTFALL[case.shots]


def table(chosen: list[Case], results: dict[str, dict[str, Any]]) -> str:
    def lowest(group: list[Case]) -> str:
        if not group:
            return "–"
        text = f"{min(results[case.key]['reached'] for case in group):.3f}"
        return f"**{text} (miss)**" if any(missed(c, results[c.key]) for c in group) else text

    lines = [
        "| state | M | usable: goal | reached | turned | unlimited: goal | reached | turned |",
        "|---|---|---|---|---|---|---|---|",
    ]
    for (target, settings), row in groupby(chosen, lambda case: (case.target, case.settings)):
        listed, cells = list(row), [f"`{target}`", str(settings)]
        for shots in COLUMNS:
            group = [case for case in listed if case.shots == shots]
            cells.append(f"{group[0].goal:.3f}" if group else "–")
            cells += [lowest([c for c in group if c.turned == turned]) for turned in (False, True)]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--table", type=Path, default=SHARED / "targets.csv")
    parser.add_argument("--checker", type=Path, default=SHARED / "tools" / "check_witness.py")
    parser.add_argument("--results", type=Path, default=Path("build/targets.jsonl"))
    parser.add_argument("--seeds", type=lambda text: list(map(int, text.split(","))), default=[0])
    parser.add_argument("--turned", action="store_true")
    parser.add_argument("--max-dimension", type=int, default=128)
    parser.add_argument("--jobs", type=int, default=loky.cpu_count(), help="cases run at once")
    args = parser.parse_args()
    for path in (args.table, args.checker):
        if not path.is_file():
            parser.error(f"{path} is missing")
    args.results.parent.mkdir(parents=True, exist_ok=True)
    args.results.touch()
    results = {row["key"]: row for row in map(json.loads, args.results.read_text().splitlines())}

    chosen = cases(args)
    one_core = {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
    with loky.ProcessPoolExecutor(args.jobs, env=one_core) as pool:
        left = {pool.submit(run, c, args.checker): c for c in chosen if c.key not in results}
        for future in as_completed(left):
            case, result = left[future], future.result()
            results[case.key] = result
            with args.results.open("a") as file:
                print(json.dumps(result), file=file)
            print(case.key, result["reached"], "MISS" * missed(case, result), file=sys.stderr)
    misses = sum(missed(case, results[case.key]) for case in chosen)
    proved = sum(results[case.key]["proved"] for case in chosen)
    print(f"{table(chosen, results)}\n\n{len(chosen)} runs, {proved} proved, {misses} missed.")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
