"""What keeps counts from a verdict, whatever their value. docs/guards.md has each guard."""

from witness_engine.moved import former_names

__getattr__ = former_names(__name__)
