"""Spending the target's own symmetry on axes that are easy to set.

A turn of each qubit that leaves the target alone can be applied to the witness for nothing: every
outcome keeps its chance, and so every tolerance stays. The search ends at a random one of them.
"""

from dataclasses import replace

import numpy as np

from witness_engine.numerics.linalg import PAULIS, Array, kron
from witness_engine.states import State
from witness_engine.states.bloch import axis_angles, axis_basis, bloch_vector
from witness_engine.training.finishing import SAFETY
from witness_engine.witness.record import Setting, Witness
from witness_engine.witness.turning import turned

# A setting, a qubit, and the component of its Bloch vector that is to be zero.
Zero = tuple[int, int, int]

# An axis along Z, X or Y, or else in the XZ plane, the YZ plane or the equator.
_WISHES = ((0, 1), (1, 2), (0, 2), (1,), (0,), (2,))
_EXACT = 1e-9
_SLIGHT = 0.01  # radians: an axis that can move less is not worth a turn
_MOST_FIRST_SETTINGS = 6
_STEPS = 20
_DECIMALS = 9  # of a certificate's factors


def tidy_axes(witness: Witness) -> Witness:
    """The equivalent proved witness with the fewest odd angles, and its tidiest setting first.

    Only a dense witness on qubits changes: the symmetric search tidies its own axes.
    """
    if not witness.form.by_outcome or set(witness.dims) != {2}:
        return witness
    kets = np.array([[basis[:, 0] for basis in setting.bases] for setting in witness.settings])
    choices = [np.array([np.eye(2)] * len(witness.dims))]
    if len(freedom := free_turns(witness.target)):
        half_turn = _unitaries(np.pi * freedom[0] / np.linalg.norm(freedom[0], axis=1).max())
        choices += [
            _tidying(np.roll(kets, -first, axis=0), freedom, start)
            for first in range(min(len(kets), _MOST_FIRST_SETTINGS))
            for start in (choices[0], half_turn)
        ]
    best = min(choices, key=lambda turns: round(sum(map(_oddness, _axes(kets, turns))), 2))
    moved = witness if best is choices[0] else turned(witness, list(best), _DECIMALS)
    order = np.argsort([round(_oddness(axes)) for axes in _axes(kets, best)], kind="stable")
    tidied = replace(moved, settings=tuple(_upright(moved.settings[m]) for m in order))
    return replace(tidied, offset=tidied.offset + max(SAFETY - tidied.proved_floor, 0))


def free_turns(target: State) -> Array:
    """A basis of the small turns that leave the target alone, as a rotation vector a qubit."""
    changes = []
    for qubit, pauli in np.ndindex(target.parties, 3):
        spin = kron(PAULIS[pauli] if j == qubit else np.eye(2) for j in range(target.parties))
        changes.append((spin @ target.matrix - target.matrix @ spin).view(float).ravel())
    _, sizes, turns = np.linalg.svd(np.transpose(changes), full_matrices=False)
    return turns[sizes < _EXACT].reshape(-1, target.parties, 3)


def _tidying(kets: Array, freedom: Array, turns: Array) -> Array:
    """Each axis in turn gets the first wish that the earlier ones leave possible."""
    zeros: list[Zero] = []
    motions = _motions(_axes(kets, turns), freedom)
    left = np.eye(len(freedom))
    for setting, qubit in np.ndindex(kets.shape[:2]):
        if not len(left) or np.linalg.norm(motions[setting, qubit] @ left.T) < _SLIGHT:
            continue
        for wish in _WISHES:
            wanted = [*zeros, *((setting, qubit, component) for component in wish)]
            if (granted := _solved(kets, freedom, turns, wanted)) is not None:
                turns, zeros = granted, wanted
                motions = _motions(_axes(kets, turns), freedom)
                _, sizes, directions = np.linalg.svd(motions[tuple(np.transpose(zeros))])
                left = directions[np.count_nonzero(sizes > 1e-6) :]
                break
    return turns


def _solved(kets: Array, freedom: Array, turns: Array, zeros: list[Zero]) -> Array | None:
    """Gauss–Newton steps within the symmetry. None if they do not reach the zeros."""
    places = tuple(np.transpose(zeros))
    for _ in range(_STEPS):
        axes = _axes(kets, turns)
        if np.abs(axes[places]).max() < _EXACT:
            return turns
        step = np.linalg.lstsq(_motions(axes, freedom)[places], -axes[places], rcond=1e-6)[0]
        step /= max(float(np.linalg.norm(step)), 1)
        turns = _unitaries(np.tensordot(step, freedom, 1)) @ turns
    return None


def _unitaries(rotation_vectors: Array) -> Array:
    half = np.linalg.norm(rotation_vectors, axis=1)[:, None, None] / 2
    spins = np.tensordot(rotation_vectors, PAULIS, 1) / 2
    return np.cos(half) * np.eye(2) - 1j * np.sinc(half / np.pi) * spins


def _axes(kets: Array, turns: Array) -> Array:
    moved = np.einsum("jab,mjb->mja", turns, kets)
    return np.einsum("mja,cab,mjb->mjc", moved.conj(), PAULIS, moved).real


def _motions(axes: Array, freedom: Array) -> Array:
    """How fast each component of each axis changes with each free turn, along the last index."""
    return np.moveaxis(np.cross(freedom[:, None], axes), 0, -1)


def _oddness(axes: Array) -> float:
    """About how many angles of a setting are no multiple of 45°. Equal axes count once."""
    kept = [a for j, a in enumerate(axes) if not (np.abs(axes[:j] @ a) > np.cos(_SLIGHT)).any()]
    x, y, z = np.transpose(kept)
    across = np.hypot(x, y)
    angles = np.degrees([np.arctan2(across, z), np.arctan2(y, x) * (across > 1e-4)])
    misses = np.abs((angles + 22.5) % 45 - 22.5).round(2)
    backwards = np.count_nonzero((x * z < -_EXACT) & (np.abs(y) < _SLIGHT))  # φ = 0 beats 180°
    return 0.1 * len(kept) + 0.02 * backwards + float((np.minimum(misses, 1) ** 0.25).sum())


def _upright(setting: Setting) -> Setting:
    """The same outcomes, numbered so that outcome 0 points up, or else towards +X or +Y."""
    bases, weights = [], setting.weights.reshape([2] * len(setting.bases))
    for qubit, basis in enumerate(setting.bases):
        if next(part for part in bloch_vector(basis)[[2, 0, 1]] if abs(part) > _SLIGHT) < 0:
            basis, weights = basis[:, ::-1], np.flip(weights, qubit)
        bases.append(axis_basis(*axis_angles(basis)))
    return Setting(tuple(bases), weights.ravel())
