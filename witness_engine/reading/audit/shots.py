"""The shots that a file states, against those that it holds."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from witness_engine.numerics.linalg import Array
from witness_engine.reading.parts import Part, StatedShots

_IN_A_REMARK = re.compile(
    r"(?i)shots(?:[ _]per[ _]\w+)?[\s:=,\"]+(\d+)(?![.,]?\d)|(?<![\d.,])(\d+) shots"
)
_OTHER_SHOTS = re.compile(r"(?i)kept|valid|discard|lost|reject|calib")


def shots_in_table(
    part: Part, labels: Sequence[str], counts: Mapping[int, Array]
) -> list[StatedShots]:
    """By setting, from a column or a remark. `labels` has one for each row."""
    if part.shots is not None:
        return list(part.shots)
    if "_" not in labels[0]:  # behind a polariser, most shots give no count
        return []
    stated = _stated(part, [c for c in range(len(part.columns)) if c not in counts])
    if stated is None:
        return []
    totals: dict[tuple[str, float], float] = defaultdict(float)
    in_row = np.nansum(list(counts.values()), axis=0).tolist()
    for label, shots, count in zip(labels, stated.tolist(), in_row, strict=True):
        totals[label.partition("_")[0], shots] += count
    return [StatedShots(name, shots, total) for (name, shots), total in totals.items()]


def shots_in_remarks(part: Part) -> float | None:
    texts = (text[:1000] for _, text in part.remarks if not _OTHER_SHOTS.search(text))
    found = {float(max(each)) for text in texts for each in _IN_A_REMARK.findall(text)}
    return found.pop() if len(found) == 1 else None


def all_accounted_for(shots: Sequence[StatedShots]) -> bool:
    """Repeats hold a multiple of the stated shots, and a job may state them all at once."""
    in_all = sum(each.total for each in shots)
    return bool(shots) and (
        all(each.total and each.total % each.stated == 0 for each in shots)
        or all(each.stated == in_all for each in shots)
    )


def signs_of_lost_shots(shots: Sequence[StatedShots]) -> tuple[str, ...]:
    """Keeping only some shots can make a separable state look entangled."""
    if not shots or all_accounted_for(shots) or any(each.total % 1 for each in shots):
        return ()
    name, stated, total = next(each for each in shots if not each.total or each.total % each.stated)
    return (f"those of {name} add up to {total:,.0f}, but {stated:,.0f} shots are stated",)


def _stated(part: Part, free: Sequence[int]) -> Array | None:
    for column in free:
        heading = part.headings[column]
        if "shots" in heading.lower() and not _OTHER_SHOTS.search(heading):
            numbers = part.numbers(column)
            known = numbers > 0  # it may be written once for a block of rows
            if known[0]:
                return numbers[known][known.cumsum() - 1]
    shots = shots_in_remarks(part)
    return np.full(part.size, shots) if shots else None
