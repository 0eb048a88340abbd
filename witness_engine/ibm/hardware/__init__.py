"""A run on a real device: propose, submit, follow, cancel and resume."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
