"""How often simulated separable states at a witness's boundary are called entangled.

Usage: python -m benchmarks.false_alarms [--trials N] [--fit-trials N]
The peer is the usual Gaussian test at the same level, on the same counts. Exits 1 above 1%.
"""

import argparse
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from statistics import NormalDist

import numpy as np

from benchmarks.designs import (
    SIXTEEN,
    expected_shares,
    filled,
    own_design,
    pauli_design,
    projector_design,
    two_qubit_witness,
)
from benchmarks.fault_search import Rig
from benchmarks.measuring import heading, show
from witness_engine import Analysis, Apparatus, Counts, State, Witness, analyze, fit_and_test, state
from witness_engine.numerics.linalg import Array
from witness_engine.statistics import DEVICE, PHOTONS
from witness_engine.statistics.p_value import SIGNIFICANCE
from witness_engine.training.baselines import fidelity_witness, stabiliser_witness

SIZES = (10, 100, 10_000, 1_000_000)
PERFECT = Apparatus()


@dataclass(frozen=True, eq=False)
class Scenario:
    """Each tally's `shares` of the counts, from a separable state. No `witness` means a fit."""

    name: str
    witness: Witness | None
    design: Counts
    shares: Array
    allowed: Apparatus = PERFECT

    def analyses(self, total: int, trials: int, rng: np.random.Generator) -> Iterable[Analysis]:
        for numbers in rng.multinomial(total, self.shares, trials):
            # A few counts often have a common factor, and that guard would hide the p-value.
            counts = replace(filled(self.design, numbers), vouched=True)
            if self.witness is None:
                yield fit_and_test(counts, apparatus=self.allowed).analysis
            else:
                yield analyze(self.witness, counts, apparatus=self.allowed, brief=True)


def scenarios() -> list[Scenario]:
    """States on which the witness is zero, on a perfect apparatus with no allowances."""
    bell, lopsided = two_qubit_witness(math.pi / 4), two_qubit_witness(0.03)
    werner = bell.target.with_noise(2 / 3)
    pure = State.from_vector(np.kron([0.6, 0.8j], [0.6, -0.8j])).matrix
    rare = State.from_vector(np.kron([1, 1], [math.cos(0.03), math.sin(0.03)])).matrix
    three = pauli_design(["XX", "YY", "ZZ"])
    nine = pauli_design(map("".join, product("XYZ", repeat=2)))
    sixteen = projector_design(SIXTEEN)
    uneven = projector_design(
        ["".join(p) for b in ("HV", "DA", "RL") for p in product(b, b)], (4, 1, 2)
    )
    cases = [
        ("Werner state, 3 settings", bell, three, werner),
        ("Product state, 3 settings", bell, three, pure),
        ("Werner state, unequal times", bell, uneven, werner),
        ("Werner state, 16 projectors", bell, sixteen, werner),
        ("Rare heavy outcome, 3 settings", lopsided, three, rare),
        ("Rare heavy outcome, 16 projectors", lopsided, sixteen, rare),
        ("Fit: Werner state, 9 settings", None, nine, werner),
        ("Fit: product state, 16 projectors", None, sixteen, pure),
    ]
    for qubits, rest in ((3, "bell:psi+"), (4, "w:3")):
        witness = fidelity_witness(state(f"w:{qubits}"))
        design = own_design(witness, together=True)
        split = np.kron(np.diag([1, 0]), state(rest).matrix)
        cases.append((f"{qubits} qubits, 0 beside a W state", witness, design, split))
        cases.append((f"Fit: {qubits} qubits, 0 beside a W state", None, design, split))
    return [
        Scenario(name, witness, design, expected_shares(design, matrix))
        for name, witness, design, matrix in cases
    ]


def faulty_scenarios(rng: np.random.Generator) -> Iterator[Scenario]:
    """The state and the faults that a search finds to lower the value most, and are allowed for."""
    bell, together = two_qubit_witness(math.pi / 4), replace(PHOTONS, recorded="together")
    ghz3, ghz4 = (stabiliser_witness(state(f"ghz:{qubits}")) for qubits in (3, 4))
    for name, witness, apparatus, also_fitted in [
        ("2 qubits, separately", bell, PHOTONS, True),
        ("3 qubits, separately", ghz3, PHOTONS, True),
        ("3 qubits, readout", ghz3, DEVICE, False),
        ("4 qubits, together", ghz4, together, True),
        ("16 projectors", bell, PHOTONS, False),
    ]:
        design = own_design(witness, together=apparatus.together)
        design = projector_design(SIXTEEN) if "projectors" in name else design
        rates = Rig(witness, design, apparatus).worst(PERFECT, 2, rng).rates
        scenario = Scenario(
            f"Worst faults: {name}", witness, design, rates / rates.sum(), apparatus
        )
        yield scenario
        if also_fitted:
            yield replace(scenario, name=f"Fit, worst faults: {name}", witness=None)


def false_alarms(
    scenario: Scenario, total: int, trials: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The share of trials called entangled by the verdict, and by a Gaussian test."""
    sigmas = NormalDist().inv_cdf(1 - SIGNIFICANCE)
    alarms = [
        (found.verdict == "entangled", found.value + sigmas * found.std_error < -1e-12)
        for found in scenario.analyses(total, trials, rng)
    ]
    ours, gaussian = np.mean(alarms, axis=0)
    return float(ours), float(gaussian)


def percentages(rates: Iterable[tuple[float, float]]) -> list[str]:
    return [f"{100 * ours:.1f} ({100 * gaussian:.1f})" for ours, gaussian in rates]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--fit-trials", type=int, default=20)
    args = parser.parse_args()
    rng, worst = np.random.default_rng(0), 0.0
    print("False alarms in percent: the verdict (a Gaussian test), by the total number of counts.")
    heading("simulated case", "trials", *(f"{size:,}" for size in SIZES))
    for scenario in (*scenarios(), *faulty_scenarios(rng)):
        trials = args.trials if scenario.witness else args.fit_trials
        rates = [false_alarms(scenario, size, trials, rng) for size in SIZES]
        show(scenario.name, f"{trials:,}", *percentages(rates))
        worst = max(worst, *(ours for ours, _ in rates))
    return int(worst > SIGNIFICANCE)


if __name__ == "__main__":
    raise SystemExit(main())
