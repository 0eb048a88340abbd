"""The alternating direction method of multipliers, on the dual. The Q are its multipliers.

A round is cheap, and a witness with exact structure is solved to rounding in a few dozen.
"""

from collections.abc import Iterator

import numpy as np

from witness_engine.certification.program import Attempt, Program
from witness_engine.numerics.linalg import Array, dagger

_ROUNDS_AN_ATTEMPT = 10
_MEMORY = 15


def splitting_attempts(program: Program, rounds: int) -> Iterator[Attempt]:
    identity = np.eye(len(program.operator), dtype=program.operator.dtype)
    point = program.transposes(identity / len(identity))
    accelerated = _Anderson()
    for count in range(1, rounds + 1):
        values, vectors = np.linalg.eigh(point)
        factors = vectors * np.sqrt(np.maximum(-values, 0))[:, None, :]
        multipliers = factors @ dagger(factors)
        state = program.untransposed(point + 2 * multipliers).mean(axis=0)
        state -= program.operator / len(point)
        state += (1 - np.trace(state).real) / len(state) * identity
        if count % _ROUNDS_AN_ATTEMPT == 0:
            yield Attempt(factors, state)
        point = accelerated.after(point, program.transposes(state) - multipliers)


class _Anderson:
    """Anderson acceleration of a fixed-point iteration. It starts afresh after a bad step."""

    def __init__(self) -> None:
        self.images: list[Array] = []
        self.residuals: list[Array] = []

    def after(self, point: Array, image: Array) -> Array:
        """The next point, given that the plain iteration maps `point` to `image`."""
        residual = (image - point).ravel().view(float)
        if len(self.images) > 1 and np.linalg.norm(residual) > 2 * np.linalg.norm(
            self.residuals[-1]
        ):
            last = self.images[-1]
            self.images, self.residuals = [], []
            return last
        self.images = [*self.images[-_MEMORY:], image]
        self.residuals = [*self.residuals[-_MEMORY:], residual]
        changes = np.diff(self.residuals, axis=0)
        gram = changes @ changes.T
        if not gram.any():
            return image
        mix = np.linalg.solve(gram + 1e-10 * np.trace(gram) * np.eye(len(gram)), changes @ residual)
        return image - np.tensordot(mix, np.diff(self.images, axis=0), 1)
