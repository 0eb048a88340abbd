"""The ways in which M axes can be laid out so that a group maps them onto each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.linalg import Array

_SAME_AXIS = 1e-7


@dataclass(frozen=True)
class Orbit:
    """`size` axes that are images of one. An angle of None is free."""

    size: int
    polar: float | None
    azimuth: float | None


def layouts(settings: int, order: int, real: bool) -> list[tuple[Orbit, ...]]:
    """Every choice of orbits with this many axes in all, those of fewest orbits first."""
    single, repeatable = _kinds(order, real)

    def choices(left: int, kinds: list[Orbit]) -> Iterator[tuple[Orbit, ...]]:
        if not left:
            yield ()
        elif kinds:
            kind, most = kinds[0], left // kinds[0].size
            for count in range(min(most, 1) if kind in single else most, -1, -1):
                for rest in choices(left - count * kind.size, kinds[1:]):
                    yield (kind,) * count + rest

    return sorted(choices(settings, single + repeatable), key=len)


def _kinds(order: int, real: bool) -> tuple[list[Orbit], list[Orbit]]:
    """The orbits that cannot move, and those that can. An axis and its opposite are one."""
    equator, half_step, even = np.pi / 2, np.pi / order, order % 2 == 0
    pole = [Orbit(1, 0, 0)] if order > 1 else []
    if not real:
        return pole, [Orbit(order, None, None)] + [Orbit(order // 2, equator, None)] * even
    cones = [Orbit(2 * order, None, None), Orbit(order, None, 0)]
    if not even:
        return [*pole, Orbit(order, equator, half_step / 2)], cones
    flat = [Orbit(order // 2, equator, azimuth) for azimuth in (0, half_step)]
    return pole + flat, [*cones, Orbit(order, None, half_step), Orbit(order, equator, None)]


def images(angles: Array, weights: Array, order: int, real: bool) -> list[tuple[Array, Array]]:
    """The distinct axes of one orbit, each with its share of the weights."""
    polar, azimuth = angles
    turns = 2 * np.pi / order * np.arange(order)
    azimuths = np.concatenate([turns + azimuth, turns - azimuth]) if real else turns + azimuth
    found: list[tuple[Array, Array]] = []
    for turned in azimuths:
        image, share = np.array([polar, turned]), weights / len(azimuths)
        for known, total in found:
            if sign := alignment(known, image):
                total += share if sign > 0 else share[::-1]
                break
        else:
            found.append((image, share))
    return found


def alignment(first: Array, second: Array) -> int:
    """1 if two pairs of angles point the same way, −1 if opposite ways, and else 0."""
    one, other = _direction(*first), _direction(*second)
    if math.dist(one, other) < _SAME_AXIS:
        return 1
    return -1 if math.dist(one, [-part for part in other]) < _SAME_AXIS else 0


def _direction(polar: float, azimuth: float) -> tuple[float, float, float]:
    across = math.sin(polar)
    return across * math.cos(azimuth), across * math.sin(azimuth), math.cos(polar)
