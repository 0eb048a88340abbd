"""From a witness to the circuits that a device runs."""

from witness_engine.moved import former_names

__getattr__ = former_names(__name__)
