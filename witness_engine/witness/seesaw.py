"""The search for the product state, or the state of a low rank, on which an operator is lowest."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from witness_engine.numerics.linalg import (
    Array,
    Dims,
    complex_normal,
    dagger,
    kron,
    permute_parties,
    random_kets,
)
from witness_engine.numerics.partitions import Partition

_CONVERGED = 1e-11


@dataclass(frozen=True, eq=False)
class ProductState:
    """A ket that has a Schmidt rank up to `rank` across `partition`, and the operator's value."""

    value: float
    partition: Partition
    ket: Array
    rank: int = field(default=1, kw_only=True)


def lowest_product_state(
    operator: Array,
    dims: Dims,
    partitions: Iterable[Partition],
    *,
    rank: int = 1,
    starts: int = 32,
    sweeps: int = 200,
    seed: int = 0,
) -> ProductState:
    """The lowest state found. Its value is an upper bound on the true minimum.

    Product states are sought by a see-saw. A `rank` above 1 is for two parties.
    """
    rng = np.random.default_rng(seed)
    if rank > 1:
        return _search_rank(operator, dims, rank, starts, sweeps, rng)
    found = (_search(operator, dims, partition, starts, sweeps, rng) for partition in partitions)
    return min(found, key=lambda product: product.value)


def _search(
    operator: Array,
    dims: Dims,
    partition: Partition,
    starts: int,
    sweeps: int,
    rng: np.random.Generator,
) -> ProductState:
    order = [party for block in partition for party in block]
    sizes = tuple(math.prod(dims[party] for party in block) for block in partition)
    by_block = permute_parties(operator, dims, order)
    views = [_seen_from(by_block, sizes, block) for block in range(len(sizes))]
    kets = [random_kets(rng, starts, size)[:, :, None] for size in sizes]
    values = np.full(starts, np.inf)
    settled = _CONVERGED * np.abs(operator).max()
    for _ in range(sweeps):
        before = values
        for block, size in enumerate(sizes):
            others = kron(kets[:block] + kets[block + 1 :])
            projectors = (others.conj() * others.swapaxes(1, 2)).reshape(starts, -1)
            spectrum, vectors = np.linalg.eigh((projectors @ views[block]).reshape(-1, size, size))
            values, kets[block] = spectrum[:, 0], vectors[:, :, :1]
        if (before - values).max() <= settled:
            break
    best = values.argmin()
    ket = kron(kets)[best].reshape([dims[party] for party in order])
    return ProductState(float(values[best]), partition, ket.transpose(np.argsort(order)).ravel())


def _search_rank(
    operator: Array, dims: Dims, rank: int, starts: int, steps: int, rng: np.random.Generator
) -> ProductState:
    """A descent over the two factors of the amplitudes: a see-saw's matrices would be huge."""
    from scipy.optimize import minimize

    rank, size = min(rank, *dims), float(np.abs(operator).max()) or 1.0

    def ket_of(factors: Array) -> Array:
        return (factors[: dims[0]] @ dagger(factors[dims[0] :])).ravel()

    def value(flat: Array) -> tuple[float, Array]:
        factors = flat.view(complex).reshape(-1, rank)
        ket = ket_of(factors)
        image, norm = operator @ ket / size, np.vdot(ket, ket).real
        mean = np.vdot(ket, image).real / norm
        slope = (2 * (image - mean * ket) / norm).reshape(dims)
        gradient = [slope @ factors[dims[0] :], dagger(slope) @ factors[: dims[0]]]
        return mean, np.vstack(gradient).ravel().view(float)

    left, values, right = np.linalg.svd(np.linalg.eigh(operator)[1][:, 0].reshape(dims))
    truncated = np.vstack([left[:, :rank], dagger(right[:rank])]) * np.sqrt(values[:rank])
    at_random = complex_normal(rng, max(starts // 4, 1), sum(dims), rank) / math.sqrt(sum(dims))
    options = {"maxiter": steps, "ftol": _CONVERGED**1.5, "gtol": _CONVERGED**0.75}
    ends = (
        minimize(value, start.ravel().view(float), jac=True, method="L-BFGS-B", options=options)
        for start in [truncated.astype(complex), *at_random]
    )
    best = min(ends, key=lambda end: end.fun)
    ket = ket_of(best.x.view(complex).reshape(-1, rank))
    return ProductState(float(best.fun) * size, ((0,), (1,)), ket / np.linalg.norm(ket), rank=rank)


def _seen_from(operator: Array, sizes: Dims, block: int) -> Array:
    """The linear map from the other blocks' projector to the operator left on this block."""
    others = [index for index in range(len(sizes)) if index != block]
    size, rest = sizes[block], len(operator) // sizes[block]
    tensor = permute_parties(operator, sizes, [*others, block]).reshape(rest, size, rest, size)
    return tensor.transpose(0, 2, 1, 3).reshape(rest * rest, size * size)
