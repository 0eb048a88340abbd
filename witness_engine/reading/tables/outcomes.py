"""Settings and outcomes as tables write them: `XYZ`, `mub3` or 2, with `011`, `0x3` or `3:12`."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from witness_engine.counts.bit_order import bit_order_question
from witness_engine.counts.bits import MAX_BITS
from witness_engine.counts.projectors import MAX_LEVELS, ones_tally, outcome_tally
from witness_engine.counts.tallies import Tally
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.numerics.unbiased import unbiased_index
from witness_engine.reading.formats.ibm import MAX_CIRCUITS
from witness_engine.reading.lab_files import ReadOptions, first_few, naming
from witness_engine.reading.options import OPTIONS
from witness_engine.reading.parts import Part
from witness_engine.states.axes import AXIS_FORMS, named_axes, reversed_setting

Outcome = tuple[int, ...]


def named_settings(
    part: Part, cells: Sequence[str], options: ReadOptions, *, are_indices: bool = True
) -> Sequence[str]:
    """The cells, under the names that the user gave. Those that name their bases stay."""
    levels = part.levels(cells)
    if all(re.fullmatch(r"(?i)[XYZ]{2,}|mub.*|.*@.*", level) for level in levels):
        return cells
    names = spelled_out(options.settings, len(levels))
    if not names:
        known = [setting_named(part, level) or re.fullmatch("[IXYZ]+", level) for level in levels]
        if are_indices and any(known):
            return cells
        raise AmbiguousInputError(
            f"The file does not say which bases its {len(levels)} settings were measured in. "
            "Name them in order, as in XX,YY,ZZ.",
            option="settings",
        )
    if len(names) != len(levels):
        raise InputError(f"The file has {len(levels)} settings, but {len(names)} are named.")
    return list(map(dict(zip(levels, names, strict=True)).__getitem__, cells))


def key_of(part: Part, level: str) -> str:
    """The file's own name for a setting."""
    return part.setting_keys[int(level)] if part.setting_keys and level.isdigit() else level


def naming_note(given: Mapping[str, str]) -> tuple[str, ...]:
    pairs = (f"{quoted(key, 60)} is {name[:60]}" for key, name in given.items())
    return (f"The settings were named so: {first_few(pairs, 64)}.",) * bool(given)


def about_naming(
    part: Part, cells: Sequence[str], names: Sequence[str], options: ReadOptions
) -> tuple[str, ...]:
    """Which key became which setting, and which end of an outcome became party 0."""
    given = {} if cells is names else dict(zip(cells, names, strict=True))
    notes = naming_note({key_of(part, level): given[level] for level in part.levels([*given])})
    if (order := options.bit_order or part.bit_order) == "left" and not options.bit_order:
        return notes
    why = "as chosen" if options.bit_order else "as the file's format has it"
    wordings = OPTIONS["bit_order"].choices
    return (*notes, f"Party 0 is {wordings[order]}, {why}.") if order else notes


def plain_tallies(
    part: Part,
    settings: Sequence[str],
    outcomes: Mapping[int, Sequence[str]],
    options: ReadOptions,
    *,
    by_ones: bool = False,
) -> dict[int, list[Tally]]:
    """For each column of counts, the projector of every row. `outcomes` go by the same columns."""
    spelled = {cell: setting_named(part, cell) for cell in set(settings)}
    if not all(spelled.values()):
        row = next(row for row, cell in enumerate(settings) if not spelled[cell])
        raise InputError(
            f"{part.place(row)}: The setting {quoted(settings[row])} is no index, no basis such as "
            f"mub2, and not made of axes. An axis is {AXIS_FORMS}."
        )
    names = list(map(spelled.__getitem__, settings))
    if by_ones:
        ((column, cells),) = outcomes.items()
        return {
            column: [
                ones_tally(name, _ones(part, row, cells[row])) for row, name in enumerate(names)
            ]
        }
    widths = list(map({name: _parties(name) for name in set(names)}.__getitem__, names))
    flat = outcomes_in(
        part, [c for cells in outcomes.values() for c in cells], widths * len(outcomes)
    )
    order = _bit_order(part, names * len(outcomes), flat, list(outcomes), options)
    flat = flat if order == "left" else [outcome[::-1] for outcome in flat]
    if order == "qiskit-words":
        names = list(map(reversed_setting, names))
    levels = max(2, max(map(max, set(flat))) + 1)
    found: dict[int, list[Tally]] = {column: [] for column in outcomes}
    for (column, row), outcome in zip(product(outcomes, range(part.size)), flat, strict=True):
        try:
            found[column].append(outcome_tally(names[row], outcome, levels))
        except InputError as error:
            raise InputError(f"{part.place(row)}: {error}") from None
    return found


def outcomes_in(part: Part, cells: Sequence[str], widths: Sequence[int]) -> list[Outcome]:
    """Each cell's level for every party. A width of 0 is that of the longest outcome."""
    digits: dict[str, str] = {}
    for row, cell in enumerate(cells):
        if cell not in digits:
            with naming(part.place(row % part.size)):
                digits[cell] = _digits(part, cell)
    longest = max(2, *(len(text) for text in digits.values() if ":" not in text), 0)
    pairs = list(zip(cells, widths, strict=True))
    read = {(cell, width): _levels(digits[cell], width or longest) for cell, width in set(pairs)}
    return list(map(read.__getitem__, pairs))


def _levels(digits: str, width: int) -> Outcome:
    if ":" not in digits:
        return tuple(map(int, digits.zfill(width)))  # a spreadsheet drops leading zeros
    return tuple(map(int, digits.split(":")))


def _digits(part: Part, cell: str) -> str:
    """One digit a party, or else their levels with colons between."""
    if cell.isascii() and cell.isdigit() and len(cell) <= MAX_BITS:
        return cell
    text = cell.strip("'\"=|>⟩()[] ")
    if re.fullmatch(r"[+-]{2,}", text):
        text = text.translate(str.maketrans("+-", "01"))
    elif re.fullmatch(r"(?i)0x[\da-f]{1,256}", text):
        text = f"{int(text, 16):b}"
    elif clock := re.fullmatch(r"(\d\d):(\d\d):00", text):  # a spreadsheet took 3:12 for a time
        text = f"{clock[1]}:{clock[2]}"
    elif re.search(r"[.eE]|^\d+,0$|^\d{1,3}(,\d{3})+$", text) and not re.fullmatch(r"\d,0", text):
        number = part.number(text)  # saved as 10.0, 1E+01 or 1,001
        if number is not None and number >= 1e11:
            raise InputError(
                f"The outcome {quoted(cell)} was saved as a rounded number, and has lost digits. "
                "Export the column as text."
            )
        text = f"{number:.0f}" if number is not None and number.is_integer() else text
    elif re.fullmatch(r"\d+([-,;] ?\d+)+", text):
        text = re.sub(r"[-,;] ?", ":", text)
    text = re.sub(r"\s|^0b", "", text)
    listed = re.fullmatch(rf"\d{{1,3}}(:\d{{1,3}}){{1,{MAX_BITS - 1}}}", text, re.ASCII)
    if listed and max(map(int, text.split(":"))) < MAX_LEVELS:
        return text
    if not re.fullmatch(rf"[0-9]{{1,{MAX_BITS}}}", text):
        raise InputError(
            f"The outcome {quoted(cell)} is neither a digit for each of up to {MAX_BITS} parties, "
            f"nor their levels below {MAX_LEVELS}, as in 3:12."
        )
    return text


def setting_named(part: Part, cell: str) -> str:
    """`s2`, `XYZ`, `Z/45@0` or `mub3`. Empty for any other text."""
    text = cell.upper()
    number = part.number(text.removeprefix("S"))
    if number is not None and number.is_integer() and 0 <= number < MAX_CIRCUITS:
        return f"s{number:.0f}"
    if (index := unbiased_index(text)) is not None:
        return f"mub{index}"
    spelled = text.replace(part.decimal_mark, ".") if "@" in text else re.sub(r"[\s,-]", "", text)
    axes = named_axes(spelled) or named_axes(re.sub("[⊗_]", "", spelled) * ("@" not in text))
    if not 0 < len(axes) <= MAX_BITS:
        return ""
    return "/".join(axes) if "@" in "".join(axes) else "".join(axes)


def _parties(setting: str) -> int:
    """0 where the setting leaves that to its outcomes."""
    axes = len(named_axes(setting))
    return 2 if setting.startswith("mub") else axes * (axes > 1)


def spelled_out(names: Sequence[str], count: int) -> Sequence[str]:
    """`mub` stands for the unbiased bases in order, and `pauli` for all words in the alphabet's."""
    short = [name.lower() for name in names]
    if short == ["mub"]:
        return [f"mub{index}" for index in range(count)]
    if short != ["pauli"]:
        return names
    if not (qubits := [n for n in range(2, 14) if 3**n == count]):
        raise InputError(
            f"All Pauli settings are 9, 27, 81, … in number, but the file has {count}."
        )
    return ["".join(word) for word in product("XYZ", repeat=qubits[0])]


def _ones(part: Part, row: int, cell: str) -> int:
    number = part.number(cell)
    if number is None or not number.is_integer() or not 0 <= number <= MAX_BITS:
        raise InputError(f"{part.place(row)} has {quoted(cell)} for a number of ones.")
    return int(number)


def _bit_order(
    part: Part,
    settings: Sequence[str],
    outcomes: Sequence[Outcome],
    columns: Sequence[int],
    options: ReadOptions,
) -> str:
    if order := options.bit_order or part.bit_order:
        return order
    cells = [cell for column in columns for cell in part.columns[column]]
    rows = list(zip(settings, outcomes, cells, strict=True))
    if Counter(rows) == Counter((setting, bits[::-1], count) for setting, bits, count in rows):
        return "left"
    raise bit_order_question()
