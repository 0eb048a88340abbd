"""The cone program for the weights of a scan. Its constraints are the parity proof itself."""

from dataclasses import dataclass, replace

import numpy as np

from witness_engine.numerics.cones import ConeProgram, Linear, combined, repeated, scaled
from witness_engine.numerics.linalg import Array
from witness_engine.numerics.partitions import RulesOut
from witness_engine.states.symmetric import SymmetricState
from witness_engine.statistics.parity import axis_of, fewest_groups, other_pairs
from witness_engine.training.finishing import SAFETY
from witness_engine.witness.claims import Claim
from witness_engine.witness.forms.parity import ghz_chances, in_oldest_format, parity_witness
from witness_engine.witness.record import Witness

# Counting on fewer pairs is always valid, and more than these would only upset the solver.
_MOST_PAIRS = 1e4
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True, kw_only=True)
class Prices:
    """What is added to ⟨W⟩: `spread` times Σσ, and `sigmas` standard errors at the `shots` of each
    setting, if those are fixed. `readout` is the largest chance that a qubit is misread.
    """

    spread: float = 0.0
    sigmas: float = 0.0
    shots: Array | None = None
    readout: float = 0.0


def best_on_scan(
    target: SymmetricState, bases: Array, chances: Array, rules_out: RulesOut, prices: Prices
) -> Witness | None:
    """The proved witness of least cost, if each setting's numbers of ones have these `chances`.

    Every basis is along Z or on the equator. None if no phase sees the target's coherence.
    """
    qubits, heights = target.parties, axis_of(bases)[0]
    polar, signs = np.abs(heights) > 0.5, (-1.0) ** np.arange(target.parties + 1)
    phases = np.angle(axis_of(bases[~polar])[1])
    fringe = ghz_chances(target.amplitudes, bases[~polar]) @ signs
    if not np.abs(fringe).max(initial=0) > _NEGLIGIBLE:
        return None
    # The settings along Z are pooled, and share one row of weights by their shots.
    shots = np.ones(len(bases)) if prices.shots is None else np.maximum(prices.shots, 1e-3)
    shares, against = shots[polar] / shots[polar].sum(), heights[polar, None] < 0
    populations = shares @ np.where(against, chances[polar, ::-1], chances[polar])
    parities = chances[~polar] @ signs

    program = ConeProgram(2 * qubits + 2 * len(phases) + 32)
    strengths, mean = program.unknowns(len(phases)), program.unknowns()
    diagonal = program.unknowns(qubits + 1) if polar.any() else repeated(mean, qubits + 1)
    cost = combined(populations, diagonal) if polar.any() else mean
    cost += combined(parities, strengths)
    depth = Claim(rules_out, qubits).depth
    cost += _require_proof(program, diagonal, strengths, phases, depth, prices.readout)
    along_z = scaled(np.sqrt(populations), diagonal - repeated(mean, qubits + 1))
    on_equator = scaled(np.sqrt(np.maximum(1 - parities**2, 0)), strengths)
    if prices.spread:
        sizes = program.unknowns(len(phases))
        program.not_negative(sizes - on_equator, sizes + on_equator)
        cost += prices.spread * (program.norm(along_z) + combined(np.ones(len(phases)), sizes))
    if prices.sigmas:
        errors = (
            along_z / max(shots[polar].sum(), 1) ** 0.5,
            scaled(shots[~polar] ** -0.5, on_equator),
        )
        cost += prices.sigmas * program.norm(*errors)
    solution = program.minimise(cost, unit=combined(-fringe / np.abs(fringe).max(), strengths))
    if solution is None:
        return None

    entries, found = diagonal @ solution, strengths @ solution
    offset, weights = entries[1:-1].mean(), np.zeros((len(bases), qubits + 1))
    weights[polar] = shares[:, None] * (np.where(against, entries[::-1], entries) - offset)
    weights[~polar] = np.outer(found * (np.abs(found) > _NEGLIGIBLE * np.abs(found).max()), signs)
    return just_proved(parity_witness(target, bases, weights, offset, rules_out))


def just_proved(witness: Witness) -> Witness:
    """A parity witness on the usual scale, with the least offset that proves it."""
    witness = witness.rescaled()
    return in_oldest_format(replace(witness, offset=witness.offset - witness.proved_floor + SAFETY))


def _require_proof(
    program: ConeProgram,
    diagonal: Linear,
    strengths: Linear,
    phases: Array,
    depth: int,
    readout: float,
) -> Linear:
    """Returns the readout allowance, roughly: one stuck qubit stands for any odd number of them,
    and two for any even number.
    """
    qubits = diagonal.shape[0] - 1
    orders = np.arange(qubits, -1, -1 if readout else -2)
    turns = np.exp(1j * np.outer(orders, phases))
    couplings = program.unknowns(len(orders))
    program.bound_each(couplings, combined(turns.real, strengths), combined(turns.imag, strengths))

    def require(stuck: int, groups: int, shift: Linear) -> None:
        left = qubits - stuck
        ones = np.arange(left // 2 + 1)
        sizes = couplings[stuck + 2 * ones if readout else ones]
        if groups > 1 and left > 1:
            lent, root = program.unknowns(), program.unknowns()
            program.not_negative(lent, root + lent - sizes[[0]])
            share = (ones > 0) / min(other_pairs(groups), _MOST_PAIRS)
            sizes = scaled(1.0 * (ones > 0), sizes) + combined(share[:, None], lent)
            sizes += combined(1.0 * (ones[:, None] == 0), root)
        for read_as_one in range(stuck + 1):
            own, other = diagonal[ones + read_as_one], diagonal[left - ones + read_as_one]
            program.bound_each(own + other + 2 * repeated(shift, len(ones)), own - other, 2 * sizes)

    allowance = 0 * strengths[[0]]
    require(0, fewest_groups(qubits, depth), allowance)
    if readout:
        odd = (1 - (1 - 2 * readout) ** qubits) / 2
        cases = [(1, max(fewest_groups(qubits - 1, depth), 2), odd)]
        cases += [(2, max(fewest_groups(qubits - 2, depth), 2), 1 - odd - (1 - readout) ** qubits)]
        cases += [(1, 1, readout)] * (depth == qubits - 1)  # a group of one qubit is wholly stuck
        for stuck, groups, chance in cases:
            shift = program.unknowns()
            program.not_negative(shift)
            require(stuck, groups, shift)
            allowance = allowance + chance * shift
    return allowance
