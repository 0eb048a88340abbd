"""Which method runs for how long, partition by partition."""

import math
from collections.abc import Iterator, Sequence

from witness_engine.certification.interior_point import interior_point_attempts
from witness_engine.certification.pair_search import seek_pair_entry
from witness_engine.certification.pair_terms import PairTerms
from witness_engine.certification.program import Attempt, Program
from witness_engine.certification.splitting import splitting_attempts
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.partitions import Partition, partition_label
from witness_engine.progress import SILENT, Monitor, Progress
from witness_engine.states.target import MAX_DIMENSION
from witness_engine.witness.certificate import Certificate, Entry, proved_floor

MAX_INTERIOR_POINT_DIMENSION = 50
_FIRST_ROUNDS = 100
_SPLITTING_WORK = 5e9  # past that dimension: rounds × matrices × D³, over all partitions
# Where the goal is out of reach, the floor is brought this close, as a share of the shortfall.
_SHORTFALL_PRECISION = 1e-3


def seek_certificate(
    operator: Array,
    dims: Dims,
    partitions: Sequence[Partition],
    *,
    goal: float,
    rank: int = 1,
    known: Certificate = (),
    monitor: Monitor = SILENT,
) -> Certificate:
    """A certificate whose floor reaches `goal`, or else the best one that was found.

    An entry of `known` is kept where the search does no better. `rank` is the Schmidt number
    that a pair's witness rules out.
    """

    def floor(entry: Entry) -> float:
        return proved_floor(operator, dims, [entry.partition], (entry,), rank)

    entries = []
    for index, partition in enumerate(partitions):
        stage = f"Seeking a certificate for {partition_label(partition)}"
        monitor.report(Progress(index / len(partitions), stage))
        given = [entry for entry in known if entry.partition == partition][:1]
        best = max([Entry(partition, ()), *given], key=floor)
        if floor(best) < goal and not monitor.cancelled():
            if rank > 1 or len(operator) > MAX_DIMENSION:
                found = seek_pair_entry(operator, PairTerms(dims, rank), goal, monitor)
            else:
                program = Program.of(operator, dims, partition)
                found = _best(program, _attempts(program, len(partitions)), goal, monitor)
            best = max(best, found, key=floor)
        entries.append(best)
        goal = min(goal, floor(best))  # only the lowest floor counts
    return tuple(entries)


def _attempts(program: Program, partitions: int) -> Iterator[Attempt]:
    size = len(program.operator)
    if size <= MAX_INTERIOR_POINT_DIMENSION:
        yield from splitting_attempts(program, _FIRST_ROUNDS)
        yield from interior_point_attempts(program)
    else:
        rounds = int(_SPLITTING_WORK / (partitions * len(program.positions) * size**3))
        yield from splitting_attempts(program, max(rounds, _FIRST_ROUNDS))


def _best(program: Program, attempts: Iterator[Attempt], goal: float, monitor: Monitor) -> Entry:
    best, floor, ceiling = Entry(program.partition, ()), -math.inf, math.inf
    for attempt in attempts:
        if (reached := program.floor(attempt)) > floor:
            best, floor = program.entry(attempt), reached
        if floor >= goal or monitor.cancelled():
            break
        ceiling = min(ceiling, program.ceiling(attempt))
        if ceiling - floor < _SHORTFALL_PRECISION * (goal - ceiling):
            break
    return best
