"""Wave-plate angles, the sheet to print, and a simulated bench."""

import lazy_loader

from witness_engine.reading.dataset import read_counts

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ += ["read_counts"]  # here in version 0.1
