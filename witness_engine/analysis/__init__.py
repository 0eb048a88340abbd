"""From counts to a verdict. Photons and IBM qubits share this analysis."""

import lazy_loader

from witness_engine.counts.tallies import Counts, Tally, counts_from_settings
from witness_engine.notes import is_warning

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ += ["Counts", "Tally", "counts_from_settings", "is_warning"]
