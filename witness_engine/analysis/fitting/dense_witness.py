"""The proved witness that suits some counts best. It must be tested on other counts."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import orth

from witness_engine.analysis.expansion import expand, projector_expander
from witness_engine.analysis.fitting.likelihood import likeliest_state
from witness_engine.analysis.fitting.pairs import fit_pair, smoothed_state
from witness_engine.analysis.fitting.program import (
    FittedWeights,
    Forecast,
    fit_projectors,
    fit_settings,
)
from witness_engine.analysis.layout import (
    Layout,
    as_row,
    bases_by_party,
    basis_numbers,
    distinct_kets,
    product_kets,
    projector_rows,
)
from witness_engine.certification.pair_terms import PairTerms
from witness_engine.numerics.linalg import Array, partial_transpose
from witness_engine.numerics.partitions import Partition, RulesOut, transposable_sides
from witness_engine.progress import SILENT, Monitor
from witness_engine.states import State
from witness_engine.statistics.allowances import Allowances
from witness_engine.training.pairs.problem import PairProblem
from witness_engine.witness.certificate import Certificate
from witness_engine.witness.claims import Claim
from witness_engine.witness.record import Setting, Witness

MAX_PROGRAM_DIMENSION = 32
_SIGMAS_SOUGHT = 4
# A setting with this little of the largest range is the solver's rounding.
_NEGLIGIBLE = 1e-3
# Below this tolerance a witness is the solver's rounding too.
_LEAST_TOLERANCE = 1e-6


def fit_witness(
    layout: Layout, numbers: Array, allowances: Allowances, rules_out: RulesOut
) -> Witness | None:
    """The witness of one claim. `Fitter` shares the work between several."""
    return Fitter(layout, numbers, allowances).witness(rules_out)


class Fitter:
    """It fits to the likeliest state, not to the counts, whose noise a witness would chase."""

    def __init__(self, layout: Layout, numbers: Array, allowances: Allowances) -> None:
        self.dims = layout.dims
        self._layout, self._numbers, self._allowances = layout, numbers, allowances
        self._together = np.array([setting.together for setting in layout.settings])

    def witness(
        self, rules_out: RulesOut, monitor: Monitor = SILENT, *, allowing: bool = True
    ) -> Witness | None:
        """Without `allowing`, it is fitted as if the apparatus had no faults."""
        if not self._numbers.any():
            return None
        layout, claim = self._layout, Claim(rules_out, len(self.dims))
        allowances = self._allowances if allowing else Allowances()
        if math.prod(self.dims) > MAX_PROGRAM_DIMENSION:
            target, proposal = self._pair_state, self._for_pair(claim, allowances, monitor)
        else:
            target, proposal = self._forecast[0], self._by_program(claim, allowances)
        if proposal is None:
            return None
        settings = (_around_projectors if layout.pooled else _on_settings)(layout, proposal.weights)
        return _proved(target, settings, proposal.certificate, rules_out) if settings else None

    def strength(self, witness: Witness) -> float:
        """The evidence that these same counts would give, in standard errors. It is no test."""
        expansion = expand(witness, self._layout, self._numbers)
        slack = witness.slack + expansion.residual
        tested = expansion.estimator.tested(self._numbers, self._allowances, slack)
        return math.sqrt(-2 * math.log(tested.p_value))

    def _by_program(self, claim: Claim, allowances: Allowances) -> FittedWeights | None:
        target, forecast = self._forecast
        if not all(_is_seen(target, partition, claim.rank) for partition in claim.partitions):
            return None
        if self._layout.pooled:
            span = orth(projector_expander(self._layout, forecast.rows))
            return fit_projectors(forecast, claim.partitions, allowances, span, claim.rank)
        return fit_settings(forecast, claim.partitions, allowances, self._together, claim.rank)

    def _for_pair(
        self, claim: Claim, allowances: Allowances, monitor: Monitor
    ) -> FittedWeights | None:
        turn = allowances.misalignment_angles(self.dims, self._together).mean()
        price = _SIGMAS_SOUGHT / math.sqrt(self._numbers.sum()) + 2 * (
            turn + allowances.drift_angle
        )
        target = self._pair_state.matrix
        problem = PairProblem(dims=self.dims, rank=claim.rank, price=price, target=target)
        return fit_pair(problem, bases_by_party(self._layout.settings), monitor)

    @cached_property
    def _forecast(self) -> tuple[State, Forecast]:
        layout = self._layout
        if layout.pooled:
            return _forecast(layout, layout.kets, self._numbers, layout.seconds)
        return forecast_settings(layout, self._numbers)

    @cached_property
    def _pair_state(self) -> State:
        counts = _equally_timed(self._layout, self._numbers)[1].reshape(-1, *self.dims)
        matrix = smoothed_state(bases_by_party(self._layout.settings), counts)
        return State.from_matrix(matrix, self.dims, "the measured state")


def _is_seen(target: State, partition: Partition, rank: int) -> bool:
    """Whether some term of a certificate is negative on the state. If none is, no fit can be."""
    if rank > 1:
        return PairTerms(target.dims, rank).violation(target.matrix)[0] > 0
    sides = transposable_sides(partition)
    transposes = [partial_transpose(target.matrix, target.dims, side) for side in sides]
    return bool(np.linalg.eigvalsh(transposes).min() < 0)


def _equally_timed(layout: Layout, numbers: Array) -> tuple[Array, Array]:
    """The positions of each setting's tallies, and their counts in its shortest time."""
    positions = np.array([setting.positions for setting in layout.settings])
    seconds = layout.seconds[positions]
    return positions, numbers[positions] * seconds.min(axis=1, keepdims=True) / seconds


def forecast_settings(layout: Layout, numbers: Array) -> tuple[State, Forecast]:
    positions, counts = _equally_timed(layout, numbers)
    shots = np.broadcast_to(counts.sum(axis=1, keepdims=True), counts.shape)
    kets = tuple(rows[positions.ravel()] for rows in layout.kets)
    return _forecast(layout, kets, counts.ravel(), shots.ravel())


def _forecast(
    layout: Layout, kets: tuple[Array, ...], counts: Array, exposures: Array
) -> tuple[State, Forecast]:
    matrix = likeliest_state(product_kets(kets), counts, exposures)
    rows = projector_rows(kets)
    probabilities = np.maximum(rows @ as_row(matrix), 0)
    shots = np.maximum(exposures * counts.sum() / (exposures @ probabilities), 0.5)
    forecast = Forecast(dims=layout.dims, rows=rows, probabilities=probabilities, shots=shots)
    return State.from_matrix(matrix, layout.dims, "the measured state"), forecast


def _on_settings(layout: Layout, weights: Array) -> list[Setting]:
    table = weights.reshape(len(layout.settings), -1)
    ranges = np.ptp(table, axis=1)
    kept = np.flatnonzero(ranges > _NEGLIGIBLE * ranges.max())
    return [Setting(layout.settings[row].bases, table[row]) for row in kept]


def _around_projectors(layout: Layout, weights: Array) -> list[Setting]:
    """Settings that hold the weighted projectors, with no weight on their other outcomes."""
    numbers = [np.array(basis_numbers(kets)) for kets in layout.kets]
    members = defaultdict(list)
    for position, key in enumerate(zip(*numbers, strict=True)):
        members[key].append(position)
    settings = []
    for positions in members.values():
        local = [distinct_kets(kets[positions]) for kets in layout.kets]
        table = np.zeros(layout.dims)
        np.add.at(table, tuple(which for _, which in local), weights[positions])
        bases = tuple(np.linalg.qr(kets.T, mode="complete")[0] for kets, _ in local)
        settings.append(Setting(bases, table.ravel()))
    return settings


def _name(claim: Claim) -> str:
    subject = "" if claim.rules_out == "biseparable" else f" of {claim.shows},"
    return f"Witness{subject} fitted to the counts"


def _proved(
    target: State, settings: list[Setting], certificate: Certificate, rules_out: RulesOut
) -> Witness | None:
    """The witness at the least offset that its certificate proves, if it detects the target."""
    unshifted = Witness(
        target=target,
        settings=tuple(settings),
        offset=0.0,
        rules_out=rules_out,
        certificate=certificate,
        name=_name(Claim(rules_out, target.parties)),
        method="fitted",
    )
    witness = replace(unshifted, offset=-unshifted.proved_floor)
    if witness.noise_tolerance < _LEAST_TOLERANCE:
        return None
    witness = witness.rescaled()
    return witness if witness.proved_floor >= -witness.slack else None
