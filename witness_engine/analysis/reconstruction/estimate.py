"""From counts to the state behind them, and its figures with their error bars."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from witness_engine.analysis.guards.own_counts import marks_of
from witness_engine.analysis.layout import Layout, are_whole, checked_numbers, find_layout
from witness_engine.analysis.reconstruction import measures
from witness_engine.analysis.reconstruction.chsh import LOCAL_BOUND, chsh_value
from witness_engine.analysis.reconstruction.likeliest import Likelihood, rate_groups
from witness_engine.analysis.reconstruction.predictions import by_class, by_projector, name_of
from witness_engine.analysis.reconstruction.projector_maps import Grid, Listed, ProjectorMap, fixes
from witness_engine.analysis.reconstruction.record import Estimate, Reconstruction
from witness_engine.analysis.reconstruction.resemblance import nearest_named, resembled
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, Dims
from witness_engine.numerics.partitions import bipartitions
from witness_engine.reading.dataset import as_counts
from witness_engine.states import State, StateLike, is_too_large, state
from witness_engine.witness.file import as_witness
from witness_engine.witness.record import Witness

MAX_STATE_DIMENSION = 64
# Projectors that form no grid are held as a matrix of at most this many entries.
_MAX_LISTED_ENTRIES = 8_000_000
# Counts that leave the state open are still fitted up to this dimension, for what they do fix.
_MAX_OPEN_DIMENSION = 16
# A real bench fakes about this much entanglement, beyond three standard errors.
_BENCH_FAULTS = 0.02
_TOO_LARGE = (
    f"The density matrix is reconstructed up to a dimension of {MAX_STATE_DIMENSION} (six qubits)."
)


def reconstruct(
    counts: object,
    witness: Witness | str | os.PathLike[str] | None = None,
    *,
    target: StateLike | None = None,
    error_bars: bool = True,
) -> Reconstruction:
    """Estimate the state by maximum likelihood, with error bars from resampled counts.

    `counts` is as for `analyze`. The state is compared with `target`, or else with the witness's.
    Counts that are numbered by a witness's settings need that witness. Resampling takes most of
    the time, and `error_bars=False` leaves it out.

    >>> same, other = {"00": 451, "01": 52, "10": 48, "11": 449}, {"01": 450, "10": 450}
    >>> found = reconstruct({"XX": same, "YY": other | {"00": 50, "11": 50}, "ZZ": same})
    >>> round(found.fidelities["Φ+"].value, 2), found.state
    (0.85, None)
    """
    witness = None if witness is None else as_witness(witness)
    counts, aim = as_counts(counts), _aim(witness, target)
    too_large = is_too_large(witness.dims if witness else _dims(counts))
    if too_large or any(seen.by_ones for seen in counts.sparse):
        return Reconstruction(
            prediction=by_class(witness, counts) if witness and aim is witness.target else None,
            notes=(_TOO_LARGE if too_large else "Numbers of ones do not determine the state.",),
            simulated=counts.simulated,
        )
    counts = counts.in_full(witness)
    numbers, layout = checked_numbers(counts), find_layout(counts, witness)
    if aim and aim.dims != layout.dims:
        raise InputError(
            f"The target has dims {list(aim.dims)}, but the counts have {list(layout.dims)}."
        )
    aim = aim if aim and aim.has_matrix else None
    found = Reconstruction(chsh=chsh_value(layout, numbers), simulated=counts.simulated)
    groups = [row for row in rate_groups(layout) if numbers[row].any()]
    if not groups:
        return replace(found, notes=("No setting is complete, so the state is not estimated.",))
    positions, whole = np.array(groups), are_whole(numbers)
    if found.chsh and not whole:
        found = replace(found, chsh=Estimate(found.chsh.value, None))
    like = None
    if projectors := _projectors(layout, positions):
        likelihood = Likelihood(projectors, numbers[positions], layout.seconds[positions])
        fitted = _Fitted.of(likelihood, layout.dims, with_errors=whole and error_bars)
        like = resembled(fitted.best, layout.dims)
        found = fitted.described(found, aim, like)
    if found.state:
        marks = tuple(marks_of(counts, layout)["fitted_marks"])
        found = replace(found, state=replace(found.state, marks=marks))
    compared = aim or like
    return replace(
        found,
        prediction=by_projector(compared, layout, numbers, positions) if compared else None,
        notes=tuple(_notes(found, counts, layout, whole)),
    )


@dataclass(frozen=True, eq=False)
class _Fitted:
    """The likeliest matrix, and those of the resamples. Open counts have others as likely."""

    projectors: ProjectorMap
    dims: Dims
    best: Array
    resamples: Array | None

    @classmethod
    def of(cls, likelihood: Likelihood, dims: Dims, *, with_errors: bool) -> "_Fitted":
        best, rng = likelihood.maximum(), np.random.default_rng(0)
        count = 200 if len(best) <= 4 else 50 if len(best) <= 16 else 20
        resamples = likelihood.resampled(best, count, rng) if with_errors else None
        return cls(likelihood.projectors, dims, best, resamples)

    def estimate(self, measure: Callable[..., Array], *more: object) -> Estimate:
        spread = None if self.resamples is None else measure(self.resamples, *more).std(ddof=1)
        return Estimate(float(measure(self.best, *more)), spread and float(spread))

    def described(
        self, found: Reconstruction, aim: State | None, like: State | None
    ) -> Reconstruction:
        complete, two_qubits = self.projectors.is_complete, self.dims == (2, 2)
        named = nearest_named(self.best, self.dims)
        is_like = like and named and like.name == named.name
        others = _distinct([aim, named if two_qubits or is_like else None])
        found = replace(
            found,
            fidelities={
                name_of(other): self.estimate(measures.fidelity, other)
                for other in others
                if complete or (other.vector is not None and fixes(self.projectors, other.matrix))
            },
            looks_entangled=self._looks_entangled(found.chsh),
            resembles=like.name if like else None,
        )
        if not complete:
            return found
        parts = None if self.resamples is None else self.resamples.view(float)
        name = "the reconstructed state" + " (simulated)" * found.simulated
        return replace(
            found,
            state=State(self.best, self.dims, name),
            matrix_errors=None if parts is None else parts.std(axis=0, ddof=1).view(complex),
            purity=self.estimate(measures.purity),
            concurrence=self.estimate(measures.concurrence) if two_qubits else None,
        )

    def _looks_entangled(self, chsh: Estimate | None) -> bool:
        sides = [cut[0] for cut in bipartitions(len(self.dims))]
        side = min(sides, key=lambda s: float(measures.lowest_transposed(self.best, self.dims, s)))
        lowest = self.estimate(measures.lowest_transposed, self.dims, side)
        signs = [(-lowest.value, lowest.error)]
        signs += [(chsh.value - LOCAL_BOUND, chsh.error)] if chsh else []
        return any(excess > _BENCH_FAULTS + 3 * (error or 0) for excess, error in signs)


def _aim(witness: Witness | None, target: StateLike | None) -> State | None:
    """A fitted witness's target is itself an estimate from counts, so it is no aim."""
    if target is not None:
        return state(target)
    return witness.target if witness and witness.method != "fitted" else None


def _dims(counts: Counts) -> Dims:
    """Known before any outcome is listed in full."""
    named = [seen.parties or 0 for seen in counts.sparse if isinstance(seen.setting, str)]
    kets = counts.tallies[0].kets if counts.tallies else None
    return (2,) * max(named) if named else tuple(map(len, kets or ()))


def _projectors(layout: Layout, positions: Array) -> ProjectorMap | None:
    """None where a fit would be too large, or could tell nothing."""
    size = math.prod(layout.dims)
    if size > MAX_STATE_DIMENSION or (size > _MAX_OPEN_DIMENSION and positions.size < size**2):
        return None
    kets = [rows[positions.ravel()] for rows in layout.kets]
    projectors: ProjectorMap | None = Grid.of(kets) if size > 4 else None
    if projectors is None and positions.size * size**2 <= _MAX_LISTED_ENTRIES:
        projectors = Listed(kets)
    return (
        projectors
        if projectors and (size <= _MAX_OPEN_DIMENSION or projectors.is_complete)
        else None
    )


def _distinct(states: list[State | None]) -> list[State]:
    kept: list[State] = []
    for other in filter(None, states):
        if not any(np.allclose(other.matrix, known.matrix, atol=1e-3) for known in kept):
            kept.append(other)
    return kept


def _notes(found: Reconstruction, counts: Counts, layout: Layout, whole: bool) -> Iterator[str]:
    size = math.prod(layout.dims)
    if size > MAX_STATE_DIMENSION:
        yield _TOO_LARGE
    elif found.state is None and len(layout.labels) * size**2 > _MAX_LISTED_ENTRIES:
        yield "At this size, the density matrix needs every combination of the parties' bases."
    elif found.state is None:
        qubits = set(layout.dims) == {2}
        example = f", such as all {3 ** len(layout.dims)} Pauli settings" if qubits else ""
        yield f"The counts do not determine the density matrix. That takes tomography{example}."
    if found.rows() and not whole:
        yield "There are no error bars, because the counts are not whole numbers."
    elif found.rows() and counts.not_raw and not counts.vouched:
        yield "The error bars take the numbers for raw counts, which they do not seem to be."
    if found.rows() and counts.platform == "device":
        yield "Readout errors are not undone, so they count as noise in the state."
