"""The speed and memory of the sampling test, beside a loop that builds each density matrix.

Usage: python -m benchmarks.sampling [--samples N]
"""

import argparse
import math
import tracemalloc
from functools import partial

import numpy as np

from benchmarks.measuring import heading, timed
from witness_engine import Witness, state
from witness_engine.numerics.linalg import kron, random_kets
from witness_engine.training.baselines import fidelity_witness
from witness_engine.verification.sampling import CONCENTRATION, sampling_test

PEER_SAMPLES = 2000


def one_at_a_time(witness: Witness, samples: int) -> None:
    rng, size = np.random.default_rng(0), witness.target.dimension
    for _ in range(samples):
        matrix = np.zeros((size, size), complex)
        for weight in rng.dirichlet(np.full(size, CONCENTRATION)):
            cut = witness.partitions[rng.integers(len(witness.partitions))]
            blocks = [[witness.dims[party] for party in block] for block in cut]
            ket = kron(random_kets(rng, 1, math.prod(block)) for block in blocks)
            order = np.argsort([party for block in cut for party in block])
            ket = ket.reshape([n for block in blocks for n in block]).transpose(order).ravel()
            matrix += weight * np.outer(ket, ket.conj())
        witness.expectation(matrix)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=1_000_000)
    samples = parser.parse_args().samples
    heading("state", f"CPU time for {samples:,}", "working memory", "times faster than the loop")
    for name in ("w:3", "w:4", "w:5"):
        witness = fidelity_witness(state(name))
        peer = timed(partial(one_at_a_time, witness, PEER_SAMPLES))[1] * samples / PEER_SAMPLES
        tracemalloc.start()
        _, seconds = timed(partial(sampling_test, witness, samples))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"| `{name}` | {seconds:.1f} s | {peak / 2**20:.0f} MB | {peer / seconds:.0f} |")


if __name__ == "__main__":
    main()
