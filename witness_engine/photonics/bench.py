"""A simulated bench after the paper's experiment: photon pairs on a flat background."""

import math
import os
from dataclasses import dataclass
from itertools import product

import numpy as np

from witness_engine.counts.projectors import POLARISATIONS
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, kron, outcome_probabilities
from witness_engine.reading.lab_files import LabFile
from witness_engine.states import State, StateLike, state
from witness_engine.witness.file import as_witness
from witness_engine.witness.record import Witness

# Accidental coincidences per second and bin, summed over a setting's outcomes.
BACKGROUNDS = {"low-background": 3.0, "high-background": 15.0}

_SIMULATED = "# Simulated data: not a measurement"


@dataclass(frozen=True, kw_only=True)
class Bench:
    """One detector a photon, so the projectors are recorded one after another."""

    accidentals_per_second: float = BACKGROUNDS["low-background"]
    pairs_per_second: float = 400.0
    seconds: float = 80.0
    bins: int = 256
    bin_width_ps: float = 328.0
    delay_ps: float = 41_000.0
    jitter_ps: float = 300.0

    def record(
        self,
        witness: Witness | str | os.PathLike[str],
        *,
        source: StateLike | None = None,
        seed: int = 0,
    ) -> list[LabFile]:
        """A histogram file for each projector. `source` is any state; else the target."""
        witness = as_witness(witness).expanded()
        rng = np.random.default_rng(seed)
        matrix = (
            witness.target.matrix if source is None else state(source, dims=witness.dims).matrix
        )
        times = np.arange(self.bins) * self.bin_width_ps
        peak = np.exp(-(((times - self.delay_ps) / self.jitter_ps) ** 2) / 2)
        pairs = self.pairs_per_second * peak / peak.sum()
        floor = self.accidentals_per_second / len(matrix)
        return [
            self._file(
                f"s{index}_{outcome}", times, rng.poisson(self.seconds * (p * pairs + floor))
            )
            for index, setting in enumerate(witness.settings)
            for outcome, p in zip(
                witness.outcomes, outcome_probabilities(matrix, setting.bases).clip(0), strict=True
            )
        ]

    def tomography(self, source: StateLike, *, seed: int = 0) -> LabFile:
        """The counts of every product of H, V, D, A, R and L, in a window of five bins."""
        source = state(source)
        if set(source.dims) != {2}:
            raise InputError(f"Polarisation tomography is for qubits, not for dims {source.dims}.")
        rng = np.random.default_rng(seed)
        floor = 5 * self.accidentals_per_second / source.dimension
        lines = [_SIMULATED, "projector,counts"]
        for letters in product(POLARISATIONS, repeat=source.parties):
            kets = (POLARISATIONS[letter][:, None] for letter in letters)
            rate = self.pairs_per_second * outcome_probabilities(source.matrix, kets).clip(0)[0]
            lines.append(f"{''.join(letters)},{rng.poisson(self.seconds * (rate + floor))}")
        return LabFile("tomography.csv", ("\n".join(lines) + "\n").encode())

    def _file(self, label: str, times: Array, counts: Array) -> LabFile:
        lines = [
            _SIMULATED,
            f"# Integration time: {self.seconds:g} s",
            "time (ps),counts",
            *(f"{t:.12g},{n}" for t, n in zip(times.tolist(), counts.tolist(), strict=True)),
        ]
        return LabFile(f"{label}.csv", ("\n".join(lines) + "\n").encode())


def rotated_psi_plus() -> State:
    """Ψ+ after a stretch of fibre on each arm has turned and delayed the polarisation."""

    def fibre(turn_deg: float, phase_deg: float) -> Array:
        cos, sin = math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg))
        return np.diag([1, np.exp(1j * math.radians(phase_deg))]) @ [[cos, -sin], [sin, cos]]

    vector = kron([fibre(20, 35), fibre(-8, 70)]) @ np.array([0, 1, 1, 0])
    return State.from_vector(vector, name="rotated Ψ+")
