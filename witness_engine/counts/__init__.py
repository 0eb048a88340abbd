"""The record that every experiment ends in, and the rules that make one."""

from witness_engine.counts.projectors import HANDEDNESS, is_circular, label_in_name, numbered_label
from witness_engine.moved import former_names

__all__ = ["HANDEDNESS", "is_circular", "label_in_name", "numbered_label"]
__getattr__ = former_names(__name__)
