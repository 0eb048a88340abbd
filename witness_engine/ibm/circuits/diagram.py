"""A circuit as plain data, and its picture. Neither needs Qiskit, so a saved run opens quickly."""

from dataclasses import dataclass
from html import escape

from witness_engine.charts.theme import BLUE, GREY, ORANGE

_ROW, _GAP, _MARGIN, _LETTER = 30, 10, 52, 8
_INK = "#1C1F26"
_FILLS = {"gate": "#D9ECF8", "stage": "#FDF0D2"}
_EDGES = {"gate": BLUE, "stage": ORANGE}


@dataclass(frozen=True, kw_only=True)
class DiagramStep:
    """A box over the `wires`. A `stage` is no gate, and the measurement is the last of them."""

    label: str
    wires: tuple[int, ...]
    controls: tuple[int, ...] = ()
    stage: bool = False


@dataclass(frozen=True, kw_only=True)
class Diagram:
    """`qubits` has the device's qubit on which each wire starts."""

    qubits: tuple[int, ...]
    steps: tuple[DiagramStep, ...]

    def svg(self) -> str:
        """On a white card, so that it reads the same on any page."""
        ends = [_MARGIN] * len(self.qubits)
        shapes = []
        for step in self.steps:
            touched = (*step.wires, *step.controls)
            span = range(min(touched), max(touched) + 1)
            left = max(ends[wire] for wire in span) + _GAP
            width = 16 if _is_dot(step) else _LETTER * len(step.label) + 16
            shapes.append(_drawn(step, left, width, span))
            ends[span.start : span.stop] = [left + width] * len(span)
        width, height = max(ends) + 2 * _GAP, _ROW * (len(ends) + 1)
        wires = (
            _text(_MARGIN / 2, _y(wire), f"q{qubit}")
            + f'<path d="M{_MARGIN} {_y(wire)}H{max(ends)}" stroke="{GREY}"/>'
            for wire, qubit in enumerate(self.qubits)
        )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="14" '
            f'text-anchor="middle" stroke-width="1.5"><rect width="{width}" height="{height}" '
            f'rx="8" fill="white"/>{"".join([*wires, *shapes])}</svg>'
        )


def _is_dot(step: DiagramStep) -> bool:
    return bool(step.controls) and step.label in ("X", "Z")


def _drawn(step: DiagramStep, left: int, width: int, span: range) -> str:
    x, kind = left + width / 2, "stage" if step.stage else "gate"
    top, bottom = _y(min(step.wires)), _y(max(step.wires))
    dots = [*step.controls, *(step.wires if _is_dot(step) and step.label == "Z" else ())]
    parts = [f'<path d="M{x} {_y(span[0])}V{_y(span[-1])}" stroke="{BLUE}"/>']
    parts += [f'<circle cx="{x}" cy="{_y(wire)}" r="4.5" fill="{BLUE}"/>' for wire in dots]
    if not _is_dot(step):
        # A gate on wires that lie apart gets a box on each, and none on those between.
        apart = max(step.wires) - min(step.wires) >= len(step.wires)
        for first, last in [(_y(w), _y(w)) for w in step.wires] if apart else [(top, bottom)]:
            parts.append(
                f'<rect x="{left}" y="{first - 12}" width="{width}" height="{last - first + 24}" '
                f'rx="4" fill="{_FILLS[kind]}" stroke="{_EDGES[kind]}"/>'
                + _text(x, (first + last) / 2, step.label)
            )
    elif step.label == "X":
        parts.append(
            f'<circle cx="{x}" cy="{top}" r="8" fill="white" stroke="{BLUE}"/>'
            f'<path d="M{x - 8} {top}h16M{x} {top - 8}v16" stroke="{BLUE}"/>'
        )
    return "".join(parts)


def _y(wire: int) -> int:
    return _ROW * (wire + 1)


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x}" y="{y + 5}" fill="{_INK}">{escape(text)}</text>'
