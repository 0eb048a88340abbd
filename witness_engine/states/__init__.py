"""Target states: families, typed kets, files and circuits."""

from witness_engine.states.record import State
from witness_engine.states.sources import state, state_from_bytes, state_from_text

__all__ = ["State", "state", "state_from_bytes", "state_from_text"]
