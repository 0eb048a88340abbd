"""The witness: its record, its claim, its forms, its file and the check of its proof."""

import lazy_loader

from witness_engine.numerics.linalg import outcome_labels

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ += ["outcome_labels"]
