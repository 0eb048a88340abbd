"""The certified fidelity, the running p-value and the crossing: how often each is wrong, and speed.

python -m benchmarks.paper_figures [bound] [running] [crossing] [speed] [--runs 1000]
"""

import argparse
import itertools
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import witness_engine as engine
from benchmarks.measuring import heading, run_python, show, timed
from witness_engine.analysis.amounts import least_violation
from witness_engine.analysis.crossing import crossing_of
from witness_engine.analysis.evidence import gather
from witness_engine.analysis.fidelity.figures import FidelityReading, read_fidelity
from witness_engine.analysis.window_sweep import sweep_window
from witness_engine.counts.window import Profile
from witness_engine.numerics.linalg import PAULI_BASES, PAULIS, Array, kron, outcome_probabilities
from witness_engine.photonics.bench import BACKGROUNDS, Bench
from witness_engine.photonics.examples import FOLDER
from witness_engine.runs import Inputs
from witness_engine.statistics.p_value import SIGNIFICANCE
from witness_engine.statistics.running import block_gains, running_p_values

NO_FAULTS = engine.Apparatus()
FAULTS = engine.Apparatus(basis_error_deg=2, drift_percent=2, readout_percent=2)
POOL = 5_000  # simulated blocks, from which each run draws its hundred
rng = np.random.default_rng(0)


def worst_chances(
    witness: engine.Witness, matrix: Array, weights: Array, apparatus: engine.Apparatus
) -> Array:
    """Each setting's chances with the faults that lower its mean weight most, found by trial."""
    half, drift = math.radians(apparatus.basis_error_deg) / 2, apparatus.drift_percent / 100
    error, rows = apparatus.readout_percent / 100, []
    turns = [
        math.cos(half) * np.eye(2) + 1j * math.sin(half) * (x * PAULIS[0] + y * PAULIS[1])
        for x, y in ((math.cos(a), math.sin(a)) for a in np.arange(12) * math.pi / 6)
    ]
    readouts = [np.array([[1 - a, a], [b, 1 - b]]) for a in (0, error) for b in (0, error)]
    for setting, row in zip(witness.settings, weights, strict=True):

        def chances(faults: list[tuple[Array, Array]], setting=setting, row=row) -> Array:  # type: ignore[no-untyped-def]
            bases = [basis @ turn for basis, (turn, _) in zip(setting.bases, faults, strict=True)]
            read = outcome_probabilities(matrix, bases).clip(0) @ kron(r for _, r in faults)
            rates = read * (1 - drift * np.sign(row - read @ row))
            return rates / rates.sum()

        faults = [(np.eye(2), np.eye(2))] * len(setting.bases)
        for party in [*range(len(faults))] * 2:
            trials = (
                [*faults[:party], (t, r), *faults[party + 1 :]] for t in turns for r in readouts
            )
            faults = min(trials, key=lambda trial, row=row: chances(trial) @ row)  # type: ignore[misc]
        rows.append(chances(faults))
    return np.array(rows)


def reading_for(
    witness: engine.Witness, rows: Array, apparatus: engine.Apparatus
) -> FidelityReading:
    evidence = gather(witness, engine.counts_from_settings(witness, list(rows)))
    allowances = apparatus.allowances(witness.dims)
    found = read_fidelity(
        witness.target, evidence.measured, evidence.numbers, allowances, pooled=False
    )
    assert found
    return found


def flipped(witness: engine.Witness, share: float, pauli: int) -> Array:
    """The target with an error on party 0, which a stabiliser bound sees exactly."""
    error = np.kron(PAULIS[pauli], np.eye(witness.target.dimension // 2))
    return (1 - share) * witness.target.matrix + share * error @ witness.target.matrix @ error


def turned(witness: engine.Witness) -> Array:
    """The target with party 0 turned by 40°, so that misalignment acts in first order."""
    turn = math.cos(0.35) * np.eye(2) + 1j * math.sin(0.35) * PAULIS[2]
    whole = np.kron(turn, np.eye(witness.target.dimension // 2))
    return whole @ witness.target.matrix @ whole.conj().T


def bound_cases() -> Iterator[tuple[str, engine.Witness, Array]]:
    two, three = engine.stabiliser_witness("bell"), engine.fidelity_witness("bell")
    yield "`bell`, XX and ZZ, a tenth flipped", two, flipped(two, 0.1, 2)
    yield "`bell`, three settings, turned", three, turned(three)
    ghz = engine.fidelity_witness("ghz:3")
    yield "`ghz:3`, four settings, turned", ghz, turned(ghz)
    w = engine.train("w:3", bases="XXX,YYY,ZZZ")
    yield "`w:3`, three settings, pure", w, flipped(w, 0.001, 2)


def bound(runs: int) -> None:
    """Guards are left out, since they could only withdraw a bound."""
    columns = [(shots, faults) for faults in (NO_FAULTS, FAULTS) for shots in (50, 10_000)]
    heading("source", "fidelity", *(f"{shots:,} shots, {faults}" for shots, faults in columns))
    for name, witness, matrix in bound_cases():
        truth, cells = np.vdot(witness.target.matrix, matrix).real, []
        for shots, apparatus in columns:
            even = rng.multinomial(shots, np.full_like(witness.shot_model.weights, 1 / len(matrix)))
            reading = reading_for(witness, even, apparatus)
            chances = worst_chances(witness, matrix, reading.bounding.weights, apparatus)
            tested, bounds = reading.tested(), []  # the test depends on the totals alone
            for _ in range(runs):
                rows = rng.multinomial(shots, chances).astype(float)
                value = replace(reading.bounding, weights=tested.test.tuned).estimate(rows.ravel())[
                    0
                ]
                again = replace(tested, counts=rows, value=value)
                bounds.append(
                    least_violation(reading.bounding, again, rows.ravel(), reading.allowances, 0)
                )
            cells.append(f"{np.mean(np.greater(bounds, truth)):.1%} (mean {np.mean(bounds):.3f})")
        show(name, f"{truth:.3f}", *cells)


def running(runs: int) -> None:
    bell, ghz = engine.stabiliser_witness("bell"), engine.fidelity_witness("ghz:3")
    cases = [
        ("`bell`, at its noise tolerance", bell, bell.target.with_noise(bell.noise_tolerance)),
        ("`bell`, the product `HH`", bell, engine.state("|HH>").matrix),
        ("`ghz:3`, at its noise tolerance", ghz, ghz.target.with_noise(ghz.noise_tolerance)),
        (
            "`bell`, 0.05 inside it (entangled)",
            bell,
            bell.target.with_noise(bell.noise_tolerance - 0.05),
        ),
    ]
    columns = [(20, NO_FAULTS), (1_000, NO_FAULTS), (1_000, FAULTS)]
    heading("source", *(f"{shots:,} shots, {faults}" for shots, faults in columns))
    for name, witness, matrix in cases:
        cells = []
        for shots, apparatus in columns:
            chances = worst_chances(witness, matrix, witness.shot_model.weights, apparatus)
            evidence = gather(
                witness, engine.counts_from_settings(witness, list(rng.multinomial(shots, chances)))
            )
            allowances = apparatus.allowances(witness.dims)
            test = evidence.expansion.estimator.tested(
                evidence.numbers, allowances, witness.slack
            ).test
            blocks = rng.multinomial(shots, chances, (POOL, len(chances)))
            gains = np.array([block_gains(test, rows) for rows in blocks])
            ends = [running_p_values(list(rng.choice(gains, 100)))[-1] for _ in range(runs)]
            cells.append(f"{np.mean(np.less(ends, SIGNIFICANCE)):.1%}")
        show(name, *cells)


def crossing(runs: int) -> None:
    heading("series", "the error bar covers the truth")
    witness = engine.load_witness(FOLDER / "witness.json")
    for name, rate in BACKGROUNDS.items():
        # A long recording, scaled down, gives each bin's mean.
        long = Bench(accidentals_per_second=rate, seconds=8e8).record(witness)
        experiment, covered = Inputs(files=tuple(long)).experiment(), []
        histograms = experiment.histograms
        assert histograms
        for _ in range(runs):
            counts = rng.poisson(histograms.counts / 1e7)
            profile = Profile(histograms.profile.times_ps, counts.sum(axis=0))
            drawn = replace(histograms, counts=counts, profile=profile, window=profile.found[0])
            sweep = sweep_window(witness, replace(experiment, histograms=drawn))
            assert sweep and sweep.crossing and sweep.crossing.error
            covered.append(
                abs(sweep.crossing.value - witness.noise_tolerance) < sweep.crossing.error
            )
        show(f"A window sweep, {name}", f"{np.mean(covered):.1%}")
    for points, error in ((5, 0.02), (12, 0.02), (12, 0.005), (60, 0.02)):
        positions, errors, covered = np.linspace(0, 10, points), np.full(points, error), []
        for truth in rng.uniform(4, 6, runs):
            values = rng.normal(0.5 - 0.5 * np.exp((truth - positions) / 8), errors)
            found = crossing_of(positions, values, errors)
            covered.append(bool(found and abs(found.value - truth) < (found.error or 0)))
        show(f"An exponential decay, {points} points ± {error}", f"{np.mean(covered):.1%}")


def tomography(name: str) -> engine.Witness:
    """A carrier of the target and of all its Pauli settings."""
    target = engine.state(name)
    words = itertools.product([PAULI_BASES[axis] for axis in "XYZ"], repeat=len(target.dims))
    settings = (engine.Setting(bases, np.arange(target.dimension) ** 2.0) for bases in words)
    return engine.Witness(target=target, settings=tuple(settings), offset=0.0)


def speed(_: int) -> None:
    heading("settings", "CPU time of the fidelity and its bound")
    cases = {
        "`ghz:7`, two": engine.stabiliser_witness("ghz:7"),
        "`w:7`, thirteen": engine.fidelity_witness("w:7"),
        "`ghz:7`, all 2,187": tomography("ghz:7"),
        "`w:7`, all 2,187": tomography("w:7"),
        "`ghz:32`, two": engine.stabiliser_witness("ghz:32"),
        "`ghz:32`, 33": engine.fidelity_witness("ghz:32"),
    }
    for name, witness in cases.items():
        chances = witness.shot_model.noisy(0.1).clip(0)
        rows = rng.multinomial(10_000, chances / chances.sum(axis=1, keepdims=True))
        evidence, faults = (
            gather(witness, engine.counts_from_settings(witness, list(rows))),
            FAULTS.allowances(witness.dims),
        )

        def work(witness=witness, evidence=evidence, faults=faults) -> float:  # type: ignore[no-untyped-def]
            found = read_fidelity(
                witness.target, evidence.measured, evidence.numbers, faults, pooled=False
            )
            assert found
            return least_violation(found.bounding, found.tested(), found.numbers, faults, 0)

        show(name, f"{timed(work)[1]:.2f} s")


def series(_: int) -> None:
    """It runs first, since a child's peak memory starts from that of the process that forks it."""
    heading("whole process", "CPU time and peak memory")
    witness, rng = engine.fidelity_witness("bell"), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as home:
        (folder := Path(home, "day")).mkdir()
        engine.save_witness(witness, file := Path(home, "witness.json"))
        for number in range(1_000):
            rows = rng.poisson(1_000 * witness.shot_model.noisy(0.3))
            lines = (f"{m},{k:02b},{n}" for (m, k), n in np.ndenumerate(rows))
            (folder / f"{number}.csv").write_text("\n".join(["setting,outcome,counts", *lines]))
        done = run_python(
            "-m", "witness_engine", "analyze", file, folder, "--series", "--save", "day", home=home
        )
    show("A series of 1,000 tables, saved", f"{done.cpu_seconds:.0f} s, {done.megabytes:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (series, bound, running, crossing, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--runs", type=int, default=1_000)
    args = parser.parse_args()
    for chosen in args.parts:
        parts[chosen](args.runs)
