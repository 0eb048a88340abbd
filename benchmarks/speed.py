"""Time, peak memory and tolerance of training, beside the adversarial method and CVXPY.

Usage: python -m benchmarks.speed [targets] [peers] [growth]

Every run is a whole process with an empty store. Its memory is the peak of the resident memory
summed over the process and its workers, sampled every 50 ms. Exits 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

# state, M, seconds, megabytes, and the least usable and plain tolerances
TARGETS = [
    ("w:3", 3, 2, 300, 0.353, 0),
    ("w:4", 4, 5, 400, 0.401, 0),
    ("hypergraph:5", 4, 12, 600, 0.221, 0),
    ("max-entangled:10", 2, 15, 600, 0.739, 0),
    ("w:6", 4, 60, 1000, 0.456, 0),
    ("w:7", 4, 600, 4000, 0, 0),
    ("ghz:7", 2, 600, 4000, 0, 0.3355),
]
# qubits of the W state, M, and the most milliseconds for an adversarial step
PEER_CASES = [(3, 3, 5), (4, 4, 15), (5, 4, 60)]
SIX_QUBIT_SECONDS, SIX_QUBIT_MEGABYTES = 20, 4000


@cache
def measure(*arguments: object) -> dict[str, Any]:
    """Run `python ARGUMENTS`, which prints one JSON object, and add its time and memory."""
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile() as output:
        started, peak = time.time(), 0
        words = [str(word).replace("{home}", home) for word in arguments]
        process = psutil.Popen(
            [sys.executable, *words],
            stdout=output,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parents[1],
            env={**os.environ, "WITNESS_HOME": home},
        )
        while process.poll() is None:
            with suppress(psutil.Error):  # the wait ran out, or a worker has just ended
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.05)
        seconds = time.time() - started
        output.seek(0)
        return {**json.load(output), "started": started, "seconds": seconds, "mb": peak / 1e6}


def command_line(target: str, settings: int) -> dict[str, Any]:
    flags = ("-m", settings, "--out", "{home}/witness.json", "--json")
    return measure("-m", "witness_engine", "train", target, *flags)


def contender(name: str, *arguments: object) -> dict[str, Any]:
    return measure("-m", "benchmarks.contenders", name, *arguments)


def show(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells: str) -> None:
    print()
    show(*cells)
    print("|---" * len(cells) + "|")


def targets() -> bool:
    heading("state", "M", "time", "target", "memory", "target", "tolerance", "usable", "met")
    verdicts = []
    for target, settings, seconds, megabytes, usable, plain in TARGETS:
        run = command_line(target, settings)
        verdicts.append(
            run["status"] == "proved"
            and run["seconds"] <= seconds
            and run["mb"] <= megabytes
            and run["usable_tolerance"] >= usable
            and run["noise_tolerance"] >= plain
        )
        show(
            f"`{target}`",
            settings,
            *(f"{run['seconds']:.1f} s", f"{seconds} s", f"{run['mb']:.0f} MB", f"{megabytes} MB"),
            *(f"{run['noise_tolerance']:.3f}", f"{run['usable_tolerance']:.3f}"),
            "yes" if verdicts[-1] else "**no**",
        )
    return all(verdicts)


def peers() -> bool:
    heading("state", "M", "method", "tolerance", "time", "× default", "memory", "note")
    met = True
    for qubits, settings, most_milliseconds in PEER_CASES:
        runs = {
            name: contender(name, qubits, settings) for name in ("default", "adversarial", "cvxpy")
        }
        default, adversarial = runs["default"], runs["adversarial"]
        passes = (when for when, proved in default["curve"] if proved > adversarial["tolerance"])
        passed = next(passes, float("inf")) - default["started"]
        share = passed / adversarial["seconds"]
        met &= share <= 0.1 and adversarial["step_ms"] <= most_milliseconds
        notes = {
            "default": f"passes the adversarial result at {passed:.1f} s, {share:.1%} of its time",
            "adversarial": f"{adversarial['steps']:,} steps of {adversarial['step_ms']:.1f} ms",
            "cvxpy": runs["cvxpy"]["words"],
        }
        for name, run in runs.items():
            ratio = run["seconds"] / default["seconds"]
            figures = (f"{run['tolerance']:.3f}", f"{run['seconds']:.1f} s", f"{ratio:.1f}")
            show(f"`w:{qubits}`", settings, name, *figures, f"{run['mb']:.0f} MB", notes[name])
    six = contender("adversarial", 6, 4, SIX_QUBIT_SECONDS)
    note = f"stopped after {six['steps']:,} steps of {six['step_ms']:.0f} ms"
    show("`w:6`", 4, "adversarial", "–", "–", "–", f"{six['mb']:.0f} MB", note)
    return met and six["mb"] <= SIX_QUBIT_MEGABYTES


def growth() -> bool:
    heading("state", "M", "time", "× the row above", "memory", "usable")
    for series in ([(f"w:{n}", 4) for n in range(3, 8)], [("w:4", m) for m in (2, 4, 8)]):
        before = None
        for target, settings in series:
            run = command_line(target, settings)
            ratio = f"{run['seconds'] / before:.1f}" if before else "–"
            figures = (f"{run['mb']:.0f} MB", f"{run['usable_tolerance']:.3f}")
            show(f"`{target}`", settings, f"{run['seconds']:.1f} s", ratio, *figures)
            before = run["seconds"]
    return True


if __name__ == "__main__":
    parts = {"targets": targets, "peers": peers, "growth": growth}
    verdicts = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(int(not all(verdicts)))
