"""Write a witness in terms of counts by the number of ones. Nothing here grows as 2^N."""

import math
from dataclasses import replace

import numpy as np

from witness_engine.analysis.estimators import BySetting
from witness_engine.analysis.expansion import Expansion
from witness_engine.analysis.layout import KET_ROUNDING
from witness_engine.analysis.missing import listed
from witness_engine.analysis.ones_counts import OnesCounts, distances
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.states.dicke import multiplicities, ones_of_each_string
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.statistics.shots import ShotModel
from witness_engine.witness.forms.symmetric import is_symmetric
from witness_engine.witness.record import Witness

# A dense witness's weights for equal numbers of ones may differ by this share of its scale.
_UNEQUAL_WEIGHTS = 1e-3


def expand_by_ones(witness: Witness, data: OnesCounts) -> Expansion:
    """Find each setting's axis, pointing either way. Repeats share its weights by their shots."""
    model, residual = _by_ones(witness)
    measured = np.array([setting.bases for setting in data.settings])
    # An empty setting keeps a small share, so that the choice does not depend on the counts.
    shares = np.maximum(data.table.sum(axis=1), 1e-6)
    weights, chances = np.zeros((2, len(measured), data.qubits + 1))
    offset, missing = model.offset, []
    for index, (row, expected) in enumerate(zip(model.weights, model.probabilities, strict=True)):
        if not np.ptp(row):
            offset += row[0]
            continue
        bases = np.array(witness.settings[index].bases)
        gaps = np.array([distances(bases[..., ::way], measured).sum(axis=1) for way in (1, -1)])
        if gaps.min() > KET_ROUNDING * data.qubits:
            missing.append(f"s{index}")
            continue
        reverse, found = np.nonzero(gaps <= gaps.min() + 1e-12)
        for way, at in zip(1 - 2 * reverse, found, strict=True):
            weights[at] += row[::way] * shares[at] / shares[found].sum()
            chances[at] = expected[::way]
        residual += gaps[reverse, found].max() * np.abs(np.diff(row)).max()
    if missing:
        raise InputError(
            "The witness cannot be computed from what was measured. These of its settings are "
            f"missing, or lack some outcomes: {listed(missing)}. Number the settings as the "
            "witness does, or name each by its axis on every qubit."
        )
    residual += np.ptp(weights, axis=1) @ [setting.rounding for setting in data.settings]
    used = np.flatnonzero(weights.any(axis=1)) if weights.any() else np.zeros(1, int)
    estimator = BySetting(
        dims=witness.dims,
        offset=offset,
        weights=weights[used],
        positions=np.arange(weights.size).reshape(weights.shape)[used],
        seconds=np.ones_like(weights[used]),
        together=np.array([data.settings[at].together for at in used]),
        numbered=np.array([data.settings[at].numbered for at in used]),
        expected=replace(model, offset=offset, weights=weights[used], probabilities=chances[used]),
    )
    note = f"The witness uses {len(used):,} of the {len(measured):,} measured settings."
    return Expansion(estimator, float(residual), note if len(used) < len(measured) else "")


def _by_ones(witness: Witness) -> tuple[ShotModel, float]:
    """The witness with a weight for each number of ones, and how much that leaves out."""
    model, qubits = witness.shot_model.under(witness.noise), len(witness.dims)
    if is_symmetric(witness):
        return model, 0.0
    ones, sizes = ones_of_each_string(qubits), multiplicities(qubits)
    members: Array = ones[:, None] == np.arange(qubits + 1)
    weights = model.weights @ members / sizes
    residual = float(np.abs(model.weights - weights[:, ones]).max(axis=1).sum())
    if residual > _UNEQUAL_WEIGHTS * witness.scale:
        raise InputError(
            "The counts are tallied by the number of ones, but this witness gives different "
            "weights to outcomes with the same number. Give the count of each bit string."
        )
    chances, on_noise = model.probabilities @ members, sizes / math.prod(witness.dims)
    classes = NumbersOfOnes(qubits)
    return ShotModel(model.offset, weights, chances, on_noise, classes, model.kind), residual
