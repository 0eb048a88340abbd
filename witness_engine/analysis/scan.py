"""What populations and a parity scan say of a GHZ state. These are estimates, and no verdict."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from witness_engine.analysis.qubit_counts import QubitCounts, count_qubits
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.states.symmetric import MAX_SYMMETRIC_QUBITS
from witness_engine.statistics.parity import axis_of, is_on_scan
from witness_engine.witness.record import Witness

# Phases that show less than this of the fringe's other quadrature are taken to show none.
_BLIND = 1e-3
_MOST_RANGES = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class ParityScan:
    """`along_z` counts each number of ones. Each of the `phases`, in radians, has its mean parity.

    The fit is parity = `coherence`·cos(Nφ − `phase`), as for the state |00…0⟩ + exp(i·phase)|11…1⟩.
    Without `phase_is_known`, the phases all see one quadrature, and the fit is of that alone.
    """

    along_z: Array
    phases: Array
    parities: Array
    shots: Array
    coherence: float
    coherence_error: float
    phase: float
    phase_is_known: bool

    @property
    def qubits(self) -> int:
        return len(self.along_z) - 1

    @property
    def errors(self) -> Array:
        return _errors(self.parities, self.shots)

    @property
    def population(self) -> float | None:
        """The share of 00…0 and 11…1, if Z was measured."""
        total = self.along_z.sum()
        return float(self.along_z[[0, -1]].sum() / total) if total else None

    @property
    def has_two_peaks(self) -> bool:
        """Whether most shots along Z lie near 00…0 and near 11…1, and many near each."""
        ones, total = np.arange(self.qubits + 1), self.along_z.sum()
        near = [self.along_z[side < self.qubits / 4].sum() for side in (ones, ones[::-1])]
        return bool(sum(near) > total / 2 and min(near) > total / 10)

    @property
    def is_of_ghz(self) -> bool:
        """Whether a GHZ state's figures mean anything for these counts."""
        has_fringe = self.coherence > 5 * self.coherence_error
        return self.has_two_peaks or has_fringe or self.qubits > MAX_SYMMETRIC_QUBITS

    def fitted(self, phases: Array) -> Array:
        return self.coherence * np.cos(self.qubits * phases - self.phase)

    @property
    def missing_phases(self) -> Array:
        """Of the N crests in half a turn, those with no phase near them. They repeat after π."""
        step = math.pi / self.qubits
        crests = (self.phase / self.qubits) % step + step * np.arange(self.qubits)
        apart = np.abs((crests[:, None] - self.phases + math.pi / 2) % math.pi - math.pi / 2)
        return crests[apart.min(axis=1) > 0.75 * step]

    @property
    def summary(self) -> str:
        text = f"a coherence of {self.coherence:.3f} ± {self.coherence_error:.3f}"
        if self.phase_is_known:
            text += f" at a phase of {round(math.degrees(self.phase), 1) + 0:g}°"
        if self.population is None:
            return (
                f"no setting is along Z, so the populations and the fidelity are not known. The "
                f"parity scan has {text}. Add Z: without it, only a coherence above ½ can show "
                "genuine entanglement."
            )
        return (
            f"The parity scan has {text}, and 00…0 and 11…1 have a population of "
            f"{self.population:.3f}."
        )

    @property
    def advice(self) -> str:
        """Which phases to add, if the scan cannot tell the GHZ coherence from the others."""
        missing = self.missing_phases
        if not len(missing) and self.phase_is_known:
            return ""
        if not len(missing):
            return (
                "These phases all see one quadrature of the fringe, so they miss any coherence in "
                "the other. If the state's phase is in doubt, add them again "
                f"{90 / self.qubits:.6g}° further on."
            )
        step = math.pi / self.qubits
        runs = groupby(enumerate(missing), lambda at: round((at[1] - missing[0]) / step) - at[0])
        ends = [np.degrees([phase for _, phase in run]) for _, run in runs]
        ranges = [f"{run[0]:.6g}°" + f" to {run[-1]:.6g}°" * (len(run) > 1) for run in ends]
        if len(ranges) > _MOST_RANGES:
            ranges = [f"{ends[0][0]:.6g}° to {ends[-1][-1]:.6g}° that are missing"]
        return (
            "The scan is too narrow to tell the coherence of 00…0 and 11…1 from that of other "
            f"strings, so it proves less than its fit suggests. Add the phases {', '.join(ranges)}"
            f", in steps of {180 / self.qubits:.6g}°."
        )


def parity_scan(counts: Counts, witness: Witness | None = None) -> ParityScan | None:
    """The scan among these counts, if they have one. A witness gives numbered settings their axes.

    >>> from witness_engine import counts_from_settings
    >>> witness = fidelity_witness("ghz:8")
    >>> counts = counts_from_settings(witness, (1000 * witness.shot_model.noisy(0.2)).round())
    >>> round(parity_scan(counts, witness).coherence, 1)
    0.8
    """
    try:
        return scan_in(count_qubits(counts, witness))
    except InputError:
        return None


def on_scan(data: QubitCounts) -> QubitCounts:
    """The settings that have all qubits along Z, or at one phase on the equator."""
    return QubitCounts(tuple(s for s in data.settings if is_on_scan(s.bases)))


def scan_in(data: QubitCounts) -> ParityScan | None:
    """None with fewer than three qubits, or with no counts on the equator."""
    settings = [setting for setting in on_scan(data).settings if setting.counts.any()]
    if data.qubits < 3 or not settings:
        return None
    table = np.array([setting.counts for setting in settings])
    heights, arrows = axis_of(np.array([setting.bases[0] for setting in settings]))
    if not (equator := np.abs(heights) < 0.5).any():
        return None
    phases, shots = np.angle(arrows[equator]), table[equator].sum(axis=1)
    parities = table[equator] @ (-1.0) ** np.arange(data.qubits + 1) / shots
    turns, roots = np.exp(1j * data.qubits * phases), np.sqrt(shots)
    design = np.column_stack([turns.real, turns.imag]) * roots[:, None]
    inverse = np.linalg.pinv(design, _BLIND) * roots
    quadratures = inverse @ parities
    phase = math.atan2(quadratures[1], quadratures[0])
    slopes = np.array([math.cos(phase), math.sin(phase)]) @ inverse
    return ParityScan(
        along_z=table[heights > 0.5].sum(axis=0) + table[heights < -0.5].sum(axis=0)[::-1],
        phases=phases,
        parities=parities,
        shots=shots,
        coherence=math.hypot(*quadratures),
        coherence_error=float(np.linalg.norm(slopes * _errors(parities, shots))),
        phase=phase,
        phase_is_known=bool(np.linalg.matrix_rank(design, rtol=_BLIND) == 2),
    )


def _errors(parities: Array, shots: Array) -> Array:
    """With one shot's worth of doubt, so that a perfect parity still has an error bar."""
    return np.sqrt((1 - (parities * shots / (shots + 1)) ** 2) / shots)
