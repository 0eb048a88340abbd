"""Finding a target's symmetry, in whatever local bases it was written."""

import math
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array, dagger, kron, reduced_state
from witness_engine.states import State, SymmetricState
from witness_engine.states.bloch import axis_basis
from witness_engine.states.dicke import embedding, powers
from witness_engine.training.symmetric.spins import raising

# The proof rests on the witness's symmetry alone, so the target's need not be exact.
_NEARLY = 1e-4
_LEAST_FIDELITY = 0.999
_QUATERNIONS = np.array(
    [[[1, 0], [0, 1]], [[0, 1j], [1j, 0]], [[0, 1], [-1, 0]], [[1j, 0], [0, -1j]]]
)
_SINGLET = np.array([[0, 1], [-1, 0]]) / math.sqrt(2)


def symmetric_view(target: State) -> tuple[SymmetricState, tuple[Array, ...]] | None:
    """A symmetric state, and the unitary for each qubit that turns it into the target.

    A state is symmetric once no qubit forms a singlet with the first. None if no unitaries do that.
    """
    if isinstance(target, SymmetricState):
        return target, (np.eye(2),) * target.parties
    if target.parties < 3 or set(target.dims) != {2} or target.purity < _LEAST_FIDELITY:
        return None
    turns = (np.eye(2), *(_shunning_singlet(target, j) for j in range(1, target.parties)))
    dicke = kron(turns) @ embedding(target.parties)
    fidelities, kets = np.linalg.eigh(dagger(dicke) @ target.matrix @ dicke)
    if fidelities[-1] < _LEAST_FIDELITY:
        return None
    return SymmetricState(amplitudes=kets[:, -1], name=target.name), turns


def _shunning_singlet(target: State, party: int) -> Array:
    """Turned singlets are the real mixtures of four kets, so the rarest is an eigenvector."""
    kets = (_SINGLET @ _QUATERNIONS.mT).reshape(4, 4)
    chances = (kets.conj() @ reduced_state(target.matrix, target.dims, (0, party)) @ kets.T).real
    if chances[0, 0] < _NEARLY**2:
        return np.eye(2)
    return np.tensordot(np.linalg.eigh(chances)[1][:, 0], _QUATERNIONS, 1)


@dataclass(frozen=True, eq=False)
class ZAligned:
    """A symmetric state's `amplitudes` in `frame`, one basis for all qubits.

    A turn about Z by 2π/`order` leaves it alone, and every turn does if that is 0.
    """

    amplitudes: Array
    frame: Array
    order: int
    real: bool

    @property
    def rugged(self) -> bool:
        """With no cone of axes to go by, a search meets many more local optima."""
        return self.order in (1, 2)

    def keeps(self, order: int) -> bool:
        return self.order % order == 0


def align_state(amplitudes: Array) -> ZAligned:
    """The frame with the most symmetry about Z. An axis of symmetry is one of the spin's own."""
    views = [_along(amplitudes, frame) for frame in (np.eye(2), *spin_axes(amplitudes))]
    return max(views, key=lambda view: (view.order or math.inf, view.real))


def spin_axes(amplitudes: Array) -> list[Array]:
    """The bases along the mean spin and along its three principal axes, the longest first."""
    lift = raising(len(amplitudes) - 1)
    spin = np.array([lift + lift.T, 1j * (lift - lift.T), lift.T @ lift - lift @ lift.T])
    moved = spin @ amplitudes
    mean = (moved @ amplitudes.conj()).real
    axes = [mean, *np.linalg.eigh((moved.conj() @ moved.T).real)[1].T[::-1]]
    return [axis_basis(math.atan2(math.hypot(x, y), z), math.atan2(y, x)) for x, y, z in axes]


def _along(amplitudes: Array, frame: Array) -> ZAligned:
    seen = amplitudes @ powers(frame, len(amplitudes) - 1)[-1].conj()
    ones = np.arange(len(seen))
    first, *others = (int(k) for k in np.argsort(-np.abs(seen)) if abs(seen[k]) > _NEARLY)
    order = math.gcd(*(other - first for other in others))
    gap = others[0] - first if others else 1
    phase = np.angle(seen[first + gap] / seen[first]) if others else 0.0
    # Of the turns that make the two largest amplitudes real, one may make all of them real.
    turns = (phase + np.pi * np.arange(abs(gap))) / gap
    turned = seen * np.exp(-1j * np.outer(turns, ones))
    turned /= np.exp(1j * np.angle(turned[:, first, None]))
    best = np.argmax(real := np.abs(turned.imag).max(axis=1) < _NEARLY)
    return ZAligned(turned[best], frame * [1, np.exp(1j * turns[best])], order, bool(real[best]))
