"""A file of results from any quantum computer, circuit by circuit."""

import re
from collections import Counter, defaultdict
from typing import Any

from witness_engine.counts.bit_order import bit_order_question
from witness_engine.counts.completeness import completed, completed_shots, shots_are_fixed
from witness_engine.counts.projectors import ONES
from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.reading.formats.ibm import CircuitCounts, is_ibm_result, read_ibm_result
from witness_engine.reading.lab_files import (
    MAX_NUMBER,
    MISSING_OUTCOMES,
    FileContents,
    LabFile,
    ReadOptions,
    naming,
)
from witness_engine.reading.nested.circuit_sets import CircuitSet
from witness_engine.reading.readers import nested_file, read_file
from witness_engine.reading.remarks import says_simulated, signs_of_processing

_LABEL = re.compile(r"(?:s(\d+)|([XYZ]+))_([01]+)")
_UNMEASURED = "Some outcomes were not measured, but a device's shots measure all."
_NOT_WHOLE = "A verdict needs raw counts, not probabilities or mitigated values."


def read_circuits(
    content: bytes, name: str, *, register: str | None = None, **table_options: Any
) -> tuple[CircuitCounts, ...]:
    """The circuits in IBM's result, in dictionaries of counts or lists of shots, or in a table.

    Each setting of a table is a circuit. The keywords are those of `ReadOptions`.
    """
    if is_ibm_result(content):
        return read_ibm_result(content, register=register)
    # Shots are counted within each setting, so a column of times plays no part.
    table_options = {"recorded": "together", "seconds_column": "none"} | table_options
    options = ReadOptions(**table_options)
    file = LabFile(name, content)
    with naming(name):
        if (nested := nested_file(file, options)) and (found := nested.circuits()):
            return _of_set(found, options)
    reading = read_file(file, options)
    with naming(name):
        return _of_table(reading, options)


def _of_set(found: CircuitSet, options: ReadOptions) -> tuple[CircuitCounts, ...]:
    order = options.bit_order or found.bit_order
    settings = [int(s) if s.isdigit() else s for s in found.settings or ()]
    if order is None and any(isinstance(word, str) and word != word[::-1] for word in settings):
        raise bit_order_question()
    if order == "qiskit-words":
        settings = [word[::-1] if isinstance(word, str) else word for word in settings]
    remarks = found.remarks
    signs = signs_of_processing([found.heading], [text for _, text in remarks])
    circuits = []
    for number, (outcomes, counts) in enumerate(zip(found.outcomes, found.counts, strict=True)):
        if "".join(outcomes).strip("01"):
            raise InputError(f"The outcomes of circuit {number} are not bits of qubits.")
        seen: Counter[str] = Counter()
        for outcome, count in zip(outcomes, counts, strict=True):
            label = outcome if order in (None, "left") else outcome[::-1]
            seen[label] += _whole(count, f"{outcome} in circuit {number}", options.count_scale)
        circuits.append(
            CircuitCounts(
                "",
                len(outcomes[0]),
                seen,
                settings[number] if settings else None,
                says_simulated(remarks),
                not_raw=signs,
                bit_order_is_open=order is None,
            )
        )
    if not found.lists_shots and options.missing_outcomes != "zero":
        _require_every_shot(circuits, options)
    return tuple(circuits)


def _require_every_shot(circuits: list[CircuitCounts], options: ReadOptions) -> None:
    totals = [circuit.shots for circuit in circuits]
    if shots_are_fixed(totals) or all(c.bits and len(c.counts) == 2**c.bits for c in circuits):
        return
    if options.missing_outcomes is not None:
        raise InputError(_UNMEASURED)
    raise AmbiguousInputError(
        "Some outcomes are not listed, and the totals do not show a fixed number of shots, so "
        "entries may be lost. Say whether their count is zero or they were not measured.",
        option="missing_outcomes",
        choices=MISSING_OUTCOMES,
    )


def _of_tallied_ones(reading: FileContents, options: ReadOptions) -> tuple[CircuitCounts, ...]:
    circuits = []
    for seen in completed(reading.tallies, options).sparse:
        listed = zip(seen.outcomes.tolist(), seen.counts.tolist(), strict=True)
        counts = {str(ones): _whole(count, f"{ones} ones") for ones, count in listed}
        circuits.append(
            CircuitCounts(
                "", 0, counts, seen.setting, reading.simulated, reading.not_raw, by_ones=True
            )
        )
    if not reading.lists_shots and options.missing_outcomes != "zero":
        _require_every_shot(circuits, options)
    return tuple(circuits)


def _of_table(reading: FileContents, options: ReadOptions) -> tuple[CircuitCounts, ...]:
    if any(ONES in tally.label for tally in reading.tallies):
        return _of_tallied_ones(reading, options)
    settings: dict[int | str, Counter[str]] = defaultdict(Counter)
    for text, count in reading.listed():
        if not (label := _LABEL.fullmatch(text)):
            raise InputError(f"{quoted(text)} is not a setting and bits of qubits.")
        settings[label[2] or int(label[1])][label[3]] += _whole(count, text)
    if not settings:
        raise InputError("A table of counts needs the columns setting, outcome and counts.")
    bits = max(len(outcome) for counts in settings.values() for outcome in counts)
    if any(len(outcome) != bits for counts in settings.values() for outcome in counts):
        raise InputError("The outcomes differ in length.")
    if reading.sparse:
        completed_shots(reading.sparse, reading.tallies, options, every_shot=reading.lists_shots)
    elif not reading.lists_shots:
        listed = completed(reading.tallies, options).tallies
        if 0 < len(listed) < len(settings) * 2**bits:
            raise InputError(_UNMEASURED)
    return tuple(
        CircuitCounts(
            "",
            bits,
            dict(counts),
            setting,
            reading.simulated,
            not_raw=reading.not_raw,
            bit_order_is_open=reading.bit_order_is_open,
        )
        for setting, counts in settings.items()
    )


def _whole(count: object, place: str, scale: float | None = None) -> int:
    if not isinstance(count, int | float) or not 0 <= count <= MAX_NUMBER:
        raise InputError(f"The count of {place} is {quoted(count)}. {_NOT_WHOLE}")
    scaled = count * (scale or 1)
    if abs(scaled - round(scaled)) > (0.1 if scale else 0):
        raise AmbiguousInputError(
            f"The count of {place} is {scaled:g}. {_NOT_WHOLE} If these are plain frequencies, "
            "give the shots of a circuit.",
            option="count_scale",
        )
    return round(scaled)
