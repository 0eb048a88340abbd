"""The state behind the counts of a device, by the reconstruction that photons use too."""

from collections.abc import Mapping
from itertools import chain

from witness_engine.analysis.reconstruction.estimate import reconstruct
from witness_engine.counts.tallies import Counts, bases_of, setting_tallies
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.states import State


def fitted_state(counts: Counts | Mapping[str, Array]) -> State:
    """The likeliest state of raw counts, which may be given as a row for each Pauli word."""
    if not isinstance(counts, Counts):
        rows = (
            setting_tallies(bases_of(word, None), row, group=word, prefix=word, setting=None)
            for word, row in counts.items()
        )
        counts = Counts(tallies=tuple(chain(*rows)), platform="device")
    found = reconstruct(counts, error_bars=False)
    if found.state is None:
        raise InputError(found.notes[0])
    return found.state
