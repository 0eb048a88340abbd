"""What a column's heading says: its role and its unit."""

import re
from collections.abc import Sequence

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.reading.durations import words as words
from witness_engine.reading.lab_files import PICOSECONDS, first_few
from witness_engine.reading.parts import distinct as distinct
from witness_engine.reading.remarks import is_efficiency, is_processed

_UNIT_WORDS = {"femto": "fs", "pico": "ps", "nano": "ns", "micro": "us", "milli": "ms", "": "s"}
_INDEX = {"bin", "bins", "index", "channel", "no", "number", "n", "i", "idx", "row"}
_TAKEN_OFF = {"acc", "accidental", "accidentals", "dark", "background", "random", "randoms"}
_BESIDE_COUNTS = {
    *("err", "error", "sem", "std", "sigma", "uncertainty", "window", "fit", "single", "singles"),
    *("signal", "idler", "expected", "theory", "time"),
}


def time_unit(text: str) -> str | None:
    """The one unit of time that the text names. `counts/s` names a rate, not a time."""
    if is_rate(text):
        return None
    found = {word for word in words(text) if word in PICOSECONDS}
    for word in words(text):
        if match := re.fullmatch(r"([a-z]*?)sec(?:onds?|s)?", word):
            found.add(_UNIT_WORDS.get(match[1], f"{match[1]}s"))
    found &= PICOSECONDS.keys()
    return found.pop() if len(found) == 1 else None


def is_time(heading: str) -> bool:
    if re.match(r"(?i)s\d+(_\d|$)|[HVDARL]{2,}[\W_]+\d", heading):  # s1, s0_01, or HV (10 s)
        return False
    named = {"time", "times", "delay", "delays", "tau", "τ", "δt", "dt", "t", "lag", "zeit"}
    counted = re.search(r"(?i)count|coinc|hist|\bg\W?2", heading)
    return not counted and bool(named & set(words(heading)) or time_unit(heading))


def is_index(heading: str) -> bool:
    return set(words(heading)) <= _INDEX


def is_rate(heading: str) -> bool:
    return bool({"rate", "rates"} & set(words(heading))) or has_rate_unit(heading)


def has_rate_unit(heading: str) -> bool:
    return bool(
        {"hz", "khz", "cps", "kcps"} & set(words(heading))
        or re.search(r"(?i)(counts?|cts|coinc\w*|1)[ (\[_]*(/|per)[ _]*s(ec(ond)?)?\b", heading)
    )


def is_coincidences(heading: str) -> bool:
    return bool(re.search(r"(?i)co[iï]nc|koinz|^(ccs?|n_?cc?|coins?)(?![a-z\d])", heading))


def find_column(headings: Sequence[str], wanted: str) -> int:
    """The column that the user named, in any letter case and spacing."""
    exact = [index for index, heading in enumerate(headings) if heading == wanted]
    found = exact or [i for i, heading in enumerate(headings) if words(heading) == words(wanted)]
    if len(found) != 1:
        listed = first_few(map(quoted, headings), 30)
        many = "more than one" if found else "no"
        raise InputError(f"There is {many} column of numbers named {quoted(wanted)} in: {listed}.")
    return found[0]


def counts_column(headings: Sequence[str], wanted: str | None) -> int:
    """The column of raw coincidences: the one chosen, the only one, or the only one so named."""
    if wanted is not None:
        return find_column(headings, wanted)
    if (found := likely_counts(headings)) is not None:
        return found
    raise counts_question(headings)


def counts_question(headings: Sequence[str]) -> AmbiguousInputError:
    return AmbiguousInputError(
        "It is not clear which column holds the raw coincidences.",
        option="counts_column",
        choices=headings,
    )


def likely_counts(headings: Sequence[str]) -> int | None:
    """Raw coincidences come before processed ones, and those before any other counts."""
    possible = [i for i, heading in enumerate(headings) if not is_beside_counts(heading)]
    coincidences = [i for i in possible if is_coincidences(headings[i])]
    bare = {i: "".join(words(headings[i])) for i in possible}
    # CountsAB stands beside CountsA and CountsB, and N beside NA and NB.
    joint = [
        i
        for i, name in bare.items()
        if {name[:-1], name[:-2] + name[-1:]} <= set(bare.values()) - {name}
        or {name + "a", name + "b"} <= set(bare.values())
        if re.search(r"(ab|12|01)$|^n$", name)
    ]
    counts = [i for i in possible if is_counts(headings[i])]
    for found in (coincidences, joint, counts, possible):
        found = [i for i in found if is_raw(headings[i])] or found
        if found:
            return found[0] if len(found) == 1 else None
    return None


def is_counts(heading: str) -> bool:
    first = [word for word in words(heading) if word != "raw"][:1]
    return (
        is_coincidences(heading)
        or first in (["counts"], ["count"])
        or words(heading) == ["n"]
        or heading.startswith("N(")
    )


def is_beside_counts(heading: str) -> bool:
    """Singles, accidentals, errors and their like: never the coincidences themselves."""
    named = set(words(heading))
    if is_processed(heading) and (is_coincidences(heading) or "counts" in named):
        named -= _TAKEN_OFF
    singles = re.fullmatch(r"(?i)s_?[\dab]", heading)
    return bool(singles or named & (_BESIDE_COUNTS | _TAKEN_OFF)) or is_efficiency(heading)


def is_raw(heading: str) -> bool:
    return not is_processed(heading) and not is_beside_counts(heading)
