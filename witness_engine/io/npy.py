"""NumPy's .npy format, read without trusting it."""

import io
import math
import warnings

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array

NPY_MAGIC = b"\x93NUMPY"


def load_npy(content: bytes) -> Array:
    """A read-only view of the bytes. Nothing is allocated on the header's word, or unpickled."""
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = np.lib.format.read_magic(stream)
            header = getattr(np.lib.format, f"read_array_header_{min(major, 2)}_0")(stream)
    except Exception:  # NumPy lets through whatever Python's tokenizer raises
        raise InputError("The .npy header is damaged.") from None
    shape, fortran_order, dtype = header
    if dtype.hasobject:
        raise InputError(
            "The array holds Python objects, which are never loaded. Save numbers, or save a "
            "dictionary as JSON."
        )
    size = math.prod(shape)
    if size * dtype.itemsize > len(content) - stream.tell():
        raise InputError("The .npy file is cut off.")
    try:
        flat = np.frombuffer(content, dtype, size, stream.tell())
        return flat.reshape(shape, order="F" if fortran_order else "C")
    except (ValueError, OverflowError):
        raise InputError("The .npy header is damaged.") from None
