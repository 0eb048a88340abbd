"""From counts to a verdict. Photons and IBM qubits share this analysis."""

from witness_engine.analysis.counts import Counts, Tally, counts_from_settings
from witness_engine.analysis.record import Analysis
from witness_engine.analysis.verdict import analyze, estimate_values

__all__ = ["Analysis", "Counts", "Tally", "analyze", "counts_from_settings", "estimate_values"]
