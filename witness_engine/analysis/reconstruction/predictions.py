"""The counts that a state would give, at the totals that were seen."""

import numpy as np

from witness_engine.analysis.by_class import expand_by_class
from witness_engine.analysis.layout import Layout, product_kets
from witness_engine.analysis.qubit_counts import count_qubits
from witness_engine.analysis.reconstruction.record import PredictedCounts
from witness_engine.counts.tallies import Counts
from witness_engine.numerics.linalg import Array
from witness_engine.states import State
from witness_engine.witness.record import Witness


def name_of(target: State) -> str:
    return target.name or "the target"


def by_projector(
    compared: State, layout: Layout, numbers: Array, positions: Array
) -> PredictedCounts:
    """`positions` has a row for each set of tallies that share a rate."""
    chances, pure = np.empty(positions.size), compared.vector
    for rows in np.array_split(np.arange(positions.size), 1 + positions.size // 1024):
        chosen = positions.ravel()[rows]
        products = product_kets(kets[chosen] for kets in layout.kets)
        if pure is None:
            chances[rows] = np.vecdot(products, products @ compared.matrix.T).real
        else:
            chances[rows] = np.abs(products @ pure.conj()) ** 2
    expected = np.maximum(chances, 0).reshape(positions.shape) * layout.seconds[positions]
    totals = numbers[positions].sum(axis=1, keepdims=True)
    expected *= totals / np.maximum(expected.sum(axis=1, keepdims=True), 1e-12)
    return PredictedCounts(
        name=name_of(compared),
        labels=tuple(layout.labels[position] for position in positions.ravel()),
        counts=numbers[positions].ravel(),
        predicted=expected.ravel(),
    )


def by_class(witness: Witness, counts: Counts) -> PredictedCounts:
    """For the witness's own target and settings. Nothing grows as 2^N."""
    data = count_qubits(counts, witness)
    expansion = expand_by_class(witness, data)
    estimator, labels = expansion.estimator, expansion.labels
    assert estimator.expected
    seen = expansion.sort(data.settings).ravel()[estimator.positions]
    places = (divmod(position, len(labels)) for position in estimator.positions.ravel())
    return PredictedCounts(
        name=name_of(witness.target),
        labels=tuple(f"{data.settings[row].name}, {labels[k]}" for row, k in places),
        counts=seen.ravel(),
        predicted=(estimator.expected.probabilities * seen.sum(axis=1, keepdims=True)).ravel(),
    )
