"""From a point of the search to a proved witness, in double precision.

Any factors A prove the offset −λ_min(W0 − Σ (A A†)^T). So a point that has not converged gives a
weaker witness, and never a false one.
"""

from dataclasses import dataclass, replace

import numpy as np

from witness_engine.numerics.linalg import (
    Array,
    dagger,
    kron,
    nearest_unitary,
    outcome_probabilities,
)
from witness_engine.numerics.partitions import Partition, covered_partitions
from witness_engine.statistics.goal import Goal
from witness_engine.statistics.outcomes import JointOutcomes
from witness_engine.statistics.shots import ShotModel
from witness_engine.training.certified.problem import Problem, StartBatch, party_bases
from witness_engine.training.finishing import SAFETY, plain_phases, trim_factor
from witness_engine.training.request import Request
from witness_engine.witness.certificate import Entry, Term, proved_floor
from witness_engine.witness.record import Setting, Witness


@dataclass(frozen=True, eq=False)
class Candidate:
    """One point of the search, with the statistics of the witness that it proves."""

    problem: Problem
    point: StartBatch
    model: ShotModel

    @classmethod
    def proved(cls, problem: Problem, point: StartBatch) -> "Candidate":
        bases, weights = _exact_settings(problem, point)
        frames = kron(bases)
        operator = ((frames * weights[:, None]) @ dagger(frames)).sum(axis=0)
        factors = point.factors.astype(complex)
        rest = operator - problem.transposed_sum(factors @ dagger(factors))
        probabilities = outcome_probabilities(problem.target.matrix, bases)
        offset, classes = -np.linalg.eigvalsh(rest).min(), JointOutcomes(problem.target.dims)
        return cls(problem, point, ShotModel(offset, weights, probabilities, classes=classes))

    def witness(self, request: Request) -> Witness:
        """The witness in the lab's frame. Its offset comes from the certificate as it is saved."""
        bases, weights = _exact_settings(self.problem, self.point)
        in_lab = [plain_phases(f @ b) for f, b in zip(self.problem.frame, bases, strict=True)]
        rows = request.bases or zip(*in_lab, strict=True)
        scale = self.model.value(1) - self.model.value(0)
        partitions = covered_partitions(request.rules_out, request.target.parties)
        certificate = tuple(self._entry(partition, scale) for partition in partitions)
        traceless = Witness(
            target=request.target,
            settings=tuple(map(Setting, rows, weights / scale)),
            offset=0.0,
            rules_out=request.rules_out,
            method="certified",
            shots=request.shots,
        )
        floor = proved_floor(traceless.operator, traceless.dims, partitions, certificate)
        return replace(traceless, offset=SAFETY - floor, certificate=certificate)

    def _entry(self, partition: Partition, scale: float) -> Entry:
        problem, dims = self.problem, self.problem.target.dims
        representative, image = problem.symmetry.representative(partition)
        index = problem.partitions.index(representative)
        terms = []
        for side, factor in zip(problem.sides[index], self.point.factors[0, index], strict=True):
            transpose = tuple(party for party, place in enumerate(image) if place in side)
            moved = factor.reshape(*dims, -1).transpose(*image, -1).reshape(factor.shape)
            # Under a partial transpose, a local rotation acts as its conjugate.
            frame = kron(f.conj() if j in transpose else f for j, f in enumerate(problem.frame))
            terms.append(Term(transpose, trim_factor(frame @ moved / np.sqrt(scale))))
        return Entry(partition, tuple(terms))


def merit(model: ShotModel, shots: float) -> float:
    """`Goal.merit` for the usable tolerance, as version 0.1 had it."""
    return Goal(shots).merit(model)


def _exact_settings(problem: Problem, point: StartBatch) -> tuple[list[Array], Array]:
    """Bases that are unitary, and settings that are symmetric, to double precision."""
    rough = party_bases(point.bases[0].astype(complex), problem.target.dims)
    bases = [nearest_unitary(rough[leader]) for leader in problem.symmetry.leaders]
    weights = point.weights[0] @ problem.symmetry.outcome_average
    return bases, weights - weights.mean(axis=1, keepdims=True)
