"""The columns that have no role. Each is put to use, asked about, or named as left out."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.notes import Note, left_out, question
from witness_engine.numerics.linalg import Array
from witness_engine.reading.durations import is_duration, is_repeats, words
from witness_engine.reading.lab_files import ReadOptions, first_few
from witness_engine.reading.parts import SAMPLED_ROWS, Part
from witness_engine.reading.remarks import is_efficiency, is_taken_off, says_raw
from witness_engine.reading.tables import headings as head

_MOST_COMPARED, _LEAST_COMPARED = 32, 20
_SINGLES = re.compile(r"singles?\b.*|.*\bsingles?|s ?[12ab]|n ?[ab]|counts ?[ab]")
_ABOUT_A_COLUMN = {"err", "error", "sem", "std", "sigma", "uncertainty", "sum", "total", "ratio"}
_NUMBERS_A_REPEAT = {"run", "trial", "sweep", "scan", "cycle", "pass", "date", "day", "timestamp"}
_NUMBERS_A_REPEAT |= {"job", "batch", "shots", "seed", "iteration", "index"}


def rows_where(part: Part, options: ReadOptions) -> Part:
    """The rows that the user chose by their cells."""
    for name, wanted in options.where:
        if (column := part.find(name)) is None:
            raise InputError(f"There is no column {quoted(name)}. The file has {part.described()}.")
        cells, number = part.columns[column], part.number(wanted)
        same = {c for c in set(cells) if c == wanted or None is not number == part.number(c)}
        if not same:
            held = first_few(map(quoted, part.levels(cells)), 12)
            raise InputError(f"No row has {quoted(wanted)} in {quoted(name)}. There are {held}.")
        rows = [row for row, cell in enumerate(cells) if cell in same]
        others = f"{part.size - len(rows):,} rows whose {quoted(name)} is not {quoted(wanted)}."
        part = part.keeping(rows, left_out(others, "as chosen", "info"))
    return part


def raw_and_background(part: Part, net: int) -> tuple[int, int] | None:
    """Two other columns whose difference this one is, though it may be rounded or clipped at 0."""
    numeric = [c for c in range(len(part.columns)) if c != net and part.is_numeric(c)]
    if len(numeric) < 2 or part.size < 4:
        return None
    top = part.keeping(range(min(part.size, SAMPLED_ROWS)))
    own, values = top.numbers(net), {c: top.numbers(c) for c in numeric[:_MOST_COMPARED]}
    if not (own > _LEAST_COMPARED).any():  # rounding would hide any difference
        return None
    for raw, whole in values.items():
        if not (whole - own > 1).any():
            continue
        for less, taken in values.items():
            is_a_sum = {"total", "sum", "shots"} & set(words(part.headings[raw]))
            is_port = is_a_sum and not is_taken_off(part.headings[less])
            if not is_port and (np.abs(np.maximum(whole - taken, 0) - own.clip(0)) <= 1).all():
                return raw, less
    return None


def raw_column(part: Part, proposed: int) -> int:
    """The column before a background was taken off, if the headings say that one was."""
    if (found := raw_and_background(part, proposed)) is None:
        return proposed
    raw, less = found
    return raw if says_raw(part.headings[raw]) or is_taken_off(part.headings[less]) else proposed


def signs_of_subtraction(part: Part, counted: Sequence[int]) -> Iterator[str]:
    for net in counted[:_MOST_COMPARED]:
        if (found := raw_and_background(part, net)) and not set(found) & set(counted):
            own, raw, less = (quoted(part.names[column]) for column in (net, *found))
            yield f"{own} is {raw} less {less}"
            return


def singles_columns(part: Part, free: Sequence[int], seconds: Array | None) -> dict[int, Array]:
    """The singles of each row, as counts."""
    found = {}
    for column in free:
        heading = part.headings[column]
        named = words(re.sub(r"[(\[].*?[)\]]", "", heading))
        if _SINGLES.fullmatch(" ".join(named)) and not _ABOUT_A_COLUMN & set(named):
            values = part.numbers(column)
            if (values >= 0).all():
                is_rate = head.is_rate(heading) and seconds is not None
                found[column] = values * (seconds if is_rate else 1)
    return found if len(found) > 1 else {}


def about_other_columns(
    part: Part, free: Sequence[int], labels: Sequence[str], options: ReadOptions
) -> Iterator[Note]:
    """A question if one of them tells repeated rows apart, and the names of them all."""
    chosen = {part.find(name) for name, _ in options.where}
    free = [c for c in free if c not in chosen and not is_efficiency(part.headings[c])]
    if free and not options.pool and len(set(labels)) < len(labels):
        for column in (c for c in free if _is_a_parameter(part, c, labels)):
            name, values = part.names[column], part.levels(part.columns[column])
            yield question(
                f"The column {quoted(name)} tells rows apart ({first_few(map(quoted, values))}), "
                f"so they may be of different experiments. Take only the rows where "
                f"{name}={values[0]}, or another value, or else pool them.",
                "pool",
            )
            break
    if free:
        names = first_few((quoted(part.names[column]) for column in free), 8)
        yield left_out(f"the column{'s' * (len(free) > 1)} {names}.", "having no role", "info")


def _is_a_parameter(part: Part, column: int, labels: Sequence[str]) -> bool:
    """What was set holds for a whole round of the projectors, unlike what was read off a meter."""
    heading, cells = part.headings[column], part.columns[column]
    if _NUMBERS_A_REPEAT & set(words(heading)) or is_repeats(heading) or is_duration(heading):
        return False
    pairs = Counter(zip(cells, labels, strict=True))
    rounds = defaultdict(list)
    for (value, _), times in pairs.items():
        rounds[value].append(times)
    is_even = all(len(times) > 1 and len(set(times)) == 1 for times in rounds.values())
    return is_even and len(pairs) > len(set(labels))
