"""The advertised verdict tolerance beside the one that simulated experiments give.

Usage: python -m benchmarks.verdicts [--runs N] [--only w:3,bell] [--goals FILE]

Each witness is trained for its apparatus. Experiments with the planned split then go through
`analyze`, at noises around the advertised one, and a probit curve through their verdicts gives the
noise at which 9 in 10 are `entangled`. Exits 1 if the two differ by more than 0.01, or if one is
more than 0.005 below a goal: FILE has the columns target, settings, goal_together, goal_separately.
"""

import argparse
import csv
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

from benchmarks.designs import filled, own_design
from benchmarks.measuring import heading, timed
from witness_engine import Analysis, Witness, analyze, plan, train
from witness_engine.statistics import DEVICE, PHOTONS

PHOTONIC = [
    *(("bell", 2), ("bell", 3), ("w:3", 3), ("ghz:3", 2), ("ghz:3", 4), ("hypergraph:3", 2)),
    *(("hypergraph:3", 3), ("w:4", 4), ("hypergraph:4", 3), ("ghz:4", 2), ("w:5", 4)),
    *(("hypergraph:5", 4), ("max-entangled:3", 2)),
]
ON_A_DEVICE = [("bell", 3), ("w:3", 3), ("ghz:4", 2)]
PURPOSES: dict[str, dict[str, Any]] = {
    "together": {"apparatus": replace(PHOTONS, recorded="together")},
    "separately": {"apparatus": PHOTONS},
    "device, local noise": {"apparatus": DEVICE, "noise": "local"},
}
MOST_MISPROMISED, MOST_SHORTFALL = 0.01, 0.005


def experiment(
    witness: Witness, split: tuple[int, ...], noise: float, rng: np.random.Generator
) -> Analysis:
    """One simulated run. Outcomes that are recorded separately have Poisson counts."""
    apparatus, dims = witness.budget.apparatus, witness.dims
    model = witness.shot_model.under(witness.noise)
    chances = np.maximum(model.noisy(noise), 0).reshape(-1, *dims)
    for axis in range(1, len(dims) + 1):
        chances += apparatus.readout_percent / 100 * (np.flip(chances, axis) - chances)
    chances = chances.reshape(len(split), -1)
    chances /= chances.sum(axis=1, keepdims=True)
    expected = np.array(split)[:, None] * chances
    rows = rng.multinomial(split, chances) if apparatus.together else rng.poisson(expected)
    counts = filled(own_design(witness, together=apparatus.together), rows.ravel())
    return analyze(witness, counts, apparatus=apparatus)


def simulated_tolerance(witness: Witness, runs: int, rng: np.random.Generator) -> float:
    planned = plan(witness)
    model, advertised = witness.shot_model.under(witness.noise), planned.verdict_tolerance
    slope = (model.value(advertised + 0.01) - model.value(advertised)) / 0.01
    unit = model.std_error(advertised, planned.shots) / slope
    noises = np.maximum(advertised + unit * np.linspace(-1, 2, runs), 0)
    verdicts = [experiment(witness, planned.split, noise, rng).verdict for noise in noises]
    signs = np.where(np.array(verdicts) == "entangled", 1, -1)

    def surprise(point: np.ndarray) -> float:
        depths = (point[0] - (noises - advertised) / unit) * np.exp(point[1]) + ndtri(0.9)
        return -log_ndtr(signs * depths).sum()

    return advertised + unit * minimize(surprise, [0, 0], method="Nelder-Mead").x[0]


def timed_training(target: str, settings: int, **purpose: Any) -> tuple[Witness, float]:
    return timed(lambda: train(target, settings, cache=False, **purpose))


def read_goals(path: Path | None) -> dict[tuple[str, int, str], float]:
    rows = csv.DictReader(path.read_text().splitlines()) if path else ()
    return {
        (row["target"], int(row["settings"]), way): float(row[f"goal_{way}"])
        for row in rows
        for way in ("together", "separately")
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=180, help="experiments for each row")
    parser.add_argument("--only", type=lambda text: text.split(","), help="these states")
    parser.add_argument("--goals", type=Path)
    args = parser.parse_args()
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # so that this process's clock sees all the training
    goals, misses = read_goals(args.goals), 0
    heading(
        "state", "M", "apparatus", "advertised", "simulated", "trained without", "training time"
    )
    for target, settings in (row for row in PHOTONIC if not args.only or row[0] in args.only):
        for way in list(PURPOSES)[: 2 + ((target, settings) in ON_A_DEVICE)]:
            noise = PURPOSES[way].get("noise", "white")
            if way != "separately":  # which shares the plain witness of the row before
                plain, plain_seconds = timed_training(target, settings, noise=noise)
            witness, seconds = timed_training(target, settings, **PURPOSES[way])
            rng = np.random.default_rng(list(f"{target} {settings} {way}".encode()))
            both = (witness.verdict_tolerance, simulated_tolerance(witness, args.runs, rng))
            without = replace(plain, apparatus=witness.apparatus).verdict_tolerance
            missed = np.ptp(both) > MOST_MISPROMISED or (
                min(both) < goals.get((target, settings, way), 0) - MOST_SHORTFALL
            )
            figures = " | ".join(f"{figure:.3f}" for figure in (*both, without))
            row = f"`{target}` | {settings} | {way} | {figures} | {seconds / plain_seconds:.2f}×"
            print(f"| {row} |{' MISS' * bool(missed)}", flush=True)
            misses += missed
    return int(misses > 0)


if __name__ == "__main__":
    raise SystemExit(main())
