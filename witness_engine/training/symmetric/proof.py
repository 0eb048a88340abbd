"""From a point of the search to a proved witness.

Any factors prove the offset that lifts every block to zero. So a point that has not converged
gives a weaker witness, and never a false one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.numerics.linalg import Array, dagger
from witness_engine.states import SymmetricState
from witness_engine.states.bloch import axis_angles, axis_basis
from witness_engine.states.dicke import multiplicities, powers
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.statistics.shots import ShotModel
from witness_engine.training.finishing import DECIMALS
from witness_engine.training.symmetric.axes import Axes
from witness_engine.training.symmetric.margin import Margin
from witness_engine.training.symmetric.orbits import alignment, images
from witness_engine.training.symmetric.problem import SymmetricPoint
from witness_engine.witness.forms.symmetric import symmetric_witness
from witness_engine.witness.forms.symmetric.blocks import SplitFactor
from witness_engine.witness.record import Witness


@dataclass(frozen=True, eq=False)
class SymmetricCandidate:
    """One point of the search, with the axes and the statistics of the witness that it proves."""

    point: SymmetricPoint
    angles: Array
    model: ShotModel

    @classmethod
    def proved(cls, point: SymmetricPoint) -> "SymmetricCandidate":
        problem, qubits = point.problem, point.problem.qubits
        axes = Axes(problem, point.angles)
        weights, _ = Margin(qubits, problem.goal).true_weights(point.weights)
        factors = {split: factor[None] for split, factor in point.factors.items()}
        blocks = problem.remainders(axes.stack(axes.terms(weights))[None], factors)
        offset = -min(np.linalg.eigvalsh(block).min() for block in blocks.values())
        settings = [
            image
            for orbit in zip(point.angles, weights, strict=True)
            for image in images(*orbit, problem.order, problem.real)
        ]
        angles, rows = map(np.array, zip(*settings, strict=True))
        white = multiplicities(qubits) / 2**qubits
        on_target = Axes(problem, angles).probabilities
        return cls(point, angles, ShotModel(offset, rows, on_target, white, NumbersOfOnes(qubits)))

    def turned_to_x(self) -> "SymmetricCandidate":
        """With its first tilted axis above X, for a target that no turn about Z changes."""
        problem = self.point.problem
        azimuth = next((azimuth for polar, azimuth in self.angles if polar), 0)
        turned = replace(problem, frame=problem.frame * [1, np.exp(-1j * azimuth)])
        return replace(self, point=replace(self.point, problem=turned))

    def witness(
        self, target: SymmetricState, settings: int, fixed: Sequence[Array] | None
    ) -> Witness:
        """The witness in the lab's frame. Its offset comes from the certificate as it is saved."""
        problem, model = self.point.problem, self.model
        if fixed is None:
            bases = [problem.frame @ axis_basis(*angles) for angles in self.angles]
            bases = [axis_basis(*axis_angles(basis)) for basis in bases]
            bases += bases[-1:] * (settings - len(bases))
        else:
            bases = list(fixed)
        scale = model.value(1) - model.value(0)
        rows = self._rows_for(bases) / scale
        means = rows @ multiplicities(problem.qubits) / 2**problem.qubits
        frames = powers(problem.frame.astype(complex), problem.qubits)
        certificate = tuple(self._factor(split, frames, scale) for split in problem.splits)
        goal = problem.goal
        labels = {"method": "certified", "shots": goal.shots}
        centred = symmetric_witness(target, bases, rows - means[:, None], 0, certificate, **labels)
        # A check allows for rounding in proportion to the offset too, so it takes a second round.
        lifted = replace(centred, offset=-centred.proved_floor)
        return replace(lifted, offset=lifted.offset - 2 * min(lifted.proved_floor, 0))

    def _rows_for(self, bases: Sequence[Array]) -> Array:
        """The weights of these bases. Those that share an axis share its weights."""
        frame, rows = self.point.problem.frame, np.zeros((len(bases), self.model.weights.shape[1]))
        given = [np.array(axis_angles(dagger(frame) @ basis)) for basis in bases]
        for angles, weights in zip(self.angles, self.model.weights, strict=True):
            signs = np.array([alignment(angles, other) for other in given])
            rows[signs > 0] += weights / np.count_nonzero(signs)
            rows[signs < 0] += weights[::-1] / np.count_nonzero(signs)
        return rows

    def _factor(self, split: int, frames: list[Array], scale: float) -> SplitFactor:
        problem = self.point.problem
        factor = problem.sectors(split).whole_factor(self.point.factors[split])
        left, sizes, _ = np.linalg.svd(factor, full_matrices=False)
        rank = max(1, int((sizes > 1e-4).sum()))
        # Under a partial transpose, a rotation of the first group acts as its conjugate.
        frame = np.kron(frames[split].conj(), frames[problem.qubits - split])
        compact = frame @ left[:, :rank] * sizes[:rank] / math.sqrt(scale)
        return SplitFactor(split, compact.round(DECIMALS + max(0, round(math.log10(scale) / 2))))
