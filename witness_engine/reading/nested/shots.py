"""What one circuit gave, as devices and their libraries write it: counts by outcome, or shots."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from witness_engine.counts.bits import MAX_BITS
from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.reading.audit.zeros import trailing_zeros
from witness_engine.reading.formats.ibm import MAX_CIRCUITS, tally_shots
from witness_engine.reading.nested.setting_names import setting_at, setting_in
from witness_engine.reading.nested.tree import Node, cell, is_single, single
from witness_engine.states.axes import named_axes

_OUTCOME = re.compile(r"[|(\[]?(0x[\da-f]+|(0b)?\d[\d ,:_]*|[+-]{2,})[>⟩)\]]?", re.I | re.A)
_MISTYPED = re.compile(r"\d.*|.?[01]+")
_ANGLES = re.compile(r"\d\.\d|[,_] ?(4[5-9]|[5-9]\d|1\d\d)\)?$")
_FEWEST_SHOTS = 16  # fewer rows of bits are as likely to be a coupling map
_FEWEST_PADDED = 4
_SAMPLE = 50
_MOST_LEVELS = 64


@dataclass(frozen=True, eq=False)
class Circuit:
    """`outcomes` are spelled as in the file. `is_listed` if they were tallied from single shots.

    `padding` is the number of those, at the end, that are all zero and may never have been taken.
    """

    node: Node
    outcomes: list[str]
    counts: list[Any]
    is_listed: bool = False
    padding: int = 0

    def unpadded(self) -> "Circuit":
        lost = [self.padding * (not outcome.strip("0x ")) for outcome in self.outcomes]
        return replace(self, counts=[n - less for n, less in zip(self.counts, lost, strict=True)])

    def facts(self) -> dict[str, Any]:
        """The fields around the counts. Of two with one name, the nearer holds."""
        stated = [fact for node in self.node.upwards() for fact in node.facts.items()]
        return {key: value for key, value in reversed(stated) if not _OUTCOME.fullmatch(key)}

    @cached_property
    def widths(self) -> set[int]:
        """The lengths that a Pauli word could have. Empty if the outcomes are numbers."""
        sample = self.outcomes[:_SAMPLE]
        if any(outcome[:2].lower() == "0x" for outcome in sample):
            return set()
        registers = {tuple(map(len, _bare(outcome).split())) for outcome in sample}
        if len(registers) > 1 or any(re.search("[2-9:]", outcome) for outcome in sample):
            return set()
        sizes = registers.pop()
        return {sum(sizes), *sizes} - {1}


def circuits_in(node: Node) -> Iterator[Circuit]:
    array = as_array(node.value)
    if circuit := _circuit(node) if array is None else _from_numbers(node, array.squeeze()):
        yield circuit
    elif array is not None:
        stacked = array.ndim == 3 and len(array) <= MAX_CIRCUITS and array.shape[1] >= _FEWEST_SHOTS
        if stacked and as_bits(array) is not None:
            yield from circuits_in(replace(node, value=list(array)))
    else:
        for child in node.children():
            yield from circuits_in(child)


def bit_strings(circuits: Sequence[Circuit], width: int | None) -> list[list[str]]:
    """Each circuit's outcomes with a digit a party. Numbers take `width` bits, or else the fewest.

    Registers stay in the order that the file has, without any that was never written to.
    """
    spelled = [circuit.outcomes for circuit in circuits]
    if all(map(_are_plain_bits, spelled)) and len({len(each[0]) for each in spelled}) == 1:
        return spelled
    for circuit in circuits:
        if bad := [text for text in circuit.outcomes if not _OUTCOME.fullmatch(text)]:
            raise InputError(f"{quoted(bad[0])} is not an outcome, such as 01 or 0x1.")
    spelled = [list(map(_bare, each)) for each in spelled]
    seen = {outcome for each in spelled for outcome in each}
    if base := _base(seen, circuits):
        numbers = {outcome: int(outcome, base) for outcome in seen}
        needed = max(2, max(numbers.values()).bit_length())
        if needed > (width or MAX_BITS) or (width or 0) > MAX_BITS:
            largest = quoted(max(numbers, key=numbers.__getitem__))
            raise InputError(
                f"The outcome {largest} does not fit {min(width or MAX_BITS, MAX_BITS)} bits."
            )
        bits = {outcome: f"{number:0{width or needed}b}" for outcome, number in numbers.items()}
    else:
        bits = _without_idle_registers(seen)
    return [[bits[outcome] for outcome in each] for each in spelled]


def _of_shots(node: Node, bits: Array) -> Circuit:
    counts, padding = tally_shots(bits), 0
    if not bits[-_FEWEST_PADDED:].any():
        packed = np.ascontiguousarray(np.packbits(bits, axis=1))
        padding = trailing_zeros(packed.view(f"S{packed.shape[1]}").ravel(), b"")
    return Circuit(node, list(counts), list(counts.values()), True, padding)


def as_bits(array: Array) -> Array | None:
    """Shots of 0 and 1, or of +1 and −1, as booleans. None for any other array."""
    if array.dtype.kind not in "biuf" or array.ndim < 2 or not array.size:
        return None
    if array.min() >= 0:
        return array != 0 if array.max() <= 1 and ((array == 0) | (array == 1)).all() else None
    return array < 0 if (np.abs(array) == 1).all() else None


def as_array(value: Any) -> Array | None:
    """Nested lists of numbers as an array. None if they are ragged or hold anything else."""
    if isinstance(value, np.ndarray):
        return value if value.size and value.dtype.kind in "biuf" else None
    first = value
    while isinstance(first, list) and first:
        first = first[0]
    if not isinstance(value, list) or not isinstance(first, int | float):
        return None
    if _holds_text(value):  # NumPy would widen every cell to the longest text
        return None
    try:
        array = np.array(value)
    except (ValueError, OverflowError):
        return None
    return array if array.dtype.kind in "biuf" else None


def _holds_text(values: list[Any]) -> bool:
    kinds = set(map(type, values))
    return (
        str in kinds
        or (kinds == {list} and any(map(_holds_text, values)))
        or (list in kinds and len(kinds) > 1)
    )


def _circuit(node: Node) -> Circuit | None:
    value = node.value
    if isinstance(value, dict):
        return _by_outcome(node) or _packed(node) or _by_qubit(node)
    if not isinstance(value, list) or not value:
        return None
    return _listed(node) or _pairs(node)


def _by_outcome(node: Node) -> Circuit | None:
    """`{"00": 12, "11": 9}`, perhaps with a field such as `shots` among the outcomes."""
    entries = node.value
    sample = list(islice(entries.items(), _SAMPLE))
    keyed = [value for key, value in sample if _OUTCOME.fullmatch(key.strip())]
    others = [key for key, _ in sample if not _OUTCOME.fullmatch(key.strip())]
    if len(keyed) <= len(list(filter(_MISTYPED.fullmatch, others))) or 2 * len(keyed) < len(others):
        return None
    if any(_ANGLES.search(key) for key, _ in sample):
        return None
    if not all(map(is_single, keyed)) or _is_a_column(node):
        return None
    if not any(re.fullmatch(r"[-+\d.eE]+", cell(value)) for value in keyed):
        return None
    if not _are_plain_bits(list(entries)):
        entries = {
            key.strip(): single(value) if is_single(value) else None
            for key, value in entries.items()
            if _OUTCOME.fullmatch(key.strip()) or _MISTYPED.fullmatch(key)
        }
    return Circuit(node, list(entries), list(entries.values()))


def _is_a_column(node: Node) -> bool:
    """pandas saves a column as `{"0": ..., "1": ...}`, beside others with the same keys."""
    if list(islice(node.value, 3)) != ["0", "1", "2"] or not isinstance(node.key, str):
        return False
    beside = islice(node.parent.children(), _SAMPLE) if node.parent else ()
    alike = [n for n in beside if isinstance(n.value, dict) and len(n.value) == len(node.value)]
    return len(alike) > 1 and not setting_in(node.key) and not node.key.isdigit()


def _listed(node: Node) -> Circuit | None:
    """`["00", "11", "11"]`. A list that names each outcome once is a table's labels."""
    shots = node.value
    if not all(isinstance(s, str) and len(s) > 1 and _OUTCOME.fullmatch(s) for s in shots[:3]):
        return None
    if set(map(type, shots)) != {str}:
        raise InputError(f"The shots under {quoted(node.heading)} are not all outcomes.")
    beside = islice(node.parent.children(), _SAMPLE) if node.parent else ()
    if isinstance(node.key, str) and any(
        n.value is not shots and _length(n.value) == len(shots) and _is_label_column(node, n)
        for n in beside
    ):
        return None
    counts = Counter(shots)
    if len(counts) == len(shots) and len(shots) == 2 ** len(shots[0]):
        return None
    is_padded = not "".join(shots[-_FEWEST_PADDED:]).strip("0x ")
    padding = trailing_zeros(shots, shots[-1]) if is_padded else 0
    return Circuit(node, list(counts), list(counts.values()), True, padding)


def _is_label_column(node: Node, other: Node) -> bool:
    """Beside as many counts or settings, outcomes are a column of a table."""
    first = other.value[0]
    if isinstance(first, str):
        return bool(setting_in(first))
    return is_single(first) and not setting_in(str(node.key))


def _length(value: object) -> int:
    return len(value) if isinstance(value, list | np.ndarray) else 0


def _pairs(node: Node) -> Circuit | None:
    """`[["00", 12], ...]`, or records that hold nothing but an outcome and its count."""
    pairs = []
    for entry in node.value:
        if isinstance(entry, dict) and len(entry) == 2:
            entry = sorted(entry.values(), key=lambda value: isinstance(value, int | float))
        if not isinstance(entry, list) or len(entry) != 2 or not isinstance(entry[1], int | float):
            return None
        outcome = entry[0]
        if isinstance(outcome, dict) and (packed := _packed(Node(outcome))):
            outcome = packed.outcomes[0]
        elif isinstance(outcome, list) and all(bit in (0, 1) for bit in outcome):
            outcome = "".join(map(cell, outcome))
        if not isinstance(outcome, str) or not _OUTCOME.fullmatch(outcome):
            return None
        pairs.append((outcome, entry[1]))
    return Circuit(node, [outcome for outcome, _ in pairs], [count for _, count in pairs])


def _packed(node: Node) -> Circuit | None:
    """pytket packs each shot into bytes, from the left."""
    if node.value.keys() != {"width", "array"} or type(width := node.value["width"]) is not int:
        return None
    array = as_array(node.value["array"])
    if array is None or array.ndim != 2 or not 0 < width <= min(8 * array.shape[1], MAX_BITS):
        return None
    if array.dtype.kind not in "iu" or array.min() < 0 or array.max() > 255:
        return None
    return _of_shots(node, np.unpackbits(array.astype(np.uint8), 1, width))


def _by_qubit(node: Node) -> Circuit | None:
    """A list of shots for each qubit, under names that differ only in their numbers."""
    names = list(islice(node.value, MAX_BITS + 1))
    if not 1 < len(names) <= MAX_BITS or len({re.sub(r"\d+", "", name) for name in names}) > 1:
        return None
    if any(setting_in(name) for name in names):
        return None
    columns = []
    for name in sorted(names, key=lambda name: [int(n[:9]) for n in re.findall(r"\d+", name)]):
        column = as_array(node.value[name])
        if column is None or column.size < _FEWEST_SHOTS or column.size != len(column):
            return None
        columns.append(column.ravel())
    if len(set(map(len, columns))) > 1 or (bits := as_bits(np.column_stack(columns))) is None:
        return None
    return _of_shots(node, bits)


def _from_numbers(node: Node, array: Array) -> Circuit | None:
    """Rows of bits, or under a setting's name a count for each outcome."""
    if circuit := _in_unbiased_bases(node, array):
        return circuit
    tall = array.ndim > 0 and len(array) >= _FEWEST_SHOTS
    if tall and array.ndim == 2 and array.shape[1] <= MAX_BITS:
        bits = as_bits(array)
        return None if bits is None else _of_shots(node, bits)
    if not (named := setting_at(node)) or not (parties := len(named_axes(named.setting))):
        return None
    if parties == 1:  # one axis for all, so the number of outcomes gives that of the qubits
        parties = max(2, array.size.bit_length() - 1)
        tall = False
    if array.shape in ((2**parties,), (2,) * parties) and parties <= 16:
        return Circuit(node, list(outcome_labels((2,) * parties)), array.ravel().tolist())
    numbers = tall and array.ndim == 1 and array.dtype.kind in "iu"
    if numbers and array.min() >= 0 and array.max() < 2**parties:
        values, counts = np.unique(array, return_counts=True)
        return Circuit(
            node, list(map(hex, values.tolist())), counts.tolist(), True, trailing_zeros(array, 0)
        )
    return None


def _in_unbiased_bases(node: Node, array: Array) -> Circuit | None:
    """A square matrix of coincidences under a name such as `mub3`."""
    if array.ndim != 2 or array.shape != array.T.shape or len(array) > _MOST_LEVELS:
        return None
    if not (named := setting_at(node)) or not named.setting.startswith("mub"):
        return None
    return Circuit(node, [f"{a}:{b}" for a, b in np.ndindex(array.shape)], array.ravel().tolist())


def _are_plain_bits(outcomes: list[str]) -> bool:
    if len(set(map(len, outcomes))) != 1 or len(outcomes[0]) < 2:
        return False
    return not "".join(outcomes).encode(errors="replace").translate(None, b"01")


def _bare(outcome: str) -> str:
    """Spaces stay between registers. Levels of two digits are kept apart by colons."""
    text = outcome.strip("|()[]>⟩ ").lower().removeprefix("0b").replace("_", "")
    if "," in text:
        levels = text.replace(" ", "").strip(",").split(",")
        return ("" if all(level in ("0", "1") for level in levels) else ":").join(levels)
    return text.translate(str.maketrans("+-", "01"))


def _base(seen: set[str], circuits: Sequence[Circuit]) -> int | None:
    """The base in which the outcomes are numbers, or None if they have a digit a party."""
    if any(outcome.startswith("0x") for outcome in seen):
        if plain := [outcome for outcome in seen if not outcome.startswith("0x")]:
            raise InputError(f"{quoted(min(plain))} stands among outcomes that are in hex.")
        return 16
    if not all(re.fullmatch(r"0|[1-9]\d{0,1023}", outcome) for outcome in seen):
        return None
    if len(lengths := set(map(len, seen))) == 1 and lengths != {1}:
        return None
    if any(circuit.outcomes[0].startswith("0b") for circuit in circuits):
        return 2
    return 10 if re.search("[2-9]", "".join(seen)) else 2


def _without_idle_registers(seen: set[str]) -> dict[str, str]:
    """`measure_all` adds a register of its own, and leaves the circuit's first one at zero."""
    split = {outcome: outcome.split() for outcome in seen}
    if len({len(registers) for registers in split.values()}) == 1:
        columns = list(zip(*split.values(), strict=True))
        used = [len(each[0]) == 1 or bool("".join(each).strip("0")) for each in columns]
        if any(used):
            split = {o: [r for r, u in zip(rs, used, strict=True) if u] for o, rs in split.items()}
    if any(":" in outcome for outcome in seen):
        return {o: o if ":" in o else ":".join("".join(rs)) for o, rs in split.items()}
    bits = {outcome: "".join(registers) for outcome, registers in split.items()}
    if len(set(map(len, bits.values()))) > 1:
        ends = (quoted(pick(bits, key=lambda o: len(bits[o]))) for pick in (min, max))
        raise InputError(f"The outcomes differ in length: {' and '.join(ends)}.")
    return bits
