"""A qubit's basis as an axis of the Bloch sphere."""

import math

import numpy as np

from witness_engine.numerics.linalg import Array


def axis_basis(polar: float, azimuth: float) -> Array:
    """The basis whose outcome 0 points along these Bloch angles, in radians."""
    cos, sin, phase = math.cos(polar / 2), math.sin(polar / 2), np.exp(1j * azimuth)
    return np.array([[cos, -sin], [phase * sin, phase * cos]])


def axis_angles(basis: Array) -> tuple[float, float]:
    """The polar angle and the azimuth of a basis's outcome 0."""
    zero, one = basis[:, 0]
    return 2 * math.atan2(abs(one), abs(zero)), float(np.angle(one * zero.conjugate()))


def bloch_vector(basis: Array) -> Array:
    """The x, y and z of a basis's outcome 0."""
    zero, one = basis[:, 0]
    across = 2 * one * zero.conjugate()
    return np.array([across.real, across.imag, abs(zero) ** 2 - abs(one) ** 2])
