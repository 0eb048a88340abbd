"""Keep each event by the toss of a coin, reproducibly."""

import hashlib

import numpy as np

from witness_engine.numerics.linalg import Array


def thinned(counts: Array, chances: Array | float, seed: int = 0) -> Array:
    """How many of each count's events are kept.

    The counts are part of the seed. A fixed stream would give every run of a similar size the
    same luck, which is a bias. They are drawn in order of size, so their order hardly matters.
    """
    events = counts.round().astype("<i8").ravel()
    order = np.argsort(events, kind="stable")
    digest = int.from_bytes(hashlib.sha256(events[order].tobytes()).digest())
    kept = np.empty(len(events))
    chances = np.broadcast_to(chances, counts.shape).ravel()
    kept[order] = np.random.default_rng([seed, digest]).binomial(events[order], chances[order])
    return kept.reshape(counts.shape)
