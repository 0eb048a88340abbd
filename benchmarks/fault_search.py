"""A search for a separable state, and faults within the allowances, that fool the raised witness.

Usage: python -m benchmarks.fault_search [--starts N]
It shares no formula with the allowances: it turns kets, scales rates and flips bits, and descends
on all of them and on the state at once. Exits 1 if any raised value is negative.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.optimize import minimize

from benchmarks.designs import SIXTEEN, expected_shares, filled, own_design, projector_design
from benchmarks.measuring import heading
from witness_engine import Apparatus, Counts, Witness, train
from witness_engine.analysis.estimators import BySetting
from witness_engine.analysis.evidence import gather
from witness_engine.numerics.linalg import Array, dagger, kron
from witness_engine.statistics import DEVICE, PHOTONS
from witness_engine.statistics.fixed_test import FixedTest

Take = Callable[..., Array]

_STEP = 1e-7
_EFFORT = {"maxfun": 100}
_MOST_NUMBERS = 5_000


@dataclass(frozen=True)
class Fooling:
    """The lowest value found, and the rate of each tally that gives it."""

    value: float
    rates: Array


@dataclass(frozen=True, eq=False)
class Rig:
    """A witness on a design, with every fault of `apparatus` free to work against it."""

    witness: Witness
    design: Counts
    apparatus: Apparatus

    def worst(
        self, allowed: Apparatus, starts: int, rng: np.random.Generator, *, shots: float = 10_000
    ) -> Fooling:
        """Against the weights that a verdict on this many shots raises for the faults `allowed`."""
        numbers = np.round(shots * expected_shares(self.design, self.witness.target.matrix))
        expansion = gather(self.witness, filled(self.design, numbers)).expansion
        estimator, slack = expansion.estimator, self.witness.slack + expansion.residual
        bare, raised = (
            estimator.tested(numbers, each.allowances(self.witness.dims), slack).test
            for each in (Apparatus(), allowed)
        )

        def values(points: Array, test: FixedTest) -> Array:
            rates, weights = self.rates(points), np.array([test.tuned, test.flat])
            if isinstance(estimator, BySetting):
                rows = rates[:, estimator.positions]
                means = np.einsum("bsk,wsk->wb", rows / rows.sum(axis=-1, keepdims=True), weights)
                return test.offset + means.min(axis=0)
            return (weights[:, 0] @ rates.T).min(axis=0) / (rates @ estimator.normaliser)

        def with_slopes(point: Array, test: FixedTest) -> tuple[float, Array]:
            found = values(np.vstack([point, point + _STEP * np.eye(len(point))]), test)
            return found[0], (found[1:] - found[0]) / _STEP

        def descended(point: Array, test: FixedTest) -> Array:
            return minimize(with_slopes, point, (test,), "L-BFGS-B", True, options=_EFFORT).x

        # Raising makes traps of states that no fault moves. Every other start first keeps clear
        # of them, by fooling the bare witness.
        points = 0.5 * rng.standard_normal((starts, self._size))
        points[::2] = [descended(point, bare) for point in points[::2]]
        ends = np.array([descended(point, raised) for point in points])
        lows = values(ends, raised)
        return Fooling(float(lows.min()), self.rates(ends)[lows.argmin()])

    def rates(self, points: Array) -> Array:
        """Each row of free numbers stands for one separable state on one faulty apparatus."""
        return self._rates(points)[0]

    @cached_property
    def _size(self) -> int:
        return self._rates(np.ones((1, _MOST_NUMBERS)))[1]

    def _rates(self, points: Array) -> tuple[Array, int]:
        used = 0

        def take(*shape: int, kind: type = float) -> Array:
            nonlocal used
            start, used = used, used + math.prod(shape) * (1 + (kind is complex))
            return points[:, start:used].copy().view(kind).reshape(-1, *shape)

        kets = kron(rows[..., None] for rows in self._turned_kets(take))[..., 0]
        terms = np.stack(list(self._product_kets(take)), axis=-1)
        rates = np.square(np.abs(kets.conj() @ terms)).sum(axis=-1)
        if self.apparatus.readout_percent:
            rates = self._misread(rates, take)
        if self.apparatus.drift_percent:
            rates = rates * (1 + self.apparatus.drift_percent / 100 * np.sin(take(rates.shape[1])))
        return rates, used

    def _product_kets(self, take: Take) -> Iterator[Array]:
        """The terms of a mixture that the witness rules out. Their lengths are their shares."""
        dims, partitions = self.witness.dims, self.witness.partitions
        for partition in partitions * (2 if len(partitions) == 1 else 1):
            sizes = [math.prod(dims[party] for party in block) for block in partition]
            ket = kron(take(size, 1, kind=complex) for size in sizes)
            order = [party for block in partition for party in block]
            tensor = ket.reshape(-1, *(dims[party] for party in order))
            yield tensor.transpose(0, *1 + np.argsort(order)).reshape(len(ket), -1)

    def _turned_kets(self, take: Take) -> Iterator[Array]:
        """For each party, every tally's ket. Only those of a group stay orthogonal."""
        tallies, most = self.design.tallies, math.radians(self.apparatus.basis_error_deg) / 2
        for party, size in enumerate(self.witness.dims):
            kets = np.array([tally.kets[party] for tally in tallies if tally.kets])
            if not most:
                yield kets[None]
            elif tallies[0].group is None:
                aside = take(len(kets), size, kind=complex)
                aside -= kets * np.vecdot(kets, aside)[..., None]
                lengths = np.linalg.norm(aside, axis=-1, keepdims=True) + 1e-30
                angles = most * np.sin(lengths)
                yield np.cos(angles) * kets + np.sin(angles) * aside / lengths
            else:
                bases = np.array([setting.bases[party] for setting in self.witness.settings])
                turned = bases @ _turns(take, len(bases), size, most)
                where = np.array([(t.setting, t.outcome[party]) for t in tallies if t.outcome])
                yield turned.mT[:, where[:, 0], where[:, 1]]

    def _misread(self, rates: Array, take: Take) -> Array:
        settings, qubits = len(self.witness.settings), len(self.witness.dims)
        errors = self.apparatus.readout_percent / 100 * np.sin(take(qubits, settings, 2)) ** 2
        confusions = np.eye(2) + errors[..., None] * np.array([[-1, 1], [1, -1]])
        rows = rates.reshape(len(rates), settings, 1, -1)
        return (rows @ kron(confusions.swapaxes(0, 1))).reshape(rates.shape)


def _turns(take: Take, count: int, size: int, most: float) -> Array:
    """Unitaries exp(iH) whose columns each turn by `most` or less, as no column of H is longer."""
    upper = take(count, size * (size - 1) // 2, kind=complex)
    generators = np.zeros((*upper.shape[:2], size, size), complex)
    generators[..., *np.triu_indices(size, 1)] = upper
    generators += dagger(generators)
    longest = np.linalg.norm(generators, axis=-2).max(axis=-1)[..., None, None] + 1e-30
    values, vectors = np.linalg.eigh(generators * most * np.sin(longest) / longest)
    return (vectors * np.exp(1j * values)[..., None, :]) @ dagger(vectors)


def rigs() -> Iterator[tuple[str, str, Rig]]:
    together = replace(PHOTONS, recorded="together")
    rough = Apparatus(basis_error_deg=8, drift_percent=10)
    for target, settings in [
        ("0.5|00> + 0.3i|01> + 0.8|11>", 3),
        ("w:3", 3),
        ("max-entangled:3", 2),
    ]:
        witness = train(target, settings, apparatus=PHOTONS, cache=False)
        name = target if ":" in target else "two qubits"
        cases = {"together": together, "separately": PHOTONS}
        cases |= {"together, 8° and 10%": replace(rough, recorded="together")}
        cases |= {"separately, 8° and 10%": rough}
        if max(witness.dims) == 2:
            cases |= {
                "readout": DEVICE,
                "together, with readout": replace(together, readout_percent=2),
            }
        for label, apparatus in cases.items():
            design = own_design(witness, together=apparatus.together)
            yield name, label, Rig(witness, design, apparatus)
        if witness.dims == (2, 2):
            yield name, "16 projectors", Rig(witness, projector_design(SIXTEEN), PHOTONS)
        if witness.dims == (2, 2, 2):
            labels = ["".join(letters) for letters in product("HVDR", repeat=3)]
            yield name, "64 projectors", Rig(witness, projector_design(labels), PHOTONS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=4)
    starts, rng, lowest = parser.parse_args().starts, np.random.default_rng(0), math.inf
    heading("witness", "recorded", "lowest with no allowance", "lowest with it")
    for name, label, rig in rigs():
        bare = rig.worst(Apparatus(), 1, rng).value
        raised = rig.worst(rig.apparatus, starts, rng).value
        print(f"| {name} | {label} | {bare:+.4f} | {raised:+.4f} |".replace("-0", "−0"), flush=True)
        lowest = min(lowest, raised)
    return int(lowest < 0)


if __name__ == "__main__":
    raise SystemExit(main())
