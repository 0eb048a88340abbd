"""Proved entanglement witnesses for any state, and verdicts from lab data."""

from witness_engine.errors import AmbiguousInputError, InputError, NoWitnessError, WitnessError
from witness_engine.progress import Monitor, Progress
from witness_engine.states import State, state
from witness_engine.store import Store, StoreError
from witness_engine.training.api import sweep, train
from witness_engine.witness import Setting, Witness
from witness_engine.witness_file import load_witness, save_witness

__all__ = [
    "AmbiguousInputError",
    "InputError",
    "Monitor",
    "NoWitnessError",
    "Progress",
    "Setting",
    "State",
    "Store",
    "StoreError",
    "Witness",
    "WitnessError",
    "load_witness",
    "save_witness",
    "state",
    "sweep",
    "train",
]
