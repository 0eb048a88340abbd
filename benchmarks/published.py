"""Both published methods on the paper's cases, beside its figures and the default method.

Usage: python -m benchmarks.published [--cap-scale 1] [--results FILE] [--table-only]

Each result is appended to the results file as it arrives, so a stopped run resumes. A case whose
training passes its cap of CPU time ends there, and still gets the final shift.
"""

import argparse
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from witness_engine import Monitor, Progress, state
from witness_engine.training.api import train
from witness_engine.training.published import run_published
from witness_engine.training.request import Request

ROUNDED = 0.005  # the paper gives two decimals


@dataclass(frozen=True)
class Case:
    """`cap` is the CPU seconds allowed for training. DMSO may then take half as much again."""

    target: str
    settings: int
    method: str
    published: float
    cap: float

    @property
    def key(self) -> str:
        return f"{self.target} {self.settings} {self.method}"


# From the paper's four tables of results, cheapest first.
CASES = [
    Case("bell", 2, "adversarial", 0.50, 30),
    Case("bell", 2, "eigenstates", 0.58, 20),
    Case("w:3", 2, "adversarial", 0.43, 30),
    Case("w:3", 2, "eigenstates", 0.12, 20),
    Case("ghz:3", 2, "adversarial", 0.49, 30),
    Case("ghz:3", 2, "eigenstates", 0.21, 20),
    Case("hypergraph:3", 2, "adversarial", 0.42, 30),
    Case("hypergraph:3", 2, "eigenstates", 0.13, 20),
    Case("max-entangled:3", 2, "adversarial", 0.41, 30),
    Case("max-entangled:3", 3, "eigenstates", 0.37, 20),
    Case("max-entangled:4", 2, "adversarial", 0.47, 30),
    Case("max-entangled:4", 3, "eigenstates", 0.11, 20),
    Case("max-entangled:5", 2, "adversarial", 0.37, 40),
    Case("max-entangled:5", 4, "eigenstates", 0.18, 20),
    Case("w:4", 4, "adversarial", 0.36, 40),
    Case("w:4", 3, "eigenstates", 0.22, 20),
    Case("ghz:4", 2, "adversarial", 0.38, 40),
    Case("ghz:4", 2, "eigenstates", 0.22, 20),
    Case("hypergraph:4", 3, "adversarial", 0.28, 40),
    Case("hypergraph:4", 3, "eigenstates", 0.09, 20),
    Case("ghz:3:3", 2, "adversarial", 0.33, 50),
    Case("ghz:3:3", 3, "eigenstates", 0.13, 20),
    Case("w:5", 4, "eigenstates", 0.20, 100),
    Case("ghz:5", 2, "eigenstates", 0.1239, 100),
    Case("max-entangled:10", 2, "adversarial", 0.32, 120),
    Case("hypergraph:5", 4, "adversarial", 0.15, 120),
    Case("w:5", 5, "adversarial", 0.41, 120),
    Case("ghz:5", 2, "adversarial", 0.38, 120),
]


def run_case(case: Case, cap_scale: float) -> dict[str, Any]:
    started, allowed = time.process_time(), [case.cap * cap_scale]

    def report(progress: Progress) -> None:
        if "DMSO" in progress.stage:
            allowed[0] = 1.5 * case.cap * cap_scale

    def past_cap() -> bool:
        return time.process_time() - started > allowed[0]

    request = Request.checked(state(case.target), case.settings, method=case.method)
    run = run_published(request, Monitor(report, past_cap))
    return {
        "tolerance": run.witness and run.witness.noise_tolerance,
        "status": run.witness.status if run.witness else "no witness",
        "steps": run.steps,
        "ended_by": run.ended_by,
        "cpu_seconds": time.process_time() - started,
    }


def run_default(case: Case) -> dict[str, Any]:
    witness = train(state(case.target), case.settings, shots="inf", cache=False)
    return {"tolerance": witness.noise_tolerance}


def table(results: dict[str, dict[str, Any]]) -> str:
    lines = [
        "| state | M | method | published | here | status | steps | reproduced | default method |",
        "|---|---|---|---|---|---|---|---|---|",
    ]
    for case in sorted(CASES, key=lambda case: case.method):
        cells = ["", "", "", "not run"]
        if result := results.get(case.key):
            found = result["tolerance"]
            capped = " (capped)" if "time" in result["ended_by"] else ""
            reached = found is not None and found >= case.published - ROUNDED
            cells = [
                f"{found:.3f}" if found else "–",
                result["status"],
                f"{result['steps']:,}{capped}",
                "yes" if reached else "**no**",
            ]
        default = results.get(_default_key(case))
        cells.append(f"{default['tolerance']:.3f}" if default else "not run")
        given = [f"`{case.target}`", str(case.settings), case.method, f"{case.published:.2f}"]
        lines.append(f"| {' | '.join([*given, *cells])} |")
    return "\n".join(lines)


def _default_key(case: Case) -> str:
    return f"{case.target} {case.settings} certified"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=Path, default=Path("build/published.jsonl"))
    parser.add_argument("--cap-scale", type=float, default=1, help="multiply every cap by this")
    parser.add_argument("--table-only", action="store_true", help="print what is there already")
    args = parser.parse_args()
    args.results.parent.mkdir(parents=True, exist_ok=True)
    args.results.touch()
    rows = map(json.loads, args.results.read_text().splitlines())
    results = {row["key"]: row for row in rows}

    def record(key: str, result: dict[str, Any]) -> None:
        results[key] = {"format": 1, "key": key, **result}
        with args.results.open("a") as file:
            print(json.dumps(results[key]), file=file)

    if not args.table_only:
        for case in CASES:
            if case.key not in results:
                record(case.key, run_case(case, args.cap_scale))
            if _default_key(case) not in results:
                record(_default_key(case), run_default(case))
    print(table(results))


if __name__ == "__main__":
    main()
