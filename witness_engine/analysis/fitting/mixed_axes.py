"""A fit on six or seven qubits whose axes differ. It trains, since a program would be too large."""

from dataclasses import replace

from witness_engine.analysis.layout import Layout
from witness_engine.analysis.qubit_counts import count_qubits
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError, NoWitnessError
from witness_engine.numerics.linalg import Array
from witness_engine.numerics.partitions import RulesOut
from witness_engine.progress import Monitor
from witness_engine.states.target import MAX_PARTIES
from witness_engine.statistics.allowances import Allowances
from witness_engine.statistics.apparatus import Apparatus
from witness_engine.witness.record import Witness

MAX_MIXED_SETTINGS = 30
_FEWEST_QUBITS = 6
_SECONDS = 120


def has_mixed_axes(counts: Counts) -> bool:
    """Whether these are a few whole settings, some of which a fit by ones could not use."""
    sizes = {seen.parties for seen in counts.sparse} | {len(t.kets or ()) for t in counts.tallies}
    if any(seen.by_ones for seen in counts.sparse) or not sizes <= {_FEWEST_QUBITS, MAX_PARTIES}:
        return False
    try:
        data = count_qubits(counts)
    except InputError:  # the other fits say why
        return False
    is_whole = not (data.layout and data.layout.loose)
    is_mixed = not all(setting.has_one_axis for setting in data.settings)
    return is_whole and is_mixed and 2 <= len(data.settings) <= MAX_MIXED_SETTINGS


def fit_mixed_axes(
    layout: Layout, numbers: Array, allowances: Allowances, rules_out: RulesOut, monitor: Monitor
) -> Witness | None:
    """The witness that is trained on the measured bases for the likeliest state."""
    from witness_engine.analysis.fitting.dense_witness import forecast_settings  # loads SciPy
    from witness_engine.training.api import train

    if not numbers.any():
        return None
    apparatus = Apparatus.allowing(allowances, together=all(s.together for s in layout.settings))
    try:
        witness = train(
            forecast_settings(layout, numbers)[0],
            bases=[setting.bases for setting in layout.settings],
            shots=float(numbers.sum()),
            apparatus=apparatus,
            rules_out=rules_out,
            max_seconds=_SECONDS,
            cache=False,
            monitor=monitor,
        )
    except NoWitnessError:
        return None
    if witness.status != "proved":
        return None
    return replace(witness, name="Witness fitted to the counts", method="fitted")
