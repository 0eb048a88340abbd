"""What the guards cost, on simulated counts of every Pauli setting, honest and mistaken.

Usage: python -m benchmarks.guards [--trials N] [--qubits N ...]
The peer is CVXPY with SCS on the same bounds. It only decides, and seeks no cause.
"""

import argparse
from dataclasses import replace
from functools import partial
from itertools import product

import cvxpy as cp
import numpy as np

from benchmarks.designs import filled, pauli_design
from benchmarks.measuring import heading, timed
from witness_engine import Counts
from witness_engine.analysis.guards.consistency import RatedCounts
from witness_engine.analysis.guards.objections import objection_to
from witness_engine.analysis.guards.ranges import FaultLimits
from witness_engine.analysis.layout import Layout, find_layout, projector_rows
from witness_engine.numerics.linalg import Array, complex_normal, kron
from witness_engine.statistics.allowances import Allowances

MISTAKES = ("none", "two labels swapped", "one arm mirrored", "one row brighter")
RATE, NOISE = 100_000, 0.02


def simulated(layout: Layout, mistake: str, rng: np.random.Generator) -> Array:
    """Of a random pure state with a little white noise."""
    first, *others = layout.kets
    kets = [first.conj() if mistake == "one arm mirrored" else first, *others]
    products = kron(rows[:, :, None] for rows in kets)[..., 0]
    vector = complex_normal(rng, products.shape[1], 1)[:, 0]
    chances = np.abs(products.conj() @ vector) ** 2 / np.vdot(vector, vector).real
    means = RATE * ((1 - NOISE) * chances + NOISE / len(vector))
    pair = rng.choice(len(means), 2, replace=False)
    if mistake == "two labels swapped":
        means[pair] = means[pair[::-1]]
    elif mistake == "one row brighter":
        means[pair[0]] *= 2
    return rng.poisson(means).astype(float)


def peer_refutes(layout: Layout, numbers: Array) -> bool:
    recording = RatedCounts.of(layout, numbers, pooled=False)
    bounds = recording.bounds(FaultLimits.of(Allowances(), layout.dims))
    size = 2 ** len(layout.dims)
    state, u = cp.Variable((size, size), hermitian=True), cp.Variable(nonneg=True)
    rows = projector_rows([kets[recording.order] for kets in layout.kets])
    chances = rows @ cp.vec(cp.real(state) + cp.imag(state), order="C")
    conditions = [
        state >> 0,
        cp.real(cp.trace(state)) == 1,
        u <= bounds.largest_u[0, 0],
        chances >= bounds.low[0] + u * bounds.low_slope[0],
        chances <= bounds.high[0] + u * bounds.high_slope[0],
    ]
    problem = cp.Problem(cp.Minimize(0), conditions)
    problem.solve("SCS")
    return "infeasible" in problem.status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--qubits", type=int, nargs="+", default=[2, 3, 4])
    args = parser.parse_args()
    heading(
        "qubits", "mistake", "refuted", "cause named", "CPU s, median", "worst", "CVXPY, one run"
    )
    rng = np.random.default_rng(0)
    for qubits, mistake in product(args.qubits, MISTAKES):
        design = pauli_design(map("".join, product("XYZ", repeat=qubits)))
        counts = Counts(tallies=tuple(replace(t, group=None, seconds=1) for t in design.tallies))
        layout, objections, seconds = find_layout(counts), [], []
        for _ in range(args.trials):
            numbers = simulated(layout, mistake, rng)
            drawn = filled(counts, numbers)
            guards = partial(objection_to, drawn, layout, numbers, Allowances(), pooled=False)
            objection, spent = timed(guards)
            objections.append(objection)
            seconds.append(spent)
        refuted, peer = timed(partial(peer_refutes, layout, numbers))
        reasons = [objection.reason for objection in objections if objection]
        print(
            f"| {qubits} | {mistake} | {len(reasons)} of {args.trials} | "
            f"{sum('would fit' in reason for reason in reasons)} | {np.median(seconds):.2f} | "
            f"{max(seconds):.2f} | {peer:.2f}{' (disagrees)' * (refuted != bool(objection))} |"
        )


if __name__ == "__main__":
    main()
