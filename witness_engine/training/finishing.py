"""The last steps from a search or a formula to a witness as it is saved."""

from dataclasses import replace

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.witness.record import Witness

SAFETY = 1e-12  # added to an offset, so that another machine's rounding still finds it proved
DECIMALS = 7  # of a certificate's factors: shorter files, for a millionth of tolerance


def raise_offset_to_proof(witness: Witness) -> Witness:
    """Rescaled, after its offset has risen by whatever its certificate leaves unproved."""
    return replace(witness, offset=witness.offset - min(witness.proved_floor, 0)).rescaled()


def plain_phases(bases: Array) -> Array:
    """The same outcomes, each with its first sizeable amplitude real and positive."""
    first = (np.abs(bases) > 1e-3).argmax(axis=-2, keepdims=True)
    return bases * np.exp(-1j * np.angle(np.take_along_axis(bases, first, axis=-2)))


def trim_factor(factor: Array) -> Array:
    """Nearly the same F F† from fewer columns and digits."""
    left, sizes, _ = np.linalg.svd(factor, full_matrices=False)
    rank = max(1, int((sizes > 1e-3).sum()))
    return (left[:, :rank] * sizes[:rank]).round(DECIMALS)
