"""A device's calibrated noise, simulated."""

from witness_engine.moved import former_names

__getattr__ = former_names(__name__)
