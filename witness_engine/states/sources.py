from witness_engine.states.families import family_state
from witness_engine.states.kets import ket_state, looks_like_ket
from witness_engine.states.record import State


def state(source: str, *, dims: str | None = None) -> State:
    sizes = tuple(map(int, dims.split(","))) if dims else None
    return ket_state(source, sizes) if looks_like_ket(source) else family_state(source)
