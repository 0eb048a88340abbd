"""A Hermitian matrix X as the real matrix Re X + Im X, which halves the work and keeps Tr(XY)."""

from typing import Any


def packed(hermitian: Any) -> Any:
    return hermitian.real + hermitian.imag


def unpacked(square: Any, transposed: Any) -> Any:
    """The Hermitian matrix, from the packed one and its transpose. It works on tensors too."""
    return (0.5 + 0.5j) * square + (0.5 - 0.5j) * transposed
