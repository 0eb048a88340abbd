"""Target states: families, typed kets, files and circuits."""

from witness_engine.states.record import State
from witness_engine.states.sources import state

__all__ = ["State", "state"]
