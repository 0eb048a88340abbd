"""Long tables of bit strings, read as the outcomes seen and with no record for each row.

This is only a short cut. Whatever is unusual or wrong in a table sends it the long way round.
"""

import re
from dataclasses import replace

import numpy as np

from witness_engine.counts.bit_order import bit_order_question
from witness_engine.counts.bits import MAX_BITS, PackedBits
from witness_engine.counts.tallies import SeenOutcomes
from witness_engine.errors import InputError
from witness_engine.io.tabular import MAX_LINES, read_table
from witness_engine.numerics.linalg import Array
from witness_engine.reading.audit.shots import (
    all_accounted_for,
    shots_in_remarks,
    signs_of_lost_shots,
)
from witness_engine.reading.durations import seconds_in_name
from witness_engine.reading.lab_files import MAX_NUMBER, FileContents, ReadOptions
from witness_engine.reading.options import SKIP
from witness_engine.reading.parts import Part
from witness_engine.reading.remarks import signs_of_processing, stated_efficiencies, stated_numbers
from witness_engine.reading.tables.headings import is_rate
from witness_engine.reading.tables.outcomes import about_naming, named_settings, setting_named
from witness_engine.reading.tables.proposals import proposed_roles
from witness_engine.reading.tables.text_parts import table_part
from witness_engine.states.axes import axes_of, joined_axes, named_axes, reversed_setting
from witness_engine.states.target import MAX_PARTIES

FEWEST_ROWS = 5_000

_ROLES = {"setting", "outcome", "counts"}
_TOP_CHARACTERS = 20_000


def long_part(text: str, options: ReadOptions, name: str) -> Part | None:
    """The table in a text whose rows are all alike, split at once."""
    if not FEWEST_ROWS < text.count("\n") <= MAX_LINES:
        return None
    head = text[:_TOP_CHARACTERS].rpartition("\n")[0]
    if not re.search(r"[,;\t][01]{2,}[,;\t]|[01]{8}", head):
        return None
    try:
        table = read_table(head, decimal_mark=options.decimal_mark)
        top = table_part(table, name)
    except InputError:
        return None
    if not top or not top.lines or len(top.columns) != len(_ROLES) or not table.separator:
        return None
    start = sum(len(line) + 1 for line in head.split("\n")[: top.lines[0] - 1])
    body = text[start:].rstrip("\n") + "\n"
    row = re.escape(table.separator).join(["[0-9A-Za-z@./-]++"] * len(_ROLES))
    if not re.fullmatch(f"(?:{row}\n)*+", body):
        return None
    cells = body.replace("\n", table.separator).split(table.separator)[:-1]
    columns = [cells[column :: len(_ROLES)] for column in range(len(_ROLES))]
    return replace(top, columns=columns, lines=range(top.lines[0], top.lines[0] + len(columns[0])))


def read_bit_strings(part: Part, options: ReadOptions) -> FileContents | None:
    """None unless the part has only settings, outcomes of qubits, and whole counts."""
    if part.size < FEWEST_ROWS or len(part.columns) != len(_ROLES) or options.count_scale:
        return None
    if options.where or SKIP in options.settings or (part.shots is None and shots_in_remarks(part)):
        return None
    roles = proposed_roles(part, options)
    if roles.keys() != _ROLES or is_rate(heading := part.headings[roles["counts"]]):
        return None
    bits, counts = _bits(part, roles["outcome"]), part.numbers(roles["counts"])
    if bits is None or not ((counts >= 0) & (counts <= MAX_NUMBER) & (counts % 1 == 0)).all():
        return None
    cells = named_settings(part, part.columns[roles["setting"]], options)
    names = {cell: setting_named(part, cell) for cell in dict.fromkeys(cells)}
    width = bits.shape[1]
    for cell, name in names.items():
        if len(named_axes(name)) in (1, width):
            names[cell] = joined_axes(axes_of(name, width))
        elif not name.startswith("s"):
            return None
    if (order := options.bit_order or part.bit_order) is None:
        raise bit_order_question()
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names.values()))}
    by_cell = {cell: numbers[name] for cell, name in names.items()}
    settings = np.fromiter(map(by_cell.__getitem__, cells), int, part.size)
    # A fit's random split follows the order of the rows, so that of few qubits must be kept.
    is_in_order = part.lines is not None and not part.lists_shots and np.diff(settings).min() >= 0
    if width <= MAX_PARTIES and (not is_in_order or _says_more(part, options)):
        return None
    groups = np.split(np.argsort(settings, kind="stable"), np.bincount(settings).cumsum()[:-1])
    packed = PackedBits.of(bits if order == "left" else bits[:, ::-1])
    in_order = reversed_setting if order == "qiskit-words" else str
    return FileContents(
        sparse=tuple(
            SeenOutcomes(
                setting=int(name[1:]) if name.startswith("s") else in_order(name),
                outcomes=replace(packed, rows=packed.rows[rows]),
                counts=counts[rows],
            )
            for name, rows in zip(numbers, groups, strict=True)
        ),
        lists_shots=part.lists_shots,
        simulated=part.simulated,
        notes=part.notes + about_naming(part, part.columns[roles["setting"]], cells, options),
        not_raw=signs_of_processing([heading], [text for _, text in part.remarks])
        + signs_of_lost_shots(part.shots or ()),
        confirmed=("raw",) * bool(part.device_sign)
        + ("shots",) * all_accounted_for(part.shots or ()),
        roles={role: part.names[column] for role, column in roles.items()},
        parts=(part.name,),
    )


def _says_more(part: Part, options: ReadOptions) -> bool:
    """Whether times or efficiencies may be stated, for which only single tallies have room."""
    stated = stated_numbers(part.remarks) or stated_efficiencies(part.remarks)
    return bool(stated or options.seconds_choice or seconds_in_name(part.name))


def _bits(part: Part, column: int) -> Array | None:
    cells = part.columns[column]
    if not 1 < len(cells[0]) <= MAX_BITS or len(set(map(len, cells))) > 1:
        return None
    bits = np.frombuffer("".join(cells).encode("ascii", "replace"), np.uint8) - ord("0")
    return bits.reshape(len(cells), -1) if bits.max() <= 1 else None
