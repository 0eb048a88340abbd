"""One simulated run of two qubits, saved in every format that can hold what is known of it."""

import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import openpyxl

from witness_engine.numerics.linalg import Array
from witness_engine.reading import LabFile

BITS = ("00", "01", "10", "11")
LETTERS = {"XX": "DA", "YY": "RL", "ZZ": "HV"}
TIMES_PS = 100 * np.arange(-150, 150)

Saved = tuple[list[object], dict[str, Any]]  # the arguments and keywords of `read_counts`


@dataclass(frozen=True, kw_only=True)
class Run:
    """`counts` has a row for each of the `words`, and so have the `columns` and the `curves`.

    A word may come again. `fields` are true of a whole row. NaN is a count that is not listed.
    """

    words: Sequence[str]
    counts: Array
    name: str = "run"
    heading: str = "counts"
    comment: str = ""
    columns: Mapping[str, Array] = field(default_factory=dict)
    fields: Mapping[str, Sequence[object]] = field(default_factory=dict)
    curves: Array | None = None
    padding: int = 0

    def records(self, *, by_letters: bool) -> list[dict[str, Any]]:
        return [
            _label(word, k, by_letters)
            | {name: values[row] for name, values in self.fields.items()}
            | {name: values[row, k].item() for name, values in self.columns.items()}
            | {self.heading: int(self.counts[row, k])}
            for row, word in enumerate(self.words)
            for k in range(4)
            if self.counts[row, k] >= 0
        ]


def _label(word: str, outcome: int, by_letters: bool) -> dict[str, Any]:
    if by_letters:
        return {"projector": LETTERS[word][outcome // 2] + LETTERS[word][outcome % 2]}
    return {"setting": word, "outcome": BITS[outcome]}


def _rows(run: Run, by_letters: bool) -> list[list[object]]:
    records = run.records(by_letters=by_letters)
    comment: list[list[object]] = [[f"# {run.comment}"]] * bool(run.comment)
    return [*comment, [*records[0]], *([*record.values()] for record in records)]


def _csv(name: str, rows: Sequence[Sequence[object]]) -> LabFile:
    return LabFile(f"{name}.csv", "\n".join(",".join(map(str, row)) for row in rows).encode())


def workbook(sheets: Mapping[str, Sequence[Sequence[object]]]) -> LabFile:
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return LabFile("book.xlsx", stream.getvalue())


def _json(run: Run, body: object) -> Saved:
    document = ({"comment": run.comment} if run.comment else {}) | {run.name: body}
    return [LabFile("data.json", json.dumps(document).encode())], {"bit_order": "left"}


def _circuits(run: Run, of: Callable[[Array], object]) -> Saved:
    circuits = [
        {"basis": word, run.heading: of(run.counts[row])}
        | {name: values[row] for name, values in run.fields.items()}
        for row, word in enumerate(run.words)
    ]
    return _json(run, circuits)


def _tallied(run: Run) -> Saved:
    return _circuits(run, lambda row: {b: int(n) for b, n in zip(BITS, row, strict=True) if n >= 0})


def _shots(run: Run) -> Saved:
    def listed(row: Array) -> list[str]:
        shots = np.random.default_rng(0).permutation(np.repeat(BITS, row.astype(int)))
        return shots.tolist() + ["00"] * run.padding

    return _circuits(run, listed)


def _array(run: Run) -> Saved:
    np.savez(stream := io.BytesIO(), **{run.heading: np.nan_to_num(run.counts)})  # type: ignore[arg-type]
    answers = {"settings": run.words, "bit_order": "left"}
    return [LabFile(f"{run.name}.npz", stream.getvalue())], answers


def _histograms(run: Run) -> Saved:
    assert run.curves is not None
    top: list[Sequence[object]] = [[f"# {run.comment}"], ["delay (ps)", run.heading]]
    return [
        _csv(f"{run.name}/{_label(word, k, True)['projector']}", [*top, *np.c_[TIMES_PS, curve]])
        for word, curves in zip(run.words, run.curves, strict=True)
        for k, curve in enumerate(curves)
    ], {}


FORMATS: dict[str, Callable[[Run], Saved]] = {
    "letters": lambda run: ([_csv(run.name, _rows(run, True))], {}),
    "plain": lambda run: ([_csv(run.name, _rows(run, False))], {}),
    "workbook": lambda run: ([workbook({run.name: _rows(run, True)})], {}),
    "records": lambda run: _json(run, run.records(by_letters=True)),
    "circuits": _tallied,
    "shots": _shots,
    "array": _array,
    "histograms": _histograms,
}


def mean_curves(peaks: Array, floors: Array, *, pulsed: bool = False, tail: float = 0) -> Array:
    """`peaks` and `floors` are totals. `tail` is the share of a peak that comes late."""

    def bump(at: float, width: float = 150) -> Array:
        shape = np.exp(-(((TIMES_PS - at) / width) ** 2) / 2)
        return shape / shape.sum()

    floor = np.full(len(TIMES_PS), 1 / len(TIMES_PS))
    if pulsed:
        floor = 0.1 * floor + 0.18 * sum(bump(6250 * n) for n in range(-2, 3))
    return (
        peaks[..., None] * ((1 - tail) * bump(0) + tail * bump(3000, 3000))
        + floors[..., None] * floor
    )
