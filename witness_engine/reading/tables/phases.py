"""Analysis phases. The phase φ is the axis `90@φ`."""

import math
from collections.abc import Sequence

from witness_engine.counts.projectors import PHASES, angle_in
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import Note, question
from witness_engine.reading.durations import words
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.parts import Part
from witness_engine.states.axes import axis_at, named_axes

_PHASE = {"phase", "phases", "phi", "φ", "ϕ", "phia", "phib"}


def is_phase(heading: str) -> bool:
    named = set(words(heading))
    return bool(named & _PHASE) and not named & {"pump", "err", "error"}


def phase_axes(part: Part, cells: Sequence[str], heading: str, options: ReadOptions) -> list[str]:
    """One axis for all parties, a cell. A cell such as `Z` names its own."""
    angles = {cell: angle_in(cell, part.number) for cell in set(cells) if not named_axes(cell)}
    known = {cell: angle for cell, angle in angles.items() if angle is not None}
    if bad := angles.keys() - known.keys():
        raise InputError(f"{quoted(min(bad))} in {quoted(heading)} is neither a phase nor an axis.")
    named = {*words(heading), *words(cells[0])}
    in_radians = options.angles in ("phase-radians", "radians") or bool(named & {"rad", "radians"})
    has_unit = in_radians or options.angles or named & {"deg", "degrees", "°"}
    if not has_unit and 0 < max(map(abs, known.values()), default=0) <= 4 * math.pi + 0.01:
        raise AmbiguousInputError(
            f"The phases in {quoted(heading)} have no unit, and are small enough to be radians.",
            option="angles",
            choices=tuple(PHASES),
        )
    axes = {cell: axis_at(90, math.degrees(a) if in_radians else a) for cell, a in known.items()}
    return [axes.get(cell, cell) for cell in cells]


def about_phases(headings: Sequence[str], options: ReadOptions) -> tuple[Note, ...]:
    """A question if angles that were read as a polariser's are headed like phases."""
    if options.angles or not (named := list(filter(is_phase, headings))):
        return ()
    asked = (
        f"{quoted(named[0])} could be an interferometer's phase, or a polariser's angle. Say what "
        "the angles are: phase, phase-radians or polariser."
    )
    return (question(asked, "angles"),)
