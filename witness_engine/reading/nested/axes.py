"""An array of counts as a table, with a column for each axis."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array
from witness_engine.reading.audit.zeros import without_unmeasured
from witness_engine.reading.durations import is_duration, is_plain_time, is_repeats, words
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.nested.records import column_names
from witness_engine.reading.nested.setting_names import setting_in
from witness_engine.reading.nested.shapes import Axis, Guess, guess_axes, role_of
from witness_engine.reading.nested.shots import as_array
from witness_engine.reading.nested.tree import FoundPart, Node, Rank, cell, is_single, path_name
from witness_engine.reading.parts import SAMPLED_ROWS, Part
from witness_engine.reading.refusals import TIME_TAGS, are_tags
from witness_engine.reading.remarks import is_efficiency
from witness_engine.reading.tables.headings import is_beside_counts

MAX_ENTRIES = 1_000_000
MAX_SLICES = 1_000

_LABELS = re.compile(
    r"(?i)label|order|name|bas[ie]s|setting|ax[ei]s|state|angle|deg|outcome|row|col|proj|pauli|bit"
)
_ANGLES = {"angle", "angles", "deg", "degrees", "alpha", "beta", "rad"}
_FIRST = {"row", "rows", "alice", "a", "alpha", "signal", "first"}
_SECOND = {"col", "cols", "column", "columns", "bob", "b", "beta", "idler", "second"}


def array_parts(node: Node, array: Array, options: ReadOptions) -> Iterator[FoundPart]:
    """One part for each experiment in the array. A matrix is also offered as rows and columns."""
    array = array.squeeze() + np.uint8(0)  # a boolean counts as a number
    name = path_name(node.path) or "array"
    if array.ndim == 1 and are_tags(node.heading, array[:SAMPLED_ROWS].astype(float)):
        raise InputError(TIME_TAGS)
    if array.size > MAX_ENTRIES or array.ndim > 16:
        raise InputError(
            f"{quoted(name)} has {array.size:,} entries on {array.ndim} axes. An array of counts "
            f"can have {MAX_ENTRIES:,} on 16."
        )
    headings = column_names(node, array.shape[1]) if array.ndim == 2 else []
    guess = guess_axes(_named_axes(node, array.shape), array, options.settings)
    if not headings or guess.axes[1].role not in ("", "slice"):
        yield from _slices(node, name, array, guess, options)
        name, headings = f"{name} (as columns)", []
    if (
        array.ndim == 2
        and array.shape[1] <= 32
        and (headings or guess.lacks or not guess.axes[0].role)
    ):
        columns = [list(map(cell, column)) for column in array.T.tolist()]
        blank = [""] * len(columns)
        part = Part(name=name, headings=headings or blank, columns=columns, remarks=node.remarks())
        yield FoundPart(part, Rank.UNKNOWN)


def _slices(
    node: Node, name: str, array: Array, guess: Guess, options: ReadOptions
) -> Iterator[FoundPart]:
    sliced = [n for n, axis in enumerate(guess.axes) if axis.role == "slice"]
    if np.prod([array.shape[n] for n in sliced]) > MAX_SLICES:
        raise InputError(f"{quoted(name)} holds more than the limit of {MAX_SLICES:,} experiments.")
    labels_of = [
        axis.labels or list(map(str, range(size)))
        for axis, size in zip(guess.axes, array.shape, strict=True)
    ]
    kept = {n: axis for n, axis in enumerate(guess.axes) if n not in sliced}
    grid = np.indices([array.shape[n] for n in kept]).reshape(len(kept), -1)
    labels = {
        f"axis {n}": np.array(labels_of[n], object)[positions].tolist()
        for n, positions in zip(kept, grid, strict=True)
    }
    heading = (
        node.heading if re.search(r"(?i)count|coinc|rate|correct|norm", node.heading) else "value"
    )
    roles = _roles(kept) | {"counts": heading}
    values = {heading: array}
    for role, other, stated in _beside(node, array.shape):
        values[other] = stated
        roles |= {role: other} if role else {}
    known = all(axis.role for axis in guess.axes)
    is_aside = bool(_role_beside(node.heading)) or is_beside_counts(node.heading)
    whole = bool((array == array.round()).all()) if array.dtype.kind == "f" else True
    rank = Rank.UNLABELLED if guess.lacks or guess.note else Rank.LABELLED
    by_bits = any(axis.role == "outcome" for axis in kept.values())
    for position in product(*(range(array.shape[n]) for n in sliced)):
        index = tuple(
            position[sliced.index(n)] if n in sliced else slice(None) for n in range(array.ndim)
        )
        which = (labels_of[n][at] for n, at in zip(sliced, position, strict=True))
        columns = labels | {
            k: list(map(cell, v[index].ravel().tolist())) for k, v in values.items()
        }
        part = Part(
            name=path_name((name, *which)) if sliced else name,
            headings=list(columns),
            columns=list(columns.values()),
            roles=roles if known else {"counts": heading},
            remarks=node.remarks(),
            bit_order=None if by_bits else "left",
            notes=(guess.note,) * bool(guess.note),
        )
        ranked = Rank.UNKNOWN if is_aside or not known else rank if whole else Rank.FRACTIONS
        yield FoundPart(without_unmeasured(part, options), ranked, guess.lacks, guess.suggested)


def _roles(axes: dict[int, Axis]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for number, axis in axes.items():
        stem = {"party": "party", "level": "outcome"}.get(axis.role)
        place = sum(other.role == axis.role for n, other in axes.items() if n < number)
        roles[f"{stem}{place}" if stem else axis.role] = f"axis {number}"
    return roles


def _beside(node: Node, shape: tuple[int, ...]) -> Iterator[tuple[str, str, Array]]:
    """The recording times and efficiencies that are saved beside the counts, in their shape.

    What only may be a time comes with no role, and is asked about like any such column.
    """
    for other in _neighbours(node):
        name = other.heading
        role = _role_beside(name)
        repeats = is_repeats(name) and not is_repeats(node.heading)
        if not (role or repeats or is_plain_time(name) or words(name) == ["t"]):
            continue
        stated = np.array(other.value, object).squeeze()  # a cell may be text, such as `2 min`
        if not all(map(is_single, stated.flat)) or len(set(stated.flat)) < 2:
            continue
        if stated.ndim == 1 and shape.count(stated.size) == 1:
            stated = stated.reshape([size if size == stated.size else 1 for size in shape])
        elif stated.shape != shape:
            if not role and not is_plain_time(name):
                continue
            raise InputError(
                f"{quoted(name)} varies, but its shape does not show which count each entry "
                f"belongs to. Save it in the shape of the counts, {' × '.join(map(str, shape))}."
            )
        yield role, name, np.broadcast_to(stated, shape)


def _role_beside(name: str) -> str:
    if is_duration(name) or words(name) in (["time"], ["times"]):
        return "seconds"
    return "efficiency" if is_efficiency(name) or "efficienc" in name.lower() else ""


def _neighbours(node: Node) -> Iterator[Node]:
    """A dataset's attributes, and then what stands beside it."""
    for place in (node, node.parent) if node.key == "" and node.parent else (node,):
        if place.parent and isinstance(place.parent.value, dict):
            for other in islice(place.parent.children(), 100):
                own = other.value.get("") if isinstance(other.value, dict) else other.value
                if other.key != place.key and not (isinstance(own, dict) or is_single(own)):
                    yield replace(other, value=own)


def _named_axes(node: Node, shape: tuple[int, ...]) -> list[Axis]:
    """Labels come from the lists beside the array that are as long as an axis."""
    lists: dict[int, list[tuple[str, Axis]]] = {size: [] for size in shape}
    for other in _neighbours(node):
        size = len(other.value) if isinstance(other.value, list) else other.value.size
        if size in lists and (axis := _axis_of(str(other.key), other.value, size)):
            lists[size].append((str(other.key), axis))
    axes = [Axis()] * len(shape)
    for size, named in lists.items():
        places = [n for n in range(len(shape)) if shape[n] == size]
        named = [entry for entry in named if entry[1].role != "slice"] or named[:1]
        chosen = [axis for _, axis in sorted(named, key=lambda entry: _axis_key(entry[0]))]
        if len(set(map(repr, chosen))) == 1 and (chosen[0].role == "party" or len(places) == 1):
            chosen = chosen[:1] * len(places)
        elif len({_axis_key(name) for name, _ in named}) < len(named) or len(chosen) != len(places):
            if len(places) == 2 and [axis.role for axis in chosen] == ["setting"]:
                places = places[:1]  # as many settings as outcomes
            elif named and named[0][1].role != "slice":
                raise InputError(
                    f"It is not clear which axis {quoted(named[0][0])} labels. Name such lists "
                    "rows and columns, or number them by their axes."
                )
            else:
                continue
        for place, axis in zip(places, chosen, strict=True):
            axes[place] = axis
    return axes


def _axis_key(name: str) -> int:
    """Which of several axes a list's name points to."""
    named = set(words(name))
    numbers = [int(word[:3]) for word in named if word.isdecimal()]
    return min(numbers) if numbers else -2 if named & _FIRST else -1 if named & _SECOND else 1000


def _axis_of(name: str, values: list[object] | Array, size: int) -> Axis | None:
    if (numbers := as_array(values)) is not None:
        named = set(words(name))
        if numbers.size != size or not named & _ANGLES:
            return None
        degrees = np.degrees(numbers) if "rad" in named else numbers
        if not named & {"deg", "degrees", "rad"} and np.abs(numbers).max() <= 2 * np.pi:
            raise InputError(
                f"The angles in {quoted(name)} have no unit. Add deg or rad to its name."
            )
        return Axis("party", [f"{angle:.12g}°" for angle in degrees.ravel().tolist()])
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        return None
    texts = [str(value).strip() for value in values]
    role = role_of(texts)
    if role == "setting":
        texts = [(setting_in(text) or text).removeprefix("s") for text in texts]
    return Axis(role, texts) if role != "slice" or _LABELS.search(name) else None
