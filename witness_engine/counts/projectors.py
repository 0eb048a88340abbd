"""Projector labels: `HV`, `0°,22.5°`, `XY_01`, and `s0_01` (an outcome of a witness's setting)."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from witness_engine.counts.tallies import Tally
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.notes import Note
from witness_engine.numerics.linalg import PAULI_BASES, Array
from witness_engine.numerics.unbiased import unbiased_setting
from witness_engine.states.axes import (
    axes_of,
    axis_at,
    axis_bases,
    joined_axes,
    named_axes,
    setting_of_bases,
    tilted_setting_in,
)
from witness_engine.states.target import MAX_PARTIES

HANDEDNESS = {"plus": "(H + iV)/√2", "minus": "(H − iV)/√2"}
# The degrees that the polarisation turns for each unit of a table's angles.
ANGLES = {"polariser": 1.0, "half-wave": 2.0, "radians": 180 / np.pi}
# A phase turns the Bloch vector round the equator by this many degrees.
PHASES = {"phase": 1.0, "phase-radians": 180 / np.pi}
ANGLES |= PHASES
MAX_LEVELS = 256
ONES = "_ones="  # as in the label s0_ones=3

POLARISATIONS = {
    letter: PAULI_BASES[axis][:, outcome]
    for axis, letters in {"Z": "HV", "X": "DA", "Y": "RL"}.items()
    for outcome, letter in enumerate(letters)
}

_SYNONYMS = str.maketrans("PM+-−", "DADAA")
_OUTCOME = r"\d{1,3}(?:-\d{1,3})+|\d+"
_BY_SETTING = re.compile(
    rf"(?<![A-Z0-9])(?:S(\d{{1,4}})|([XYZ]{{2,}}))[_ ]({_OUTCOME})(?![A-Z0-9])", re.ASCII
)
_ANGLE = r"[-+]?\d{1,4}(?:\.\d{1,14})?(?:e-\d\d)?"
_NAMED_ANGLE = r"(-?\d{1,3}(?:[.,p]\d\d?)?)"
_ANGLES_IN_NAME = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?<![\d.]){_NAMED_ANGLE} ?(?:°|deg)\D{{0,12}}?{_NAMED_ANGLE} ?(°|deg)",
        rf"(?<![a-z])(?:a|alpha|alice|α)[_= ]?{_NAMED_ANGLE}[-_, ]*"
        rf"(?:b|beta|bob|β)[_= ]?{_NAMED_ANGLE}(?!\d)()",
        rf"^{_NAMED_ANGLE}[_, ]+{_NAMED_ANGLE}$()",
    )
]
_WAVELENGTH = r"(?:[2-9]\d\d|1\d{3})"
_FILTER = re.compile(
    rf"(?i)[LH]P[-_ ]?{_WAVELENGTH}(?!\d| ?m?s\b)|(?<!\d){_WAVELENGTH} ?(nm)?[-_ ]?[LH]P(?![a-z])"
)


def polarisation_letters(text: str) -> str | None:
    """`HV` for `hv`, `h,v`, `H-V` or `|HV⟩`, and `DA` for `PM` or `+-`. None for other text."""
    text = text.upper().replace("EARLY", "H").replace("LATE", "V")
    parts = re.findall(r"[^\s,;_|/<>⟩⟨()'\"]+", text)
    letters = "".join(parts)
    if 1 < len(parts) < len(letters):  # `all_DA` is two words
        return None
    if re.fullmatch(r"[A-Z](-[A-Z])+", letters):
        letters = letters.replace("-", "")
    letters = letters.translate(_SYNONYMS)
    return letters if re.fullmatch(rf"[HVDARL]{{1,{MAX_PARTIES}}}", letters) else None


def label_of(text: str, *, bare_angles: bool = False) -> str | None:
    """The standard spelling of a label for two or more parties. None if the text is no label.

    Angles need their unit, as in `0°,22.5°`, unless `bare_angles` is set.
    """
    if match := _BY_SETTING.fullmatch(text.strip().upper()):
        return _setting_label(match)
    if "@" in text or "_" in text.partition("/")[2]:
        setting, _, outcome = text.strip().replace(" ", "_").rpartition("_")
        if (axes := named_axes(setting)) and re.fullmatch("[01]{2,}", outcome):
            return f"{joined_axes(axes * len(outcome) if len(axes) == 1 else axes)}_{outcome}"
    letters = polarisation_letters(text)
    if letters or not (bare_angles or "°" in text or "deg" in text.lower()):
        return letters if letters and len(letters) > 1 else None
    pieces = re.split(r"\s*[,;/_]\s*|\s+", re.sub(r"(?i) ?(°|deg\w*)", "", text).strip("()[] "))
    arms = [
        f"{float(p):.12g}°" if re.fullmatch(_ANGLE, p) else polarisation_letters(p) or ""
        for p in pieces
    ]
    whole = all(arm.endswith("°") or len(arm) == 1 for arm in arms)
    return ",".join(arms) if whole and 1 < len(arms) <= MAX_PARTIES else None


def setting_of_label(label: str) -> str:
    """`XY` for `XY_01` or `DL`, and nothing for a polariser's angles."""
    if "_" in label:
        return label.split("_")[0]
    is_letters = label.isalpha() and label_of(label)
    return label.translate(str.maketrans("HVDARL", "ZZXXYY")) if is_letters else ""


def angle_in(cell: str, number: Callable[[str], float | None]) -> float | None:
    """The number in `22.5`, `22,5°` or `22.5 deg`, as the file's own `number` reads it."""
    angle = number(re.sub(r"(?i)\s*(°|º|deg\w*)$", "", cell))
    return angle if angle is not None and abs(angle) < 10_000 else None


def is_angle_scan(values: Sequence[float | None]) -> bool:
    """Whether these look like the distinct positions of a polariser, in degrees."""
    angles = np.array(values, float)
    if not 1 < len(set(values)) == len(values) or not 2 * np.pi < np.abs(angles).max() <= 360:
        return False
    steps = (np.abs((angles - angles[0]) / step) for step in (2.5, 11.25))
    return any(np.abs(turns - turns.round()).max() < 0.01 for turns in steps)


def setting_in_name(name: str) -> str | None:
    """The setting in the name of a file or a sheet, such as `run2_XZ.csv` or `Z_45@0.csv`."""
    if "@" in (last := re.split(r"[/\\]", name)[-1]):
        return (tilted_setting_in(last) or (None,))[0]
    if re.fullmatch(r"[XYZ](\.\w+)?", last):
        return last[0]
    found = set(re.findall(r"(?<![A-Z])[XYZ]{2,}(?![A-Z])", last.upper()))
    return found.pop() if len(found) == 1 else None


def label_in_name(name: str) -> str | None:
    """The label in a file's name or a column's title: `run3_HV.txt`, or else `HV/counts.txt`."""
    *folders, last = re.split(r"[/\\]", name)
    stem = re.sub(r"\.[A-Za-z]\w*( \(\d+\))*$", "", last)
    by_folder = label_of(folders[-1]) or _angles_in_name(folders[-1]) if folders else None
    if (label := label_of(stem)) and not (by_folder and set(stem.upper()) & set("PM")):
        return label
    if (setting := tilted_setting_in(stem)) and (end := re.search("_[01]{2,}$", stem)):
        return label_of(setting[0] + end[0])
    if match := _BY_SETTING.search(stem.upper()):
        return _setting_label(match)
    words = [word for word in re.findall(r"[^\W\d_]+", _FILTER.sub(" ", stem)) if label_of(word)]
    if by_folder or _angles_in_name(stem):  # PL, APD and LP are then no labels
        words = [word for word in words if not set(word.upper()) & set("PM")]
    # `all`, `map` and the PM of a clock are spelled with the same letters.
    capitals = [word for word in words if word.isupper()]
    for likely in (words, capitals, [word for word in capitals if word not in ("AM", "PM")]):
        if len(likely) == 1:
            return label_of(likely[0])
    return _angles_in_name(stem) or by_folder


def numbered_label(name: str, settings: Sequence[str]) -> str | None:
    """The label of a name such as `01+-`: each party's setting, then its side of the analyser.

    `settings` names party 0's two settings, and then party 1's.
    """
    found = re.search(
        r"(?<![\d.])([01])[_ ]?([01])[_ ]?([-+pm])([-+pm])(?![-+a-z\d])", name.lower()
    )
    if not found:
        return None
    if len(settings) != 4 or not all(re.fullmatch(_ANGLE, angle.rstrip("°")) for angle in settings):
        raise AmbiguousInputError(
            "The name numbers each party's setting, but gives no angles. Name the two of party 0 "
            "and then the two of party 1, as in 0,45,22.5,67.5.",
            option="settings",
        )
    angles = [float(settings[2 * party + int(found[party + 1])].rstrip("°")) for party in (0, 1)]
    return ",".join(f"{a + 90 * (found[party + 3] in '-m'):g}°" for party, a in enumerate(angles))


def projector(text: str, handedness: str | None = None, angles: str | None = None) -> Tally:
    """The projector that a label names, as a tally with no counts yet.

    `angles` says what the text's angles are. Those of the tally's label are a polariser's.
    """
    label = label_of(text, bare_angles=True)
    if label is None:
        raise InputError(f"{quoted(text)} is not a projector such as HV, 0°,45°, s0_01 or XY_01.")
    if "°" in label and angles in PHASES:
        return axis_projector(label.split(","), handedness, angles)
    if "°" in label:
        return _by_angles(label.split(","), handedness, ANGLES[angles or "polariser"])
    if "_" not in label:
        return Tally(label=label, count=0, kets=_polarisation_kets(label, handedness))
    setting, digits = label.split("_")
    outcome = tuple(map(int, digits.split("-") if "-" in digits else digits))
    return outcome_tally(setting, outcome, 11 if "-" in digits else 2)


def axis_projector(arms: Sequence[str], handedness: str | None, angles: str | None) -> Tally:
    """Outcome 0 of each arm's axis or phase. An arm may also be a polarisation's letter."""
    letters = "".join(arm if arm in POLARISATIONS else "H" for arm in arms)
    kets = list(_polarisation_kets(letters, handedness))
    for party, arm in enumerate(arms):
        if arm.endswith("°"):
            turn = round(float(arm[:-1]) * ANGLES[angles or "polariser"], 2)
            arm = axis_at(90, turn) if angles in PHASES else axis_at(2 * turn, 0)
        if arm not in POLARISATIONS:
            kets[party] = axis_bases(arm)[0][:, 0]
    names = (setting_of_bases([ket[:, None]]) for ket in kets)
    return Tally(label="/".join(names), count=0, kets=tuple(kets))


def outcome_tally(setting: str, outcome: tuple[int, ...], levels: int) -> Tally:
    """An outcome of `s2`, `XYZ`, `90@30` or `mub3`. `levels` is the most that any party has."""
    digits = _spelled(outcome, dashed=levels > 10)
    label = f"{setting}_{digits}"
    if setting.startswith("s"):
        return Tally(label=label, count=0, setting=int(setting[1:]), outcome=outcome)
    if setting.startswith("mub"):
        bases = _unbiased_kets(int(setting[3:]), levels)
    else:
        name, bases = _axis_kets(setting, len(outcome))
        label = f"{name}_{digits}"
    if len(outcome) != len(bases) or max(outcome) >= len(bases[0]):
        raise InputError(f"{quoted(digits)} is not an outcome of the setting {quoted(setting)}.")
    kets = tuple(map(tuple.__getitem__, bases, outcome))
    return Tally(label=label, count=0, kets=kets, outcome=outcome)


def ones_tally(setting: str, ones: int) -> Tally:
    """All outcomes with this number of ones. `complete_table` makes such tallies sparse counts."""
    if setting.startswith("mub") or 1 < len(named_axes(setting)) < ones:
        raise InputError(f"The setting {quoted(setting)} cannot give {ones} ones.")
    index = int(setting[1:]) if setting.startswith("s") else None
    return Tally(label=f"{setting}{ONES}{ones}", count=0, setting=index, outcome=(ones,))


def letters_for(kets: Sequence[Array]) -> str | None:
    """The label of unit kets that are all among the six standard polarisations."""
    letters = [
        letter
        for ket in kets
        for letter, standard in POLARISATIONS.items()
        if abs(np.vdot(standard, ket)) > 1 - 1e-6
    ]
    return "".join(letters) if len(letters) == len(kets) else None


def is_circular(label: str) -> bool:
    """Whether a label holds R or L, which labs define in opposite ways."""
    return bool(re.fullmatch("[HVDA]*[RL][HVDARL]*", label))


def handedness_notes(labels: Iterable[str], handedness: str | None) -> tuple[str, ...]:
    """Which R was used, if any label depends on it. No file says which its lab means."""
    if not any(map(is_circular, labels)):
        return ()
    if handedness is None:
        note = f"R is read as {HANDEDNESS['plus']}, the default. If it is {HANDEDNESS['minus']} in "
        return (Note(note + "your lab, on any arm, set the handedness.", option="handedness"),)
    arms = [HANDEDNESS[arm] for arm in handedness.split(",")]
    return (f"R is read as {', '.join(arms)}{', arm by arm' * (len(arms) > 1)}, as chosen.",)


def angle_note(labels: Iterable[str], angles: str | None) -> tuple[str, ...]:
    if not any("°" in label for label in labels):
        return ()
    if angles == "half-wave":
        return (
            "The angles are read as half-wave-plate dials, and doubled: 0° is H and 22.5° is D.",
        )
    note = "The angles are read as those of polarisers: 0° is H and 45° is D."
    return (Note(note, option="angles"),)


def _by_angles(arms: Sequence[str], handedness: str | None, factor: float) -> Tally:
    letters = "".join("H" if arm.endswith("°") else arm for arm in arms)
    kets, names = list(_polarisation_kets(letters, handedness)), list(arms)
    for party, arm in enumerate(arms):
        if arm.endswith("°"):
            angle = round(float(arm[:-1]) * factor, 2 if factor > 2 else 9) + 0.0
            kets[party] = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))], complex)
            names[party] = f"{angle:g}°"
    return Tally(label=",".join(names), count=0, kets=tuple(kets))


def _angles_in_name(stem: str) -> str | None:
    """Without a unit, only the usual angles are told from the numbers of runs and channels."""
    for match in filter(None, (form.search(stem) for form in _ANGLES_IN_NAME)):
        angles = [float(re.sub("(?i)[,p]", ".", text)) for text in match.groups()[:2]]
        if match[3] or (not any(angle % 11.25 for angle in angles) and not re.match(r"0\d", stem)):
            return ",".join(f"{angle:g}°" for angle in angles)
    return None


@lru_cache(4096)
def _spelled(outcome: tuple[int, ...], *, dashed: bool) -> str:
    return ("-" * dashed).join(map(str, outcome))


@lru_cache(4096)
def _axis_kets(setting: str, parties: int) -> tuple[str, tuple[tuple[Array, ...], ...]]:
    """The setting's one spelling, and each party's kets."""
    axes = axes_of(setting)
    axes *= parties if len(axes) == 1 else 1
    return joined_axes(axes), tuple(tuple(basis.T) for basis in axis_bases("/".join(axes)))


@lru_cache(64)
def _unbiased_kets(index: int, levels: int) -> tuple[tuple[Array, ...], ...]:
    return tuple(tuple(basis.T) for basis in unbiased_setting(index, levels))


def _setting_label(match: re.Match[str]) -> str:
    index, word, outcome = match.groups()
    return f"{word or f's{int(index)}'}_{outcome}"


def _polarisation_kets(letters: str, handedness: str | None) -> tuple[Array, ...]:
    arms = (handedness or "plus").split(",")
    if len(arms) not in (1, len(letters)):
        raise InputError(
            f"The handedness lists {len(arms)} arms, but {letters} has {len(letters)}."
        )
    return tuple(
        POLARISATIONS[letter] if arms[party % len(arms)] == "plus" else POLARISATIONS[letter].conj()
        for party, letter in enumerate(letters)
    )
