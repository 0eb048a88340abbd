"""States and witnesses that many tests use, built without the trainer."""

import numpy as np

from witness_engine import Setting, State, Witness, state
from witness_engine.numerics.linalg import PAULI_BASES, complex_normal, dagger, kron, random_unitary
from witness_engine.witness.certificate import Entry, Term


def random_state(rng, dims, rank=1):
    """A complex, lopsided state."""
    factor = complex_normal(rng, int(np.prod(dims)), rank)
    return State.from_matrix(factor @ dagger(factor), dims, "random")


def turned(target, rng):
    """The state after a random unitary on each party."""
    frame = kron(random_unitary(rng, size) for size in target.dims)
    return State.from_matrix(frame @ target.matrix @ dagger(frame), target.dims, "turned")


def bell_witness():
    """½ − |Φ+⟩⟨Φ+| = (1 − XX + YY − ZZ)/4, the partial transpose of the singlet."""
    parity = np.array([1.0, -1, -1, 1]) / 4
    singlet = np.array([[0], [1], [-1], [0]], complex) / np.sqrt(2)
    return Witness(
        target=state("bell"),
        settings=tuple(
            Setting((PAULI_BASES[axis],) * 2, sign * parity)
            for axis, sign in zip("XYZ", (-1, 1, -1), strict=True)
        ),
        offset=0.25,
        certificate=(Entry(((0,), (1,)), (Term((1,), singlet),)),),
        name="Bell fidelity",
    )


def random_witness(rng, dims, count=2):
    """Random bases and weights, which are no valid witness."""
    settings = tuple(
        Setting(tuple(random_unitary(rng, size) for size in dims), rng.normal(size=np.prod(dims)))
        for _ in range(count)
    )
    return Witness(target=random_state(rng, dims), settings=settings, offset=0.5)
