"""Lengths of time as people write them, and the words that mark a recording time."""

import re
from functools import lru_cache

from witness_engine.reading.lab_files import PICOSECONDS

SHORTEST_RECORDING = 1e-3  # seconds; anything shorter is a window, a delay or a bin

_UNITS = {
    **{unit: picoseconds / PICOSECONDS["s"] for unit, picoseconds in PICOSECONDS.items()},
    **{"m": 60.0, "min": 60.0, "h": 3600.0},
}
_SPELLINGS = {
    "ps": "ps|psecs?|picoseconds?",
    "ns": "ns|nsecs?|nanoseconds?",
    "us": "[uµμ]s|[uµμ]secs?|microseconds?",
    "ms": "ms|msecs?|millis|millise[ck]\\w*",
    "s": "s|se[ck]s?|second[ei]?s?|sekunden?|segundos?",
    "min": "mins?|mn|minut[eio][sn]?",
    "h": "h|hrs?|hours?|stunden?|heures?",
}
_LETTER = r"[^\W\d_]"
_UNIT = rf"(?:{'|'.join(_SPELLINGS.values())}|m)(?!{_LETTER})"
_NUMBER = r"(?:\d+(?:[.,]\d+|[ ']\d{3}(?!\d))*\.?|\.\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(rf"(?i)({_NUMBER})[\s,;\"(\[_-]{{0,4}}({_UNIT})")
_CLOCK = r"\d{1,4}(?::\d\d){1,2}(?:[.,]\d+)?"
QUANTITY = re.compile(
    rf"(?i){_CLOCK}|{_NUMBER}[\s,;\"(\[_-]{{0,4}}{_UNIT}(?:\s?{_NUMBER}\s?{_UNIT})*|{_NUMBER}"
)

_PLAINLY = re.compile(
    r"\b(seconds|secs|dur|duration|dur[ée]e|durata|exposure|exptime|integration|dwell)\b|dauer"
    r"|messzeit|\bt ?(meas|int|acq|exp)\b|\b(measured|recorded|counted|integrated|acquired) "
    r"(for|over|during)|\btime per\b|\b(integr|acq|meas|count|gate|int\b|int(?=t)|exp|collect|rec|"
    r"run|accum|sampl|captur|live|real|dwell)\w*? ?(time|period|length|duration)"
)
_WITH_A_UNIT = re.compile(r"\b(acq|integr|meas|collect|record|accum|int\b|exp\b|gate)")
_OTHERWISE = re.compile(
    r"\b(window|dead|delay|bins?|resolution|start\w*|stop\w*|end|date|\w*stamp|settl\w+|wait\w*|"
    r"pause|rate|counts|coinc\w*|singles|no|number|index|id|pulse|jitter|err\w*)\b"
)
_REPEATS = re.compile(
    r"\b(n ?)?(rep(eat|etition|lic|s?\b)|runs|sweeps|scans|cycles|loops|frames|trials|passes|"
    r"av(era)?g\w*s|navg|iterations|samples|samp\b|accumulations|acquisitions|measurements)"
)


def words(heading: str) -> list[str]:
    """`Integration time (µs)`, `integrationTime_us` and their like, as lower-case words."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub("[µμΜ]", "u", heading))
    return re.findall(r"[^\W\d_]+|\d+|°", spaced.lower())


@lru_cache(1024)
def is_duration(name: str, *, has_unit: bool = False) -> bool:
    """Whether a heading, or the words before a number, plainly name a recording time."""
    spaced = " ".join(words(name))
    timed = has_unit or unit_in(name) is not None
    plain = _PLAINLY.search(spaced) or (timed and _WITH_A_UNIT.search(spaced))
    return bool(plain) and not is_other_quantity(name)


def is_plain_time(name: str) -> bool:
    """`time (s)` and its like, which may be a recording time or a clock."""
    named, unit = words(name), unit_in(name) or 0
    return len(named) == 2 and named[0] in ("time", "t", "zeit") and unit >= SHORTEST_RECORDING


@lru_cache(1024)
def is_other_quantity(name: str) -> bool:
    return bool(_OTHERWISE.search(" ".join(words(name))))


@lru_cache(1024)
def is_repeats(name: str) -> bool:
    return bool(_REPEATS.search(" ".join(words(name)))) and "rate" not in words(name)


@lru_cache(1024)
def unit_in(name: str) -> float | None:
    """The seconds in the unit that a heading ends with or brackets, as in `Acq (min)`."""
    bracketed = re.findall(r"[(\[]\s*(\w+)\.?\s*[)\]]", name)
    candidates = (*bracketed, *words(name)[-1:])
    return next((_UNITS[unit] for word in candidates if (unit := _unit_named(word))), None)


def has_unit(text: str) -> bool:
    return ":" in text or bool(_TERM.search(text))


def seconds_in(text: str, unit: float | None = None) -> float | None:
    """`2 min`, `1m30s`, `00:01:30`, or a bare number in `unit`. None for any other text."""
    text = text.strip().rstrip(".)]")
    if clock := re.fullmatch(rf"(?i)({_CLOCK})\s*(?:{_UNIT})?", text):
        fields = reversed(clock[1].replace(",", ".").split(":"))
        return sum(float(field) * 60**place for place, field in enumerate(fields))
    if not QUANTITY.fullmatch(text):
        return None
    if terms := _TERM.findall(text):
        return sum(_number(digits) * _UNITS[_unit_named(word) or "m"] for digits, word in terms)
    return _number(text) * (unit or 1.0)


def seconds_in_name(name: str) -> float | None:
    """The recording time in `DD_120s.csv` or `2min/HV.txt`. `14h30m12s` is the time of day."""
    for piece in reversed(re.split(r"[/\\]", name)):
        piece = re.sub(r"(?i)\d\d?h[-_ ]?\d\d(m(in)?[-_ ]?(\d\ds)?|(?!\w))", " ", piece)
        piece = re.sub(r"(?<=\d)p(?=\d)", ".", piece)
        found = re.findall(
            rf"(?i)(?<![\d.])(\d+(?:\.\d+)?[ _-]?{_UNIT}(?:\d+{_UNIT})*)(?!\d)", piece
        )
        # A lone m is as likely to be metres of fibre.
        times = {seconds_in(text) or 0 for text in found if text[-1] not in "mM"}
        if len(times := {time for time in times if time >= SHORTEST_RECORDING}) == 1:
            return times.pop()
    return None


@lru_cache(1024)
def _unit_named(word: str) -> str | None:
    return next((u for u, forms in _SPELLINGS.items() if re.fullmatch(forms, word.lower())), None)


def _number(digits: str) -> float:
    """Nobody times a recording to `1,000` of anything but a thousand."""
    digits = re.sub(r"[ ']", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    elif digits.count(".") > 1 or "," in digits:
        digits = digits.replace(".", "").replace(",", ".")
    return float(digits) if digits.count(".") <= 1 else 0.0
