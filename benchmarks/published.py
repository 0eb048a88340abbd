"""Both published methods on the paper's cases, beside its figures and the default method.

Usage: python -m benchmarks.published [--results FILE] [--only TEXT] [--seed 0] [--table-only]

Each result is appended to the results file as it arrives, so a stopped run resumes.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.measuring import timed
from benchmarks.resuming import save_result, saved_results
from witness_engine import state
from witness_engine.training.api import train
from witness_engine.training.published import run_published
from witness_engine.training.published.memory import start_count
from witness_engine.training.request import Request

ROUNDED = 0.005  # the paper gives two decimals


@dataclass(frozen=True)
class Case:
    target: str
    settings: int
    method: str
    published: float

    @property
    def key(self) -> str:
        return f"{self.target} {self.settings} {self.method}"


# From the paper's four tables of results, cheapest first.
CASES = [
    Case("bell", 2, "adversarial", 0.50),
    Case("bell", 2, "eigenstates", 0.58),
    Case("w:3", 2, "adversarial", 0.43),
    Case("w:3", 2, "eigenstates", 0.12),
    Case("ghz:3", 2, "adversarial", 0.49),
    Case("ghz:3", 2, "eigenstates", 0.21),
    Case("hypergraph:3", 2, "adversarial", 0.42),
    Case("hypergraph:3", 2, "eigenstates", 0.13),
    Case("max-entangled:3", 2, "adversarial", 0.41),
    Case("max-entangled:3", 3, "eigenstates", 0.37),
    Case("max-entangled:4", 2, "adversarial", 0.47),
    Case("max-entangled:4", 3, "eigenstates", 0.11),
    Case("max-entangled:5", 2, "adversarial", 0.37),
    Case("max-entangled:5", 4, "eigenstates", 0.18),
    Case("w:4", 4, "adversarial", 0.36),
    Case("w:4", 3, "eigenstates", 0.22),
    Case("ghz:4", 2, "adversarial", 0.38),
    Case("ghz:4", 2, "eigenstates", 0.22),
    Case("hypergraph:4", 3, "adversarial", 0.28),
    Case("hypergraph:4", 3, "eigenstates", 0.09),
    Case("ghz:3:3", 2, "adversarial", 0.33),
    Case("ghz:3:3", 3, "eigenstates", 0.13),
    Case("w:5", 4, "eigenstates", 0.20),
    Case("ghz:5", 2, "eigenstates", 0.1239),
    Case("max-entangled:10", 2, "adversarial", 0.32),
    Case("hypergraph:5", 4, "adversarial", 0.15),
    Case("w:5", 5, "adversarial", 0.41),
    Case("ghz:5", 2, "adversarial", 0.38),
]


def run_case(case: Case, seed: int) -> dict[str, Any]:
    import tensorflow  # noqa: F401 (the first case must not be charged for the import)

    request = Request.checked(state(case.target), case.settings, method=case.method, seed=seed)
    run, cpu_seconds = timed(lambda: run_published(request))
    return {
        "tolerance": run.witness and run.witness.noise_tolerance,
        "status": run.witness.status if run.witness else "no witness",
        "starts": start_count(request),
        "steps": run.steps,
        "ended_by": run.ended_by,
        "cpu_seconds": cpu_seconds,
    }


def run_default(case: Case) -> dict[str, Any]:
    witness = train(state(case.target), case.settings, shots="inf", cache=False)
    return {"tolerance": witness.noise_tolerance}


def table(results: dict[str, dict[str, Any]]) -> str:
    lines = [
        "| state | M | method | published | here | reproduced | status | starts | steps | CPU s "
        "| default method |",
        "|---" * 11 + "|",
    ]
    for case in sorted(CASES, key=lambda case: case.method):
        cells = ["not run", *[""] * 5]
        if result := results.get(case.key):
            found = result["tolerance"]
            capped = "" if result["ended_by"] == "steady loss" else f" ({result['ended_by']})"
            reached = found is not None and found >= case.published - ROUNDED
            cells = [
                f"{found:.3f}" if found else "–",
                "yes" if reached else "**no**",
                result["status"],
                str(result["starts"]),
                f"{result['steps']:,}{capped}",
                f"{result['cpu_seconds']:.0f}",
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
    parser.add_argument("--results", type=Path, help="default: build/published-SEED.jsonl")
    parser.add_argument("--only", default="", help="run the cases with this in their name")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--table-only", action="store_true", help="print what is there already")
    args = parser.parse_args()
    path = args.results or Path(f"build/published-{args.seed}.jsonl")
    results = saved_results(path)

    def record(key: str, result: dict[str, Any]) -> None:
        results[key] = {"key": key, **result}
        save_result(path, results[key])

    if not args.table_only:
        for case in (case for case in CASES if args.only in case.key):
            if case.key not in results:
                record(case.key, run_case(case, args.seed))
            if _default_key(case) not in results:
                record(_default_key(case), run_default(case))
    print(table(results))


if __name__ == "__main__":
    main()
