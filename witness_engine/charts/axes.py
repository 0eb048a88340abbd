"""The axes of a witness on Bloch spheres."""

from typing import Any

import altair as alt
import numpy as np

from witness_engine.charts.theme import BLUE, GREY
from witness_engine.numerics.linalg import Array
from witness_engine.states.bloch import bloch_vector
from witness_engine.witness.instructions import parties_alike
from witness_engine.witness.record import Witness

SPHERE_SIDE = 230
_MOST_LABELS = 16
_EDGE, _DOT, _LETTER = 1.3, 0.1, 0.09  # in radii: half the picture, a dot, a letter's width
_ABOVE, _AROUND = np.radians(20), np.radians(35)
# Rows: to the right, upwards, and towards the viewer.
_VIEW = np.array(
    [
        [-np.sin(_AROUND), np.cos(_AROUND), 0],
        [-np.sin(_ABOVE) * np.cos(_AROUND), -np.sin(_ABOVE) * np.sin(_AROUND), np.cos(_ABOVE)],
        [np.cos(_ABOVE) * np.cos(_AROUND), np.cos(_ABOVE) * np.sin(_AROUND), np.sin(_ABOVE)],
    ]
)
_GUIDE_ENDS = {"X": 1.85, "Y": 1.4, "Z": 1.3}  # far enough for each letter to clear the outline


def axes_charts(witness: Witness) -> dict[str, alt.LayerChart]:
    """A sphere for each qubit, by its title. Qubits with the same axes share one."""
    return {
        title: _sphere([bloch_vector(setting.bases[party]) for setting in witness.settings])
        for title, party in parties_alike(witness).items()
        if witness.dims[party] == 2
    }


def _sphere(tips: list[Array]) -> alt.LayerChart:
    """A numbered ray for each setting, towards its outcome 0. Those on the far side are dashed."""
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    guides, letters = {"outline": circle @ _VIEW, "equator": circle}, []
    for (name, end), axis in zip(_GUIDE_ENDS.items(), np.eye(3), strict=True):
        guides[name] = np.outer([-1, end - 0.2], axis)
        letters.append(_row(end * axis, label=name))
    lines = [_row(p, guide=name, step=n) for name in guides for n, p in enumerate(guides[name])]
    ends = [_row(tip, setting=str(index)) for index, tip in enumerate(tips)]
    rays = _placed(ends)
    dashes = alt.condition("datum.near", alt.value([1, 0]), alt.value([4, 3]))
    layers = [
        _placed(lines)
        .mark_line(color=GREY, strokeWidth=1)
        .encode(detail="guide:N", order="step:Q"),
        _placed(letters).mark_text(fontStyle="italic").encode(text="label:N"),
        rays.mark_rule(color=BLUE, strokeWidth=2.5).encode(
            x2=alt.datum(0), y2=alt.datum(0), strokeDash=dashes
        ),
        rays.mark_point(color=BLUE, opacity=1).encode(tooltip="setting:N"),
    ]
    if len(groups := _overlapping(ends)) <= _MOST_LABELS:
        numbers = _placed(_labels(groups, letters)).mark_text(fontWeight="bold", fontSize=17)
        layers.append(numbers.encode(text="setting:N"))
    edges = dict.fromkeys(("left", "right", "top", "bottom"), 4)  # unequal ones squash the sphere
    sphere = alt.LayerChart(layer=layers, width=SPHERE_SIDE, height=SPHERE_SIDE, padding=edges)
    return sphere.configure_view(stroke=None)


def _row(point: Array, **fields: object) -> dict[str, Any]:
    right, up, near = (_VIEW @ point).round(4).tolist()
    return {**fields, "right": right, "up": up, "near": near >= 0}


def _at(row: dict[str, Any]) -> complex:
    return complex(row["right"], row["up"])


def _overlapping(ends: list[dict[str, Any]]) -> dict[complex, list[str]]:
    """The settings at each place. Those whose dots overlap in the picture share one."""
    groups: dict[complex, list[str]] = {}
    for end in ends:
        place = next((at for at in groups if abs(at - _at(end)) < _DOT), _at(end))
        groups.setdefault(place, []).append(end["setting"])
    return groups


def _labels(
    groups: dict[complex, list[str]], letters: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Each stands beside its dot, where it is furthest from the rays and the other text."""
    taken = [*np.outer(list(groups), np.linspace(0, 1, 12)).flat, *map(_at, letters)]
    turns, labels = np.exp(2j * np.pi * np.arange(16) / 16), []
    for dot, settings in groups.items():
        text = ",".join(settings)
        span = _LETTER * (np.arange(len(text)) - (len(text) - 1) / 2)
        places = dot + 2 * _DOT * turns + span[-1] * turns.real
        room = abs(_EDGE - _DOT - span[-1])
        places = places.real.clip(-room, room) + 1j * places.imag
        at = max(places, key=lambda at: np.abs(np.subtract.outer(at + span, taken)).min())
        taken += [*(at + span)]
        labels.append({"setting": text, "right": round(at.real, 4), "up": round(at.imag, 4)})
    return labels


def _placed(rows: list[dict[str, Any]]) -> alt.Chart:
    scale = alt.Scale(domain=[-_EDGE, _EDGE], nice=False)
    return alt.Chart({"values": rows}).encode(
        x=alt.X("right:Q", scale=scale, axis=None), y=alt.Y("up:Q", scale=scale, axis=None)
    )
