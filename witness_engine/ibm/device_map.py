"""Where a device's qubits lie, and which are coupled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_ROUNDS = 200


@dataclass(frozen=True, kw_only=True)
class DeviceMap:
    """`places` has an x and a y for each qubit. `links` work, and `dead_links` do not."""

    places: tuple[tuple[float, ...], ...]
    links: tuple[tuple[int, ...], ...]
    dead_links: tuple[tuple[int, ...], ...]
    dead_qubits: tuple[int, ...]


def place_qubits(qubits: int, couplings: Sequence[Sequence[int]]) -> list[list[float]]:
    """Places for a device that states none: distances follow those along the couplings."""
    steps = np.where(np.eye(qubits), 0.0, np.inf)
    for first, second in couplings:
        steps[first, second] = steps[second, first] = 1
    for via in range(qubits):
        steps = np.minimum(steps, steps[:, [via]] + steps[[via]])
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    centring = np.eye(qubits) - 1 / qubits
    values, vectors = np.linalg.eigh(-centring @ steps**2 @ centring / 2)
    places = (vectors * np.sqrt(values.clip(0)))[:, :-3:-1]
    places += np.random.default_rng(0).normal(0, 0.01, places.shape)  # twins would stay together
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)[..., None]
    for _ in range(_ROUNDS):  # each qubit moves halfway to where the others would have it
        apart = places[:, None] - places
        directions = apart / np.linalg.norm(apart, axis=2, keepdims=True).clip(1e-9)
        wanted = (weights * (places + steps[..., None] * directions)).sum(1) / weights.sum(1)
        places = (places + wanted) / 2
    return places.round(2).tolist()
