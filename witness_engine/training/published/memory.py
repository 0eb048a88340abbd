"""Whether the published methods can run here, known before TensorFlow is loaded."""

import math
from collections import defaultdict
from dataclasses import dataclass

import psutil

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Dims
from witness_engine.numerics.partitions import Partition, RulesOut, covered_partitions
from witness_engine.optional import require
from witness_engine.training.published.stopping import MAX_TRAINING_STEPS
from witness_engine.training.request import Request

MAX_BYTES = 8 * 2**30
_TENSORFLOW_BYTES = 800 * 2**20
# A matrix entry is held as a variable, Adam's two moments, and complex values with their gradients.
_BYTES_PER_ENTRY = 240
_EIGENSTATES_WORK = 72_000
_ADVERSARIAL_WORK = 450_000


@dataclass(frozen=True)
class CutGroup:
    """Partitions whose blocks, smallest first, have the same dimensions. They are one batch."""

    sizes: Dims
    partitions: tuple[Partition, ...]

    @property
    def terms(self) -> int:
        """The paper's number of product terms for each partition. It counts an even cut twice."""
        rest = math.prod(self.sizes[1:])
        return (rest**2 + rest) // 2 * (2 if rest == self.sizes[0] else 1)


def cut_groups(dims: Dims, rules_out: RulesOut) -> list[CutGroup]:
    def size(block: tuple[int, ...]) -> int:
        return math.prod(dims[party] for party in block)

    grouped = defaultdict(list)
    for partition in covered_partitions(rules_out, len(dims)):
        blocks = tuple(sorted(partition, key=size))
        grouped[tuple(map(size, blocks))].append(blocks)
    return [CutGroup(sizes, tuple(partitions)) for sizes, partitions in grouped.items()]


def dmso_bytes(dims: Dims, rules_out: RulesOut) -> int:
    """An estimate of the peak memory of a process that runs DMSO."""
    return _TENSORFLOW_BYTES + _BYTES_PER_ENTRY * _mixture_entries(dims, rules_out)


def start_count(request: Request) -> int:
    """As many starts as fit a fixed amount of work a step. No clock decides, so a seed holds."""
    ansatz = request.target.dimension**2 * (request.settings + 4)
    if request.method == "eigenstates":
        return min(max(_EIGENSTATES_WORK // ansatz, 1), 48)
    work = _mixture_entries(request.target.dims, request.rules_out) + 2 * ansatz
    return min(max(_ADVERSARIAL_WORK // work, 1), 12)


def _mixture_entries(dims: Dims, rules_out: RulesOut) -> int:
    return sum(
        len(group.partitions)
        * group.terms
        * (math.prod(group.sizes[:-1]) ** 2 + group.sizes[-1] ** 2)
        for group in cut_groups(dims, rules_out)
    )


def training_bytes(request: Request) -> int:
    """An estimate of the peak memory of a process that trains by a published method."""
    dims, starts = request.target.dims, start_count(request)
    if request.method == "adversarial":
        mixtures = (starts - 1) * _BYTES_PER_ENTRY * _mixture_entries(dims, request.rules_out)
        training_set = mixtures + starts * 4 * MAX_TRAINING_STEPS * request.target.dimension**2
    else:
        counts = [size * (2 * size - 1) for size in dims]
        projectors = sum(count * size**2 for count, size in zip(counts, dims, strict=True))
        training_set = 32 * (starts * math.prod(counts) + projectors)
    return dmso_bytes(dims, request.rules_out) + training_set


def check_published(request: Request) -> None:
    """Refuse a request that will not fit in memory, or for which TensorFlow is missing."""
    check_fits(training_bytes(request), f"The {request.method} method", "Use the certified method.")


def check_fits(needed: int, what: str, advice: str) -> None:
    free = psutil.virtual_memory().available
    if needed > min(MAX_BYTES, free):
        room = (
            f"its limit is {MAX_BYTES / 2**30:g} GB"
            if needed > MAX_BYTES
            else f"only {free / 2**30:.1f} GB is free"
        )
        raise InputError(
            f"{what} would need about {needed / 2**30:.1f} GB of memory for this state, and "
            f"{room}. {advice}"
        )
    require("tensorflow", what, advice)
