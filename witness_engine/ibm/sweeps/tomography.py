"""The state behind the counts of a device, by the reconstruction that photons use too."""

from collections.abc import Mapping

from witness_engine.analysis.reconstruction.estimate import reconstruct
from witness_engine.counts.tallies import Counts, bases_of, setting_tallies
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.states import State


def fitted_state(counts: Mapping[str, Array]) -> State:
    """The likeliest state of raw counts, one row for each Pauli word."""
    tallies = tuple(
        tally
        for word, row in counts.items()
        for tally in setting_tallies(
            bases_of(word, None), row, group=word, prefix=word, setting=None
        )
    )
    found = reconstruct(Counts(tallies=tallies, platform="device"), error_bars=False)
    if found.state is None:
        raise InputError(found.notes[0])
    return found.state
