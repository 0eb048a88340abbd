"""What the text around the numbers states: times, other numbers, and signs of processing."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from witness_engine.counts.projectors import label_of
from witness_engine.errors import InputError, quoted
from witness_engine.reading import durations as time
from witness_engine.reading.lab_files import MAX_NUMBER, Exposure
from witness_engine.reading.roles import NO_COLUMN

FILE_NAME = "file name"
MAX_REMARK = 1000  # characters

_DATE = re.compile(
    r"(?i)(?<!\d)(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?/\d\d?/\d\d)(?!\d)"
    r"([\sT,;_]{1,3}\d\d?([-:.]\d\d){1,3}\d*)?"
)
_OTHER_UNIT = re.compile(
    r"(?i)[\s,;(\[]{0,3}(%|°|(deg\w*|rad|[kmg]?hz|k?cps|[mnuµ]?[wva]|[nuµm]m|k|db\w?)\b)"
)
# Names of numbers that can be neither a length of time nor a number of repeats.
_UNDERSTOOD = re.compile(
    r"\b(counts?|cts|events|photons|rate|singles?|coinc\w*|accid\w*|dark|background|total|sum|mean|average|"
    r"max\w*|peak|norm\w*|fit\w*|temp|temperature|power|angle|[hq]wp\w*|pol\w*|alpha|beta|theta|"
    r"wavelength|title|file\w*|name|version|serial|ch|chan\w*|offset|width|seed|setting|outcome|"
    r"projector|position|run|rows|result|stdev|visibility|sem|std|sd|sigma|uncert\w*|acc|bg|cc|signal|idler|"
    r"delay|phase|deg|lambda|state|qubits?|shots|efficienc\w+|eff|eta|"
    r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b"
)
_BACKGROUND = r"(?:acc|accs|accid[a-z]*|background|bg|bkg|dark|darks|randoms?|floor|noise)"
_PROCESSED = re.compile(
    r"(?i)(?<![a-z])(corrected|correction|corr\.? for|subtract\w*|normali[sz]ed|norm|percent\w*|"
    r"mitigated|(re)?scaled|net|korrigiert\w*|normiert\w*|quasi ?(dist|prob)\w*|"
    rf"{_BACKGROUND}( counts)?( (were|was|are))?[ _-]?(removed|sub|corr|free|taken off)|"
    rf"(minus|less|removed|removing|sans) (the )?{_BACKGROUND}|"
    r"(true|real) (coinc\w*|cc))(?![a-z])"
)
_DENIED = re.compile(r"(?i)(?<![a-z])(no|not|non|never|without|before|nicht|ohne)(?![a-z])")
_SWITCHED_OFF = re.compile(
    r"(?i)[^:=]{0,30}[:=,;\t][\s,;\"']*(no|none|off|false|disabled|0)\b(?![.,]\d)"
)
_SIMULATED = re.compile(
    r"(?im)(?<!un)simulated(?![a-z])(?![\"']? ?[:=] ?(false|none|no|0)\W*$)"
    r"|^[#%/ ]*(backend|device|target|machine)\w*: .*(simulator|emulator|\baer|\bfake_)"
)
_EFFICIENCY = re.compile(r"(?i)efficienc|(?<![a-z])(eff|eta|η|qe)(?![a-z])")


class Stated(NamedTuple):
    """A number with the words before it. A length of time is in seconds."""

    line: int
    name: str
    value: float
    is_duration: bool


def stated_numbers(remarks: Iterable[tuple[int, str]]) -> list[Stated]:
    """The recording times in these lines, and the numbers that nothing explains."""
    return [found for line, text in remarks for found in _in_line(line, _tidied(text))]


def by_name(stated: Iterable[Stated]) -> dict[str, list[Stated]]:
    rows = defaultdict(list)
    for found in stated:
        rows[found.name].append(found)
    return rows


def chosen_times(stated: Sequence[Stated], wanted: str | None) -> list[Stated]:
    """The lines that give the recording time: those that the user named, or the first to say so."""
    plain = [found for found in stated if found.is_duration]
    plain = [found for found in plain if found.name == plain[0].name]
    if wanted is None or wanted.lower() in (NO_COLUMN, FILE_NAME):
        return plain
    named = [found for found in stated if time.words(found.name) == time.words(wanted)]
    if time.is_repeats(wanted):
        each = plain[0].value if plain else 1.0
        named = [found._replace(value=found.value * each) for found in named] or plain
    if not named:
        raise InputError(f"No column and no line gives a recording time as {quoted(wanted)}.")
    return named


def exposures_of(
    remarks: Sequence[tuple[int, str]], titles: Sequence[str], wanted: str | None
) -> list[Exposure]:
    """What these lines say of each curve of a file. A row of times has one for each."""
    stated = stated_numbers(remarks)
    times = chosen_times(stated, wanted)
    seconds: list[float | None] = [found.value for found in times] or [None]
    if len(set(seconds)) == 1:
        seconds = seconds[:1] * len(titles)
    if len(seconds) != len(titles):
        raise InputError(
            f"{len(times)} different recording times are stated, for {len(titles)} curves."
        )
    used = set(times)
    rows = by_name(found for found in stated if found not in used)
    return [
        Exposure(
            seconds=seconds[index],
            source=times[0].name if times else "",
            efficiency=efficiency,
            unexplained={
                name: same[index if len(same) == len(titles) else 0].value
                for name, same in rows.items()
            },
        )
        for index, efficiency in enumerate(_curve_efficiencies(remarks, titles))
    ]


def _curve_efficiencies(
    remarks: Sequence[tuple[int, str]], titles: Sequence[str]
) -> Sequence[float | None]:
    """By a curve's title or its letters, one for each curve, or else all detectors together."""
    stated = stated_efficiencies(remarks)
    named = {name.upper(): value for name, value in stated}
    by_title = [
        named.get(title.upper())
        or math.prod(named.get(letter, 0) for letter in title.upper() or "?")
        for title in titles
    ]
    if all(by_title):
        return by_title
    if len(stated) == len(titles) > 2:
        return [value for _, value in stated]
    return [math.prod(value for _, value in stated) if stated else None] * len(titles)


def stated_efficiencies(remarks: Iterable[tuple[int, str]]) -> list[tuple[str, float]]:
    """Each efficiency with the name of its detector or port, which may be empty."""
    found = []
    for _, text in remarks:
        if not (word := _EFFICIENCY.search(text := _tidied(text))):
            continue
        rest = re.sub(r"(?i)efficienc\w*?(?=_|\b)|(?<![a-z])(eff|eta|η|qe|detectors?)", " ", text)
        if not re.search(r"\d", text[word.end() :]):
            continue
        rest = rest if "." in rest else re.sub(r"(?<![\d,])([01]),(?=\d+(?!,\d))", r"\1.", rest)
        entry = r"(?:([\w+/-]+(?:[ _][\w+-])?)[\s\"')\]]*[:=][\s\[(]*)?(?<![\w.])(\d*\.?\d+)\s*(%?)"
        for name, digits, percent in re.findall(entry + r"(?![\w.+/-]|\s*[:=])", rest):
            if 0 < (value := float(digits) / (100 if percent else 1)) <= 100:
                found.append((name.strip("_"), value))
    return found


def is_efficiency(heading: str) -> bool:
    return bool(_EFFICIENCY.search(heading)) and not re.search(
        r"(?i)count|coinc|err|herald", heading
    )


def signs_of_processing(headings: Iterable[str], remarks: Iterable[str]) -> tuple[str, ...]:
    """Where the heading of the counts, or a comment, says that they are not raw."""
    signs = [
        f"the heading {quoted(heading)} says that they were processed"
        for heading in headings
        if is_processed(heading)
    ]
    for text in remarks:
        for clause in re.split(r"[;,] (?=\w+ )|\. (?=[A-Z])|\s{3,}", _tidied(text)):
            # In prose, a net may be a network, and a norm a fit's constant.
            prose = re.sub(r"(?i)\b(norm|net(?! co))\b|\d\s*percent", " ", clause)
            if _says_processed(prose):
                signs.append(f"a comment says {quoted(clause.strip('#%/ ,;'), 60)}")
    return tuple(dict.fromkeys(signs))[:3]


def signs_in_names(names: Iterable[str]) -> tuple[str, ...]:
    """The same for the names of folders, files, sheets and keys, which are read as comments are."""
    pieces = dict.fromkeys(piece for name in names for piece in re.split(r"[/\\]", name))
    said = (p for p in pieces if signs_of_processing((), [" ".join(time.words(p))]))
    return tuple(f"the name {quoted(piece)} says that they were processed" for piece in said)[:1]


def says_raw(name: str) -> bool:
    return bool({"raw", "measured", "uncorrected", "gross"} & set(time.words(name)))


def is_taken_off(heading: str) -> bool:
    return any(re.fullmatch(_BACKGROUND, word) for word in time.words(heading))


def is_processed(heading: str) -> bool:
    spaced = " ".join(time.words(heading))
    short = re.search(r"\b(corr|sub|pct|prob\w*|fraction)\b|\bminus\b.*\b(acc|back|dark)", spaced)
    less = re.search(r"(?i)[-−]\s*(acc|back|bg|dark)", heading)
    return bool(short or less) or "%" in heading or _says_processed(spaced)


def says_simulated(remarks: Iterable[tuple[int, str]]) -> bool:
    """Whether a remark calls the data simulated, or names a simulator as their source."""
    return any(_SIMULATED.search(text[:MAX_REMARK]) for _, text in remarks)


def _tidied(text: str) -> str:
    """With plain spaces, where a word processor puts ones that do not break."""
    return re.sub(r"[^\S\t]", " ", text[:MAX_REMARK])


def _says_processed(text: str) -> bool:
    return any(
        not _DENIED.search(" ".join(text[: match.start()].split()[-4:]))
        and not _SWITCHED_OFF.match(text, match.end())
        for match in _PROCESSED.finditer(text)
    )


def _in_line(line: int, text: str) -> Iterator[Stated]:
    text, start, name = _DATE.sub(" date ", text), 0, ""
    for match in time.QUANTITY.finditer(text):
        before, after, start = text[start : match.start()], text[match.end() :], match.end()
        own = " ".join(w for w in re.split(r"[\s,;\"]+", before) if not _is_label(w))
        own = own.strip("#%/*:=.- ")[-60:]
        name = own if re.search(r"[^\W\d_]", own) else name
        timed, unit = time.has_unit(match[0]), time.unit_in(name)
        value = time.seconds_in(match[0], unit) or 0
        least = time.SHORTEST_RECORDING if timed or unit else 0
        negative = re.search(r"(^|[\s:=])-$", before)
        if negative or not (least <= value <= MAX_NUMBER and value) or _OTHER_UNIT.match(after):
            continue
        if re.search(r"[^\W\d_]$", before) and not timed:
            continue  # part of a name, as in ch1
        following = " ".join(time.words(after)[:2])
        if timed and re.match(r"per (?!bin)|each|integr|acq|expos|meas", following):
            name = name if time.is_duration(name) else "time per point"
        bare = set(time.words(name)[:1]) <= {"time", "t", "zeit"} and len(time.words(name)) <= 2
        of_day = bool(re.match(r"0?[1-9]\d?:\d\d:(?!00)", match[0]))
        plain = time.is_duration(name, has_unit=timed)
        plain |= bare and ":" not in match[0] and bool(timed or unit) and bool(name)
        if plain and not time.is_other_quantity(name):
            yield Stated(line, name, value, not of_day)
        elif time.is_repeats(name) or time.is_repeats(following):
            yield Stated(line, name if time.is_repeats(name) else following, value, False)
        elif not is_understood(name, timed=timed) and not re.match(r"0?[1-9]\d?:", match[0]):
            yield Stated(line, name or "unnamed time", value, False)


def is_understood(name: str, *, timed: bool = False) -> bool:
    """Whether a number of this name can be neither a length of time nor a number of repeats."""
    if timed:
        return time.is_other_quantity(name)
    spaced = " ".join(time.words(name))
    return not name or time.is_other_quantity(name) or bool(_UNDERSTOOD.search(spaced))


def _is_label(word: str) -> bool:
    return word.isupper() and label_of(word.strip(":")) is not None
