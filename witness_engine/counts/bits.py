"""Bit strings of any length, eight qubits to a byte. Party 0 is the highest bit of the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from witness_engine.numerics.linalg import Array

MAX_BITS = 1024
_BITS_OF_A_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)


@dataclass(frozen=True, eq=False)
class PackedBits:
    """`rows` has the bytes of each string. The bits past `width` are zero."""

    rows: Array
    width: int

    @classmethod
    def of(cls, bits: Array) -> Self:
        """From a row of 0 and 1 for each string."""
        return cls(np.packbits(bits != 0, axis=1), bits.shape[1])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(np.concatenate([part.rows for part in parts]), parts[0].width)

    def unpacked(self) -> Array:
        return np.unpackbits(self.rows, axis=1, count=self.width)

    def labels(self) -> list[str]:
        text = (self.unpacked() + ord("0")).tobytes().decode()
        return [text[start : start + self.width] for start in range(0, len(text), self.width)]

    def ones(self) -> Array:
        """The number of ones in each string."""
        return np.bitwise_count(self.rows).sum(axis=1, dtype=np.intp)

    def ones_by_qubit(self, counts: Array) -> Array:
        """How often each qubit gave 1, if each string occurred this often."""
        by_byte = [np.bincount(column, counts, 256) @ _BITS_OF_A_BYTE for column in self.rows.T]
        return np.concatenate(by_byte)[: self.width]

    def tallied(self) -> tuple["PackedBits", Array]:
        """The different strings in rising order, and how often each occurs."""
        size = self.rows.shape[1]
        # Whole numbers sort several times faster than strings of bytes.
        padded = 1 << (size - 1).bit_length() if size <= 8 else size
        keys = np.pad(self.rows, ((0, 0), (0, padded - size))).ravel()
        keys, counts = np.unique(
            keys.view(f"{'>u' if size <= 8 else 'V'}{padded}"), return_counts=True
        )
        return PackedBits(keys.view(np.uint8).reshape(-1, padded)[:, :size], self.width), counts
