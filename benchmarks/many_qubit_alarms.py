"""How often simulated biseparable states of 12 qubits are called entangled, at the boundary.

Usage: python -m benchmarks.many_qubit_alarms [--trials N]
The states are whole vectors of 4,096 amplitudes. The peer is the usual Gaussian test at the same
level, on the same counts, with no allowances. Exits 1 above 1%.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

import numpy as np

from benchmarks.false_alarms import PERFECT, SIZES, percentages
from benchmarks.measuring import heading, show
from witness_engine import Witness, analyze, state, train
from witness_engine.analysis.evidence import gather
from witness_engine.counts.tallies import counts_from_settings
from witness_engine.numerics.linalg import Array
from witness_engine.states import SymmetricState
from witness_engine.states.dicke import embedding, ones_of_each_string
from witness_engine.statistics.apparatus import DEVICE, PHOTONS, Apparatus
from witness_engine.statistics.p_value import SIGNIFICANCE
from witness_engine.training.baselines.ghz import ghz_fidelity_witness, ghz_stabiliser_witness
from witness_engine.witness.forms.symmetric import blocks_of
from witness_engine.witness.forms.symmetric.search import lowest_across

QUBITS = 12
ONES = ones_of_each_string(QUBITS)
_DIRECTIONS = np.exp(2j * np.pi * np.arange(8) / 8)


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    witness: Witness
    vector: Array
    apparatus: Apparatus = PERFECT

    def chances(self) -> Array:
        """Of each number of ones, under the faults within the apparatus that lower the value most.

        Each qubit in turn takes the worst of its own faults.
        """
        rows = []
        for setting in self.witness.settings:
            weights = setting.weights[ONES]
            amplitudes = self.vector.reshape((2,) * QUBITS)
            for qubit, basis in enumerate(setting.bases):
                amplitudes = _on_qubit(basis.conj().T, amplitudes, qubit)
            for qubit in range(QUBITS):
                turned = (_on_qubit(turn, amplitudes, qubit) for turn in self._turns())
                amplitudes = min(turned, key=lambda each: np.abs(each.ravel()) ** 2 @ weights)
            chances = np.abs(amplitudes) ** 2
            for qubit in range(QUBITS):
                read = (_on_qubit(channel, chances, qubit) for channel in self._misreadings())
                chances = min(read, key=lambda each: each.ravel() @ weights)
            row: Array = np.bincount(ONES, chances.ravel())
            above = np.sign(setting.weights - row @ setting.weights)
            row = row * (1 - self.apparatus.drift_percent / 100 * above)
            rows.append(row / row.sum())
        return np.array(rows)

    def _turns(self) -> list[Array]:
        angle = math.radians(self.apparatus.basis_error_deg) / 2
        cos, sin = math.cos(angle), math.sin(angle)
        phases = _DIRECTIONS if angle else [1]
        return [np.array([[cos, -sin / phase], [sin * phase, cos]]) for phase in phases]

    def _misreadings(self) -> list[Array]:
        limits = {0, self.apparatus.readout_percent / 100}
        return [np.array([[1 - up, down], [up, 1 - down]]) for up, down in product(limits, limits)]


def _on_qubit(matrix: Array, tensor: Array, qubit: int) -> Array:
    return np.moveaxis(np.tensordot(matrix, tensor, (1, qubit)), 0, qubit)


def side_by_side(groups: Sequence[Array]) -> Array:
    """Two symmetric groups, given by their Dicke amplitudes, with their qubits shuffled."""
    first, second = (embedding(len(group) - 1) @ group / np.linalg.norm(group) for group in groups)
    order = np.random.default_rng(0).permutation(QUBITS)
    return np.kron(first, second).reshape((2,) * QUBITS).transpose(order).ravel()


def ghz_scenarios() -> Iterator[Scenario]:
    target = state(f"ghz:{QUBITS}")
    assert isinstance(target, SymmetricState)
    two, many = ghz_stabiliser_witness(target), ghz_fidelity_witness(target)
    pair, lone = (
        side_by_side([np.isin(range(size + 1), (0, size)) for size in (split, QUBITS - split)])
        for split in (5, 1)
    )
    yield Scenario("GHZ, 2 settings: all zeros", two, np.eye(1, 2**QUBITS)[0])
    yield Scenario("GHZ, 2 settings: GHZ of 1 and of 11", two, lone)
    yield Scenario("GHZ, 13 settings: GHZ of 5 and of 7", many, pair)
    yield Scenario("The same, worst faults of photons", many, pair, PHOTONS)
    yield Scenario("The same, worst readout of a device", many, pair, DEVICE)


def w_scenarios() -> Iterator[Scenario]:
    witness = train(f"w:{QUBITS}", 4, noise="local")
    for split, apparatus, faults in [
        (1, PERFECT, ""),
        (6, PERFECT, ""),
        (1, PHOTONS, ", worst faults of photons"),
        (1, DEVICE, ", worst readout of a device"),
    ]:
        lowest = lowest_across(blocks_of(witness), split, 12, 150, np.random.default_rng(0))
        name = f"W, trained: lowest across {split} and {QUBITS - split}{faults}"
        yield Scenario(name, witness, side_by_side(lowest.groups), apparatus)


def false_alarms(
    scenario: Scenario, chances: Array, shots: int, trials: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The share of runs called entangled by the verdict, and by the Gaussian test.

    The test depends on the totals alone, so it is built once. Only runs that pass it can be
    `entangled`, and those go through `analyze`.
    """
    witness, apparatus = scenario.witness, scenario.apparatus
    runs = rng.multinomial(shots, chances, (trials, len(chances)))
    estimator = gather(witness, counts_from_settings(witness, runs[0])).expansion.estimator
    test = estimator.tested(runs[0].ravel(), apparatus.allowances(witness.dims), 0).test
    used = np.ptp(witness.shot_model.weights, axis=1) > 0
    alarms = gaussian = 0
    for rows in runs:
        value, error = estimator.estimate(rows.ravel())
        gaussian += value < NormalDist().inv_cdf(SIGNIFICANCE) * error - witness.slack
        if test.p_value(rows[used]) < SIGNIFICANCE:
            counts = counts_from_settings(witness, rows, vouched=True)
            alarms += (
                analyze(witness, counts, apparatus=apparatus, brief=True).verdict == "entangled"
            )
    return alarms / trials, gaussian / trials


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1_000)
    trials, rng, worst = parser.parse_args().trials, np.random.default_rng(0), 0.0
    heading("witness and state", "value", *(f"{shots:,}" for shots in SIZES))
    for scenario in (*ghz_scenarios(), *w_scenarios()):
        chances, model = scenario.chances(), scenario.witness.shot_model
        rates = [false_alarms(scenario, chances, shots, trials, rng) for shots in SIZES]
        worst = max(worst, *(ours for ours, _ in rates))
        value = model.offset + np.vdot(chances, model.weights)
        show(scenario.name, f"{round(value, 4) + 0:.4f}", *percentages(rates))
    return int(worst > SIGNIFICANCE)


if __name__ == "__main__":
    raise SystemExit(main())
