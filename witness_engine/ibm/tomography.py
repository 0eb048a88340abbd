"""The state behind a full set of Pauli settings, fitted by Qiskit Experiments."""

from collections.abc import Mapping

from qiskit_experiments.library.tomography import fitters
from qiskit_experiments.library.tomography.basis import PauliMeasurementBasis

from witness_engine.linalg import Array
from witness_engine.states import State

_AXES = "ZXY"  # the order of PauliMeasurementBasis


def fitted_state(counts: Mapping[str, Array]) -> State:
    """The nearest state to the linear inversion of raw counts, one row for each Pauli word."""
    qubits = len(next(iter(counts)))
    # Party 0 is leftmost here and Qiskit's qubit 0 is rightmost, so party k goes in as qubit
    # n − 1 − k: outcomes and the fitted matrix then need no reordering.
    data = [
        {
            "counts": {f"{outcome:0{qubits}b}": count for outcome, count in enumerate(row)},
            "metadata": {"m_idx": [_AXES.index(axis) for axis in reversed(word)]},
        }
        for word, row in counts.items()
    ]
    arrays = fitters.tomography_fitter_data(data, clbits=[], cond_clbits=[])
    fits, metadata = fitters.linear_inversion(*arrays, measurement_basis=PauliMeasurementBasis())
    (state,), _ = fitters.postprocess_fitter(fits, metadata, make_positive=True)
    return State.from_matrix(state.data, (2,) * qubits, "tomography")
