"""A primal-dual interior-point method (HKM direction, with Mehrotra's corrector).

A trained witness has many eigenvalues that are nearly 0, on which splitting stalls. This method
does not, but a step solves D² equations. General solvers stop short of the precision needed.
"""

from collections.abc import Iterator

import numpy as np

from witness_engine.certification.program import Attempt, Program
from witness_engine.numerics.linalg import Array, dagger

_MOST_STEPS = 50
_TO_THE_BOUNDARY = 0.95


def interior_point_attempts(program: Program) -> Iterator[Attempt]:
    """It keeps W − floor·I = Σ Q^T with every Q, and every transpose of the state, positive."""
    identity = np.eye(len(program.operator), dtype=complex)
    state, parts = identity / len(identity), program.transposes(identity)
    floor = np.linalg.eigvalsh(program.operator)[0] - len(parts)
    parts[0] = program.operator - (floor + len(parts) - 1) * identity
    for _ in range(_MOST_STEPS):
        try:
            newton = _Newton(program, state, parts, floor)
            yield Attempt(newton.factors, state)
            state, parts, floor = newton.advanced()
        except np.linalg.LinAlgError:  # rounding has reached the boundary
            return


class _Newton:
    def __init__(self, program: Program, state: Array, parts: Array, floor: float) -> None:
        self._program, self._state, self._parts, self._floor = program, state, parts, floor
        self._transposes = program.transposes(state)
        self.factors = np.linalg.cholesky(parts)
        self._parts_root = np.linalg.inv(self.factors)
        self._state_root = np.linalg.inv(np.linalg.cholesky(self._transposes))
        self._inverses = dagger(self._state_root) @ self._state_root

    def advanced(self) -> tuple[Array, Array, float]:
        """The next state, parts and floor."""
        system = self._system()
        gap = np.vdot(self._parts, self._transposes).real
        to_state, to_parts, _ = self._direction(system, np.zeros_like(self._parts))
        moved = self._program.transposes(to_state)
        predicted = np.vdot(
            self._parts + _reach(self._parts_root, to_parts) * to_parts,
            self._transposes + _reach(self._state_root, moved) * moved,
        ).real
        centre = predicted**2 / gap / (len(self._parts) * len(self._state))
        aim = centre * self._inverses - _hermitian(to_parts @ moved @ self._inverses)
        to_state, to_parts, to_floor = self._direction(system, aim)
        dual = _reach(self._state_root, self._program.transposes(to_state))
        primal = _reach(self._parts_root, to_parts)
        return (
            self._state + dual * to_state,
            self._parts + primal * to_parts,
            self._floor + primal * to_floor,
        )

    def _system(self) -> Array:
        """The real equations for the change in Re ρ + Im ρ, and for the change in the floor."""
        size = len(self._state)
        summed = np.zeros((size**2, size**2), complex)
        stacks = self._parts, self._inverses, self._program.positions.reshape(-1, size**2)
        for part, inverse, positions in zip(*stacks, strict=True):
            both = np.kron(part, inverse.T / 2) + np.kron(inverse / 2, part.T)
            summed += both[np.ix_(positions, positions)]
        mirrored = np.arange(size**2).reshape(size, size).T.ravel()
        trace = np.eye(size).reshape(1, -1)
        return np.block([[summed.real + summed.imag[:, mirrored], -trace.T], [trace, np.zeros(1)]])

    def _direction(self, system: Array, aim: Array) -> tuple[Array, Array, float]:
        program, size = self._program, len(self._state)
        miss = program.untransposed(aim).sum(axis=0) + self._floor * np.eye(size) - program.operator
        right = np.append(miss.real + miss.imag, 1 - np.trace(self._state).real)
        solution = np.linalg.solve(system, right)
        to_state = _hermitian((1 + 1j) * solution[:-1].reshape(size, size))
        pushed = _hermitian(self._parts @ program.transposes(to_state) @ self._inverses)
        return to_state, aim - self._parts - pushed, solution[-1]


def _reach(inverse_root: Array, change: Array) -> float:
    """How much of the change, up to all of it, leaves a stack of matrices safely positive."""
    lowest = np.linalg.eigvalsh(inverse_root @ change @ dagger(inverse_root)).min()
    return 1 / max(-lowest / _TO_THE_BOUNDARY, 1)


def _hermitian(matrix: Array) -> Array:
    return (matrix + dagger(matrix)) / 2
