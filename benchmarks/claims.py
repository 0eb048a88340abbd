"""Schmidt number and depth: the tolerances, the speed, and how often too much is claimed.

python -m benchmarks.claims [tolerances] [speed] [levels] [--runs 25]
"""

import argparse
import math
import resource
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import witness_engine as engine
from benchmarks.measuring import heading
from witness_engine.numerics.linalg import PAULI_BASES, Array, random_unitary
from witness_engine.numerics.pair_settings import setting_probabilities
from witness_engine.numerics.unbiased import unbiased_setting

CASES = [
    ("max-entangled:3", 2, "schmidt:2"),
    ("max-entangled:3", 4, "schmidt:2"),
    ("max-entangled:4", 2, "schmidt:2"),
    ("max-entangled:4", 2, "schmidt:3"),
    ("max-entangled:5", 2, "schmidt:2"),
    ("max-entangled:5", 3, "schmidt:3"),
    ("max-entangled:7", 2, "schmidt:5"),
    ("max-entangled:10", 2, "schmidt:2"),
    ("max-entangled:19", 2, "schmidt:16"),
    ("unequal", 2, "schmidt:2"),
    ("w:4", 3, "depth:2"),
    ("ghz:4", 2, "depth:2"),
]
TOTALS = (100, 1_000, 10_000, 100_000)
EXACT: dict[str, Any] = {"basis_error_deg": 0, "drift_percent": 0}
rng = np.random.default_rng(0)

Settings = Sequence[Sequence[Array]]


def tolerances() -> None:
    left, right = random_unitary(rng, 5, 2)
    unequal = engine.State.from_vector((left * 0.7 ** np.arange(5)) @ right.T, (5, 5))
    heading("target", "settings", "rules out", "usable", "proved", "textbook, proved")
    for name, settings, claim in CASES:
        target = unequal if name == "unequal" else engine.state(name)
        usable, proved = (
            engine.train(target, settings, rules_out=claim, shots=shots, cache=False)
            for shots in (10_000, math.inf)
        )
        if target.parties == 2:
            textbook = engine.unbiased_witness(target, settings, rules_out=claim)
        else:
            textbook = engine.fidelity_witness(target, rules_out=claim)
        figures = (usable.usable_tolerance, proved.noise_tolerance, textbook.noise_tolerance)
        print(f"| {name} | {settings} | {claim} |", " | ".join(f"{x:.3f}" for x in figures), "|")


def isotropic(levels: int, fidelity: float) -> Array:
    """Its Schmidt number is ⌈levels · fidelity⌉, and its negativity (levels · fidelity − 1)/2."""
    return engine.state(f"max-entangled:{levels}").with_noise((1 - fidelity) / (1 - levels**-2))


def unbiased(levels: int) -> Settings:
    return [unbiased_setting(index, levels) for index in range(levels + 1)]


def paulis(*words: str) -> Settings:
    return [[PAULI_BASES[axis] for axis in word] for word in words]


def measured(matrix: Array, settings: Settings, total: int) -> engine.Counts:
    tallies = []
    for row, bases in enumerate(settings):
        chances = setting_probabilities(matrix, bases).clip(0)
        drawn = rng.multinomial(total // len(settings), chances / chances.sum())
        for outcome, count in zip(np.ndindex(tuple(map(len, bases))), drawn, strict=True):
            kets = tuple(basis[:, level] for basis, level in zip(bases, outcome, strict=True))
            label = f"{row} {outcome}"
            tallies.append(engine.Tally(label=label, count=count, kets=kets, group=str(row)))
    return engine.Counts(tallies=tuple(tallies), simulated=True)


def _train(levels: int, rank: int) -> str:
    claim = f"schmidt:{rank}"
    witness = engine.train(f"max-entangled:{levels}", 2, rules_out=claim, cache=False)
    return f"usable tolerance {witness.usable_tolerance:.3f}"


def _textbook(levels: int, rank: int) -> str:
    witness = engine.unbiased_witness(f"max-entangled:{levels}", 2, rules_out=f"schmidt:{rank}")
    return f"usable tolerance {witness.usable_tolerance:.3f}"


def _fit(levels: int, rank: int) -> str:
    counts = measured(isotropic(levels, (rank - 0.2) / levels), unbiased(levels), 30_000)
    return f"Schmidt number {engine.fit_and_test(counts, **EXACT).analysis.schmidt_number}"


def _timed(task: Callable[[int, int], str], levels: int, rank: int) -> str:
    started = time.perf_counter()
    result = task(levels, rank)
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    megabytes = max(each.ru_maxrss for each in used) / 1024
    cpu = sum(each.ru_utime + each.ru_stime for each in used)
    seconds = f"{cpu:.1f} | {time.perf_counter() - started:.1f}"
    return f"| {task.__name__[1:]} | {levels} | {rank} | {seconds} | {megabytes:.0f} | {result} |"


def speed() -> None:
    heading("task", "levels", "rank", "CPU s", "wall s", "MB", "result")
    trainings = [(10, 1), (10, 2), (19, 16)]
    tasks = [(task, *case) for case in trainings for task in (_train, _textbook)]
    for task in [*tasks, (_fit, 19, 18)]:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(_timed, *task).result(), flush=True)


def levels(runs: int) -> None:
    """Simulated states exactly at a rung, with no allowances to hide behind."""
    ghz, bell = engine.state("ghz:3"), engine.state("bell").matrix
    mermin = paulis("ZZZ", "XXX", "XYY", "YXY", "YYX")
    # The name, the state, its settings, its rung and its negativity.
    cases = [
        *(
            (f"isotropic, {d} levels", isotropic(d, r / d), unbiased(d), r, (r - 1) / 2)
            for d, r in [(2, 1), (3, 1), (3, 2), (7, 4), (7, 6)]
        ),
        ("GHZ3, noise 4/5", ghz.with_noise(4 / 5), mermin, 1, 0),
        ("GHZ3, noise 4/7", ghz.with_noise(4 / 7), mermin, 2, 0),
        ("GHZ3, noise 1/5", ghz.with_noise(1 / 5), mermin, 3, 0.325),
        ("two Bell pairs", np.kron(bell, bell), paulis("XXXX", "YYYY", "ZZZZ"), 2, 0),
    ]
    heading("state", "rung", "test", "runs", "next rung claimed", "negativity too high")
    for name, matrix, settings, rung, negativity in cases:
        dims = tuple(map(len, settings[0]))
        tests: dict[str, Callable[[engine.Counts], engine.Analysis]] = {
            "fit": lambda counts: engine.fit_and_test(counts, **EXACT).analysis
        }
        if len(dims) == 2:
            claim = f"schmidt:{rung}"
            witness = engine.unbiased_witness(f"max-entangled:{dims[0]}", rules_out=claim)
            tests["textbook"] = partial(engine.analyze, witness, **EXACT)
        for kind, test in tests.items():
            repeats = runs if len(dims) < 4 else max(runs // 5, 1)  # these fits are the slow ones
            found = [test(measured(matrix, settings, n)) for n in TOTALS for _ in range(repeats)]
            above = sum((each.schmidt_number or each.depth or 0) > rung for each in found)
            high = sum((each.negativity_at_least or 0) > negativity for each in found)
            print(f"| {name} | {rung} | {kind} | {len(found)} | {above} | {high} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["tolerances", "speed", "levels"])
    parser.add_argument("--runs", type=int, default=25, help="for each total of counts")
    args = parser.parse_args()
    parts = {"tolerances": tolerances, "speed": speed, "levels": lambda: levels(args.runs)}
    for part in args.parts:
        parts[part]()
