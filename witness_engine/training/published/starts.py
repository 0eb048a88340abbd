"""Where training begins: settings that hold as much of the target as they can.

From a random start, every setting is drawn to the basis in which the target's marginals are
largest, and one basis shows no entanglement. So each setting here is fitted to the part of the
target that the earlier ones miss.
"""

from dataclasses import dataclass
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from witness_engine.numerics.linalg import (
    Array,
    Dims,
    complex_normal,
    dagger,
    kron,
    outcome_probabilities,
)
from witness_engine.states import State
from witness_engine.training.local_operators import product_traces
from witness_engine.training.published.packing import hermitian_of, packed

_SWEEPS = 8


class Recipe(NamedTuple):
    """`kappa` enters the norm of `Ansatz`. `turning` is the rate of the Hermitian matrices over
    that of the coefficients, and `scatter` the size of a random change to each at the start.
    """

    kappa: float
    turning: float
    scatter: float


# The eigenstates leave gaps, and settings that turn freely into them lose more in the final shift.
_RECIPES = {
    "adversarial": [Recipe(10, 1, 0.1), Recipe(10, 0.3, 0.1), Recipe(10, 1, 0.5)],
    "eigenstates": [
        Recipe(0, 0.1, 0),
        Recipe(0, 0.02, 0),
        Recipe(0, 1, 0),
        Recipe(4, 0.1, 0),
        Recipe(4, 0.02, 0),
        Recipe(0, 0.1, 0.3),
    ],
}


@dataclass(frozen=True, eq=False)
class Starts:
    """The first axis of each array runs over the starts, and the second over the settings.

    `hermitians` has an array for each party.
    """

    hermitians: tuple[Array, ...]
    coefficients: Array
    kappas: Array
    turning: Array


def starts_near(
    target: State, settings: int, method: str, count: int, rng: np.random.Generator
) -> Starts:
    recipes = list(islice(cycle(_RECIPES[method]), count))
    drawn = [_one_start(target, settings, recipe.scatter, rng) for recipe in recipes]
    *hermitians, coefficients = map(np.array, zip(*drawn, strict=True))
    kappas, turning, _ = np.array(recipes, float).T
    return Starts(tuple(hermitians), coefficients, kappas, turning)


def _one_start(
    target: State, settings: int, scatter: float, rng: np.random.Generator
) -> list[Array]:
    """Each party's observables, and last the coefficients of minus the target on their products."""
    rest = target.matrix - np.eye(target.dimension) / target.dimension
    rows, overlaps = [], []
    for _ in range(settings):
        best = _best_observables(rest, target.dims, rng)
        rows.append([_standard(h + scatter * _random(len(h), rng)) for h in best])
        overlaps.append(product_traces(rest, list(map(_with_identity, rows[-1]))).ravel()[1:])
        bases = [np.linalg.eigh(observable)[1] for observable in rows[-1]]
        frame = kron(bases)
        rest = rest - frame * outcome_probabilities(rest, bases) @ dagger(frame)
    # White noise overlaps with nothing, and a zero operator has no norm to divide by.
    table = rng.normal(-np.array(overlaps), 1e-9)
    return [*map(np.array, zip(*rows, strict=True)), table / np.abs(table).max()]


def _best_observables(rest: Array, dims: Dims, rng: np.random.Generator) -> list[Array]:
    """One party at a time moves to the observable whose products overlap most with `rest`."""
    observables = [_random(size, rng) for size in dims]
    for party, size in [*enumerate(dims)] * _SWEEPS:
        stacks = list(map(_with_identity, observables))
        stacks[party] = _traceless(hermitian_of(np.eye(size**2).reshape(-1, size, size)))
        overlaps = np.moveaxis(product_traces(rest, stacks), party, 0).reshape(size**2, -1)
        now = packed(observables[party]).ravel()
        stepped = overlaps @ (now @ overlaps) + 1e-12 * now  # one step of the power method
        observables[party] = _standard(hermitian_of(stepped.reshape(size, size)))
    return observables


def _with_identity(observable: Array) -> Array:
    return np.array([np.eye(len(observable)), observable])


def _random(size: int, rng: np.random.Generator) -> Array:
    square = complex_normal(rng, size, size)
    return _standard(square + dagger(square))


def _standard(hermitian: Array) -> Array:
    """Traceless, with eigenvalues of mean square 1, as a Pauli matrix has."""
    traceless = _traceless(hermitian)
    return traceless * np.sqrt(len(hermitian)) / np.linalg.norm(traceless)


def _traceless(matrices: Array) -> Array:
    size = matrices.shape[-1]
    return matrices - np.einsum("...ii,jk->...jk", matrices, np.eye(size)) / size
