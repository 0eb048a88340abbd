"""MATLAB's .mat files up to version 7, as dictionaries, lists and arrays.

SciPy's reader unpacks and allocates on the file's word, so the limits could not be held with it.
Objects, functions and sparse matrices are passed over.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.io.documents import check_nesting
from witness_engine.numerics.linalg import Array

MAX_ARRAYS = 20_000
MAX_ARRAY_BYTES = 256 * 2**20

_HEADER = 128
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_TYPES |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}

_Element = tuple[int, memoryview]


class ArrayLimits:
    """What is left of the limits on the arrays of one file."""

    def __init__(self) -> None:
        self.arrays, self.bytes = MAX_ARRAYS, MAX_ARRAY_BYTES

    def spend(self, size: int, arrays: int = 1) -> None:
        self.arrays -= arrays
        self.bytes -= size
        if self.arrays < 0:
            raise InputError(f"The file holds more than the limit of {MAX_ARRAYS:,} arrays.")
        if self.bytes < 0:
            raise InputError(
                f"The arrays unpack to more than the limit of {MAX_ARRAY_BYTES >> 20} MB."
            )


def load_mat(content: bytes) -> dict[str, Any]:
    """The variables by name."""
    try:
        reader = _Reader({b"IM": "<", b"MI": ">"}[content[_HEADER - 2 : _HEADER]])
        variables = map(reader.unpacked, reader.elements(memoryview(content)[_HEADER:]))
        named = (reader.matrix(variable, 1) for variable in variables)
        return {name: value for name, value in named if name and value is not None}
    except InputError:
        raise
    except (KeyError, IndexError, ValueError, OverflowError, struct.error, zlib.error):
        raise InputError("The MATLAB file is cut off or damaged.") from None


def from_cells(cells: list[Any], shape: tuple[int, ...]) -> Any:
    """Cells in MATLAB's order. Single values make a list or rows, and others go by `{index}`."""
    if all(isinstance(cell, str) or _is_one_number(cell) for cell in cells):
        values = [cell if isinstance(cell, str) else cell.item() for cell in cells]
        return np.array(values, object).reshape(shape, order="F").squeeze().tolist()
    return {f"{{{index}}}": cell for index, cell in enumerate(cells, 1)}


def from_characters(codes: Array) -> str | list[str]:
    """A matrix of characters has a text in each row."""
    rows = codes.reshape(len(codes), -1).astype("<u4") if codes.size else ()
    texts = [row.tobytes().decode("utf-32-le", "replace").rstrip(" \0") for row in rows]
    return texts if len(texts) > 1 else "".join(texts)


class _Reader:
    def __init__(self, order: str) -> None:
        self.order = order
        self.budget = ArrayLimits()

    def elements(self, content: memoryview) -> Iterator[_Element]:
        position = 0
        while position < len(content):
            kind, size = struct.unpack_from(self.order + "II", content, position)
            if kind >> 16:  # four bytes or fewer share eight with their tag
                kind, size, start, step = kind & 0xFFFF, kind >> 16, position + 4, 8
            else:
                start, step = position + 8, 8 + size + (-size % 8 if kind != _COMPRESSED else 0)
            if start + size > len(content):
                raise ValueError("cut off")
            yield kind, content[start : start + size]
            position += step

    def unpacked(self, element: _Element) -> _Element:
        kind, content = element
        if kind != _COMPRESSED:
            return element
        _, size = struct.unpack(self.order + "II", zlib.decompressobj().decompress(content, 8))
        self.budget.spend(size, 0)
        inflater = zlib.decompressobj()
        whole = inflater.decompress(content, size + 16)
        if not inflater.eof:
            raise ValueError("not of the stated size")
        return next(self.elements(memoryview(whole)))

    def matrix(self, element: _Element, depth: int) -> tuple[str, Any]:
        check_nesting(depth)
        self.budget.spend(0)
        if element[0] != _MATRIX:
            raise ValueError("not a matrix")
        if not element[1]:
            return "", None
        fields = self.elements(element[1])
        flags = int(self._numbers(_next(fields))[0])
        if (kind := flags & 0xFF) not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return "", None
        shape = tuple(map(int, self._numbers(_next(fields))[:64]))
        name = _text(_next(fields)[1])
        if min(shape) <= 0:
            return name, None
        if kind == _CELL:
            cells = [self.matrix(_next(fields), depth + 1)[1] for _ in range(math.prod(shape))]
            return name, from_cells(cells, shape)
        if kind == _STRUCT:
            return name, self._records(fields, math.prod(shape), depth)
        values = self._numbers(_next(fields))
        if kind == _CHAR and not values.size:  # MATLAB may give an empty text a shape
            return name, ""
        values = values.reshape(shape, order="F")
        if kind == _CHAR:
            self.budget.spend(4 * values.size, len(values))
            return name, from_characters(values)
        if flags & _COMPLEX_FLAG:
            self.budget.spend(16 * values.size, 0)
            return name, values + 1j * self._numbers(_next(fields)).reshape(shape, order="F")
        return name, values

    def _records(self, fields: Iterator[_Element], count: int, depth: int) -> Any:
        width, packed = int(self._numbers(_next(fields))[0]), _next(fields)[1]
        starts = range(0, len(packed), width)
        self.budget.spend(0, count + len(starts))
        names = [_text(packed[start : start + width]) for start in starts]
        records = [
            {name: self.matrix(_next(fields), depth + 1)[1] for name in names} for _ in range(count)
        ]
        return records if count > 1 else records[0]

    def _numbers(self, element: _Element) -> Array:
        kind, content = element
        if kind == _UTF8:
            return np.frombuffer(str(content, "utf-8", "replace").encode("utf-32-le"), "<u4")
        return np.frombuffer(content, self.order + _TYPES[kind])


def _is_one_number(cell: object) -> bool:
    return isinstance(cell, np.ndarray) and cell.size == 1 and cell.dtype.kind != "c"


def _next(fields: Iterator[_Element]) -> _Element:
    if (element := next(fields, None)) is None:
        raise ValueError("cut off")
    return element


def _text(content: memoryview) -> str:
    return bytes(content[:256]).split(b"\0")[0].decode("ascii", "replace")
