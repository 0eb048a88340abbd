"""`circuits.csv`: what each exported circuit measures, so that its result can be read back."""

import re
from collections.abc import Mapping, Sequence

from witness_engine.errors import InputError, quoted
from witness_engine.ibm.options import check_delay
from witness_engine.ibm.sweeps.delay_sweep import ROLES
from witness_engine.ibm.sweeps.device_run import Role, Slot
from witness_engine.io.safe_text import csv_text
from witness_engine.io.tabular import read_table
from witness_engine.states.axes import AXIS_FORMS, joined_axes, named_axes, setting_of_bases
from witness_engine.witness.record import Witness

_COLUMNS = ("circuit", "delay_us", "witness", "setting", "witness_id")
_ID_PREFIX = "w"  # a spreadsheet would turn an id such as 12e4… into a number


def manifest_text(slots: Sequence[Slot], witnesses: Mapping[Role, Witness]) -> str:
    ids = {role: _ID_PREFIX + witness.fingerprint for role, witness in witnesses.items()}
    rows = [
        [
            number,
            slot.delay_us,
            slot.role,
            slot.setting,
            ids.get(slot.role, ids["trained"]),
            slot_axes(slot, witnesses.get(slot.role)),
        ]
        for number, slot in enumerate(slots)
    ]
    return csv_text([(*_COLUMNS, "axes"), *rows])


def slot_axes(slot: Slot, witness: Witness | None) -> str:
    """What the circuit measures, in the notation that every reader takes."""
    if isinstance(slot.setting, str) or witness is None:
        return str(slot.setting)
    return setting_of_bases(witness.settings[slot.setting].bases)


def read_manifest(content: bytes) -> tuple[list[Slot], dict[Role, str]]:
    """The slots in the order of the circuits' numbers, and the id of each role's witness."""
    table = read_table(content)
    rows = (row for row in table.rows() if not row.is_comment)
    header = next((names for row in rows if set(_COLUMNS) <= set(names := _names(row.cells))), None)
    if header is None:
        raise InputError(f"The list of circuits needs the columns {', '.join(_COLUMNS)}.")
    slots: dict[float | None, Slot] = {}
    ids: dict[Role, str] = {}
    for row in rows:
        cells = dict.fromkeys(_COLUMNS, "") | dict(zip(header, row.cells, strict=False))
        role = next((role for role in ROLES if role == cells["witness"].lower()), None)
        number, delay = table.number(cells["circuit"]), table.number(cells["delay_us"])
        witness_id = cells["witness_id"].lower().removeprefix(_ID_PREFIX)
        if role is None or number is None or delay is None or number in slots:
            raise InputError(
                f"Line {row.line} of the list of circuits needs a number of its own, a delay, and "
                f"one of {', '.join(ROLES)}."
            )
        if ids.setdefault(role, witness_id) != witness_id:
            raise InputError(f"Line {row.line} of the list of circuits names another witness.")
        setting = parse_setting(table.with_point(cells["setting"]))
        slots[number] = Slot(check_delay(delay), role, setting)
    if not slots or slots.keys() != set(range(len(slots))):
        raise InputError("The list of circuits must number them from 0, without a gap.")
    return [slots[number] for number in range(len(slots))], ids


def parse_setting(word: str) -> int | str:
    if index := re.fullmatch(r"([0-9]{1,6})(\.0*)?", word):
        return int(index[1])
    if axes := named_axes(word):
        return joined_axes(axes)
    raise InputError(
        f"A setting is the index of a witness's setting or a word such as XYZ, not {quoted(word)}. "
        f"An axis is {AXIS_FORMS}."
    )


def _names(cells: Sequence[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
