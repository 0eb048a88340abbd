"""From counts to a verdict. Photons and IBM qubits share this analysis."""

from witness_engine.analysis.counts import Counts, Tally, counts_from_settings
from witness_engine.analysis.fit import Fit, fit_and_test
from witness_engine.analysis.record import Analysis
from witness_engine.analysis.verdict import analyze, estimate_values

__all__ = [
    "Analysis",
    "Counts",
    "Fit",
    "Tally",
    "analyze",
    "counts_from_settings",
    "estimate_values",
    "fit_and_test",
]
