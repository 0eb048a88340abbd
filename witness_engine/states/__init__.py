"""Target states: families, typed kets, files and circuits."""

from witness_engine.states.families import family_state as state
from witness_engine.states.record import State

__all__ = ["State", "state"]
