"""Files that hold no counts, or none that were recognised: what they seem to be, and what to do."""

import re

import numpy as np

from witness_engine.errors import AmbiguousInputError, InputError, UnrecognisedError
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.parts import Part

TIME_TAGS = (
    "The file seems to hold raw time tags, one for each click. Export the coincidences from the "
    "time tagger's software: a histogram of delays for each projector, or a table of counts."
)
_EXPECTATIONS = (
    "The file seems to hold expectation values. A verdict needs the counts that they came from: "
    "export a row for each setting and outcome, with the columns setting, outcome and counts."
)
_EXPECTATION = re.compile(r"(?i)expect|exp\W?_?val|correlat|stokes|^(e|evs?)\b|[<⟨].+[>⟩]")
_LEAST_TAGS = 30
# Bytes before the first record, and in each, for the time taggers that save 64-bit times.
_RECORDS = [(start, size) for size in (8, 10, 12, 16) for start in (0, 4, 8, 40)]


def unrecognised(part: Part, doubt: AmbiguousInputError | None = None) -> UnrecognisedError:
    """`doubt` is what would be asked of the same numbers, were they a histogram."""
    message = f"It is not clear what the file holds. Its columns are {part.described()}."
    if doubt is None:
        message += " Give each its role: the counts, and what was measured."
        return UnrecognisedError(message, option="columns")
    message += f" For a table of counts, give each its role. For a histogram: {doubt}"
    return UnrecognisedError(message, option=doubt.option, choices=doubt.choices)


def refuse_other_kinds(part: Part, options: ReadOptions) -> None:
    """Time tags and expectation values, unless the user has said where the counts are."""
    if any(role.startswith("counts") for role in options.all_columns):
        return
    numeric = [column for column in range(len(part.columns)) if part.is_numeric(column)]
    values = {c: np.array([part.number(cell) for cell in part.sample(c)], float) for c in numeric}
    if len(part.columns) <= 4 and any(are_tags(part.headings[c], values[c]) for c in numeric):
        others = [values[c] for c in numeric if not are_tags(part.headings[c], values[c])]
        channelled = any(re.search(r"(?i)^ch|det|tag|stamp", name) for name in part.headings)
        if (channelled or all(len(set(column)) <= 8 for column in others)) and not re.search(
            r"(?i)co[iï]nc|count", " ".join(part.headings)
        ):
            raise InputError(TIME_TAGS)
    if re.search(r"(?i)outcome|bitstring|co[iï]nc", " ".join(part.headings)):
        return
    bounded = [c for c in numeric if np.abs(values[c]).max() <= 1.2 and (values[c] % 1).any()]
    has_words = any(
        all(re.fullmatch(r"(?i)([IXYZ]\d* ?){2,}", cell) for cell in part.sample(column) or ["-"])
        for column in range(len(part.columns))
    )
    unlabelled = not any(re.fullmatch(r"\D*[-+01]{2,}", heading) for heading in part.headings)
    named = any(_EXPECTATION.search(part.headings[column]) for column in bounded)
    large = [
        c for c in numeric if values[c].max() > 360 and "total" not in part.headings[c].lower()
    ]
    if (
        unlabelled
        and bounded
        and len(part.columns) < 8
        and part.roles is None
        and (
            (has_words and (named or len(numeric) == len(part.columns) - 1 < 4))
            or (named and not large)
        )
    ):
        raise InputError(_EXPECTATIONS)


def are_binary_tags(content: bytes) -> bool:
    """Whether the file is a run of records that each hold a later time."""
    for start, size in _RECORDS:
        if (count := min(1000, (len(content) - start) // size)) >= _LEAST_TAGS:
            times = np.ndarray(count, "<u8", content, start, (size,))
            if (times[1:] > times[:-1]).mean() > 0.9:
                return True
    return False


def are_tags(heading: str, values: np.ndarray) -> bool:
    """Clicks come in order, at random: their gaps scatter about as widely as they last."""
    gaps = np.diff(values)
    named = bool(re.search(r"(?i)stamp|tag", heading))
    if len(values) < (4 if named else _LEAST_TAGS) or not (gaps >= 0).mean() > 0.9:
        return False
    return bool(gaps.std() > 0.5 * abs(gaps.mean())) and len(set(values)) > 0.8 * len(values)
