"""Whether any state could have given the counts, on an apparatus within the allowances."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from witness_engine.analysis.guards.feasibility import Bounds, Solved, solve
from witness_engine.analysis.guards.ranges import (
    FaultLimits,
    Range,
    before_faults,
    rate_range,
    share_range,
    tangent_of_turned,
)
from witness_engine.analysis.layout import Layout, MeasuredSetting, product_kets
from witness_engine.analysis.qubit_counts import QubitSetting
from witness_engine.numerics.linalg import Array

# The program is run up to this dimension, and this many kets times the dimension squared.
MAX_PROGRAM_DIMENSION = 64
MAX_PROGRAM_SIZE = 10**7
_MAX_STEPS = 600
# Past this many different kets on one party, only equal ones are compared.
_MAX_COMPARED_KETS = 600


@dataclass(frozen=True, eq=False, kw_only=True)
class RatedCounts:
    """Which counts share a rate. The arrays of positions point into `numbers` and `exposures`.

    `own_rate` has a row for each complete setting with a rate of its own, and `together` says
    which of them share their shots. The tallies in `steady` all have one unknown rate.
    """

    kets: tuple[Array, ...]
    numbers: Array
    exposures: Array
    own_rate: Array
    together: Array
    steady: Array

    @classmethod
    def of(cls, layout: Layout, numbers: Array, *, pooled: bool) -> "RatedCounts":
        """`pooled` says that the value itself compares counts of different settings."""
        own = [s for s in layout.settings if not pooled and (s.together or not layout.timed)]
        own_rate = np.array([s.positions for s in own], int).reshape(-1, math.prod(layout.dims))
        steady = np.ones(len(numbers), bool)
        steady[own_rate] = False
        steady[list(layout.loose)] = layout.one_rate
        return cls(
            kets=layout.kets,
            numbers=numbers,
            exposures=layout.seconds,
            own_rate=own_rate,
            together=np.array([setting.together for setting in own], bool),
            steady=np.flatnonzero(steady),
        )

    @property
    def order(self) -> Array:
        """The position of the tally behind each column of the bounds."""
        return np.concatenate([self.own_rate.ravel(), self.steady])

    @property
    def size(self) -> int:
        """The work of one step of the program."""
        return len(self.order) * self.own_rate.shape[1] ** 2

    @property
    def is_small(self) -> bool:
        return self.own_rate.shape[1] <= MAX_PROGRAM_DIMENSION and 0 < self.size <= MAX_PROGRAM_SIZE

    def bounds(self, faults: FaultLimits, shuffles: Array | None = None) -> Bounds:
        """A row for each of the `shuffles`, which say whose count each tally is given."""
        shuffles = np.arange(len(self.numbers))[None] if shuffles is None else shuffles
        exposures = self.exposures[shuffles]
        rates = self.numbers[shuffles] / exposures
        variances, own, steady = rates / exposures, self.own_rate, self.steady
        least = exposures[:, own].min(axis=2, keepdims=True)
        seen = share_range(rates[:, own], variances[:, own], least)
        low, high = (
            ends.reshape(len(shuffles), -1)
            for ends in before_faults(seen, faults, self.together[:, None])
        )

        slowest, fastest = rate_range(rates[:, steady], variances[:, steady], exposures[:, steady])
        guess = fastest.sum(axis=1, keepdims=True) * own.shape[1] / max(len(steady), 1)
        slowest, fastest = (
            slowest / guess / (1 + faults.drift),
            fastest / guess / (1 - faults.drift),
        )
        floor, floor_slope = tangent_of_turned(slowest, -faults.projector_turn)
        ceiling, ceiling_slope = tangent_of_turned(fastest, faults.projector_turn)
        return Bounds(
            low=np.hstack([low, floor]),
            low_slope=np.hstack([np.zeros_like(low), floor_slope * slowest]),
            high=np.hstack([high, ceiling]),
            high_slope=np.hstack([np.zeros_like(high), ceiling_slope * fastest]),
            largest_u=1 / slowest.max(axis=1, keepdims=True, initial=1e-9),
        )

    def solved(
        self, faults: FaultLimits, shuffles: Array | None = None, steps: int = _MAX_STEPS
    ) -> Solved:
        products = product_kets(rows[self.order] for rows in self.kets)
        return solve(products, self.bounds(faults, shuffles), steps)


def unequal_totals(
    layout: Layout, recording: RatedCounts, faults: FaultLimits
) -> tuple[int, int] | None:
    """The dimmest and the brightest setting, if they should share a rate and cannot."""
    steady = set(recording.steady.tolist())
    rows = [row for row, setting in enumerate(layout.settings) if setting.positions[0] in steady]
    if len(rows) < 2:
        return None
    positions = np.array([layout.settings[row].positions for row in rows])
    exposures = recording.exposures[positions]
    rates = recording.numbers[positions] / exposures
    low, high = rate_range(
        rates.sum(axis=1), (rates / exposures).sum(axis=1), exposures.min(axis=1)
    )
    dimmed = (1 - faults.drift) * (1 - faults.skew) ** 2
    brightened = (1 + faults.drift) * (1 + faults.skew) ** 2
    if low.max() * dimmed <= high.min() * brightened:
        return None
    return rows[high.argmin()], rows[low.argmax()]


def party_shares(layout: Layout, numbers: Array) -> Iterator[Range]:
    """For each party, the chances of its own outcomes, a row a setting."""
    positions = np.array([setting.positions for setting in layout.settings])
    exposures = layout.seconds[positions]
    rates = numbers[positions] / exposures
    tensor = np.reshape([rates, rates / exposures], (2, -1, *layout.dims))
    for party in range(len(layout.dims)):
        others = tuple(axis + 2 for axis in range(len(layout.dims)) if axis != party)
        own_rates, variances = tensor.sum(axis=others)
        yield share_range(own_rates, variances, exposures.min(axis=1, keepdims=True))


def contradiction(
    settings: Sequence[MeasuredSetting | QubitSetting],
    names: Sequence[str],
    shares: Iterable[Range],
    faults: FaultLimits,
) -> str:
    """A party and two settings in which its own `shares` cannot come from one state, if any."""
    together = np.array([[setting.together] for setting in settings])
    for party, seen in enumerate(shares if len(settings) > 1 else ()):
        bases = [setting.bases[party] for setting in settings]
        if pair := clashing_bases(bases, before_faults(seen, faults.on([party]), together)):
            first, second = (names[row] for row in pair)
            return f"the outcomes of party {party} in {first} contradict those in {second}"
    return ""


def clashing_bases(bases: Sequence[Array], chances: Range) -> tuple[int, int] | None:
    """Two bases of one party whose ranges of chances, a row a basis, no state can meet.

    The angles from a state to two kets differ by no more than the angle between the kets.
    """
    kets = np.concatenate([basis.T for basis in bases])
    farthest, nearest = (np.arccos(np.sqrt(ends.ravel())) for ends in chances)
    # Of kets that are equal up to a phase, only the tightest bound on each side matters.
    probes = np.exp(np.outer(np.arange(kets.shape[1]), [0.3 + 0.7j, -0.2 + 2.1j]))
    groups = np.unique(np.abs(kets @ probes).round(9), axis=0, return_inverse=True)[1].ravel()
    close, far = (
        order[np.unique(groups[order], return_index=True)[1]]
        for order in (np.argsort(farthest), np.argsort(-nearest))
    )
    if len(close) <= _MAX_COMPARED_KETS:
        close, far = (mesh.ravel() for mesh in np.meshgrid(close, far))
    overlaps = np.abs(np.einsum("ij,ij->i", kets[close].conj(), kets[far]))
    gaps = nearest[far] - farthest[close] - np.arccos(np.minimum(overlaps, 1))
    if gaps.max() <= 0:
        return None
    first, second = sorted(int(side[gaps.argmax()]) // kets.shape[1] for side in (close, far))
    return first, second
