"""The Kwiat group's tomography files, in the spellings of Python, MATLAB, their website and CSV.

They look like programs, and are only ever parsed.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from witness_engine.counts.projectors import letters_for
from witness_engine.counts.tallies import Tally
from witness_engine.errors import InputError, quoted
from witness_engine.io.tabular import Row, TextTable
from witness_engine.numerics.linalg import Array
from witness_engine.reading.lab_files import MAX_NUMBER, FileContents, ReadOptions
from witness_engine.reading.remarks import signs_of_processing
from witness_engine.reading.values import checked_counts
from witness_engine.states.target import MAX_PARTIES

MAX_CHARACTERS = 4 * 2**20

# A row is the time, a single for each detector, the coincidences, and a ket for each photon.
_PHOTONS_AND_DETECTORS = {
    1 + photons * detectors + detectors**photons + 2 * photons: (photons, detectors)
    for photons in range(2, MAX_PARTIES + 1)
    for detectors in (1, 2)
}
_ASSIGNED = r"""['"\]\s]{0,8}[=:]\s{0,80}(?:(?:np\.|numpy\.)?(?:array|matrix)\s*\(\s*)?\["""
_FEWEST_ROWS = 4
_TOP_ROWS = 50


def is_kwiat(text: str) -> bool:
    return bool(re.search(r"""(?i)tomo_?input['"]?\s*[=:]""", text[:10_000]))


def read_kwiat(text: str, options: ReadOptions) -> FileContents:
    _check_length(len(text))
    signs = signs_of_processing((), re.findall("[#%].*", text))
    text = re.sub(r"[#%].*|\.\.\..*\n", "", text).lower()
    if not (rows := _assigned(text, "tomo_?input")):
        raise InputError("tomo_input is not a list of rows of numbers.")
    intensity, efficiency, crosstalk = (
        np.array([number for row in _assigned(text, name) for number in row]).real
        for name in ("intensity", "efficiency", "cross_?talk")
    )
    return replace(read_rows(rows, options, intensity, efficiency, crosstalk), not_raw=signs)


def is_kwiat_table(table: TextTable) -> bool:
    """Whether these are the rows of `tomo_input` with no name: they end in kets."""
    rows = list(islice(_table_rows(table), _FEWEST_ROWS))
    try:
        numbers = [[complex_number(table.with_point(cell)) for cell in row.cells] for row in rows]
    except InputError:
        return False
    return len(rows) == _FEWEST_ROWS and len(set(map(len, numbers))) == 1 and ends_in_kets(numbers)


def ends_in_kets(rows: Sequence[Sequence[complex]] | Array) -> bool:
    """Whether the width is the format's, and the kets have length 1 or entries such as 1, i."""
    matrix = np.asarray(rows)
    if matrix.ndim != 2 or matrix.shape[1] not in _PHOTONS_AND_DETECTORS:
        return False
    photons, _ = _PHOTONS_AND_DETECTORS[matrix.shape[1]]
    sizes = np.abs(matrix[:, -2 * photons :].astype(complex)).reshape(-1, 2)
    unit = np.abs(np.hypot(*sizes.T) - 1) < 0.02
    counted = np.abs(matrix[:, 1 : -2 * photons]).max() > 1
    return bool(counted and unit.any() and (unit | (sizes == 1).all(axis=1)).all())


def read_kwiat_table(table: TextTable, options: ReadOptions) -> FileContents:
    _check_length(sum(map(len, table.lines)))
    first = next(iter(_table_rows(table)))
    rows = (row.cells for row in table.rows(first.line) if not row.is_comment)
    numbers = [[complex_number(table.with_point(cell)) for cell in row] for row in rows]
    around = (row.line for row in table.rows() if row.is_comment or row.line < first.line)
    signs = signs_of_processing((), (table.lines[line - 1] for line in around))
    return replace(read_rows(numbers, options), not_raw=signs)


def read_rows(
    listed: Sequence[Sequence[complex]] | Array,
    options: ReadOptions,
    intensity: Array | None = None,
    efficiency: Array | None = None,
    crosstalk: Array | None = None,
) -> FileContents:
    """The rows of `tomo_input`. `efficiency` has an entry for each combination of detectors."""
    for number, row in enumerate(listed, 1):
        if len(row) != len(listed[0]) or len(row) not in _PHOTONS_AND_DETECTORS:
            raise InputError(
                f"Row {number} of tomo_input has {len(row)} numbers. Every row needs the same: "
                "for two photons, 8 with one detector each and 13 with two."
            )
    rows = np.array(listed, complex)
    photons, detectors = _PHOTONS_AND_DETECTORS[rows.shape[1]]
    first = 1 + photons * detectors
    ports = list(product(range(detectors), repeat=photons))
    measured = rows[:, first : first + len(ports)]
    if measured.imag.any():
        raise InputError("A count in tomo_input is a complex number.")
    counts = checked_counts(
        measured.real.ravel(), "", options, lambda i: f"row {i // len(ports) + 1} of tomo_input"
    ).reshape(measured.shape)
    seconds = exposures(rows[:, 0].real, intensity)
    efficiencies = _efficiencies(efficiency, len(ports))
    # Two detectors a photon share their time. Unused columns hold one number.
    singles = rows[:, 1:first].real
    are_counted = detectors == 1 and (singles % 1 == 0).all() and np.ptp(singles, axis=0).all()
    tallies = []
    for index, row in enumerate(rows):
        place = f"Row {index + 1} of tomo_input"
        bases = [basis_of(ket, place) for ket in row[first + len(ports) :].reshape(photons, 2)]
        for port, count, share in zip(ports, counts[index], efficiencies, strict=True):
            kets = tuple(basis[side] for basis, side in zip(bases, port, strict=True))
            tallies.append(
                Tally(
                    label=letters_for(kets) or f"row {index + 1}, ports {''.join(map(str, port))}",
                    count=float(count),
                    kets=kets,
                    group=f"row {index + 1}" if detectors == 2 else None,
                    seconds=float(seconds[index]),
                    efficiency=share,
                    singles=tuple(singles[index].tolist()) if are_counted else (),
                )
            )
    return FileContents(tallies=tuple(tallies), notes=crosstalk_notes(crosstalk))


def complex_number(cell: object) -> complex:
    """`0.7j`, `0.7i`, `i0.7`, `0.7*1i` and `(0+0.7j)` are all the same."""
    text = re.sub(r"""[\s'"()]""", "", str(cell).lower()).replace("+-", "-")
    text = re.sub(r"(?:(?<![\d.])1[ij]\*|[ij]\*?)([\d.]+(?:e[-+]?\d+)?)$", r"\1j", text[:200])
    try:
        number = complex(re.sub(r"(\*1?)?[ij]$", "j", text))
    except ValueError:
        raise InputError(f"The file has {quoted(cell)} for a number.") from None
    if not (abs(number.real) <= MAX_NUMBER and abs(number.imag) <= MAX_NUMBER):
        raise InputError(f"The file has {quoted(cell)}, which is NaN or too large.")
    return number


def exposures(seconds: Array, intensity: Array | None) -> Array:
    """A row recorded at twice the intensity counts as recorded for twice as long."""
    if intensity is None or not intensity.size:
        intensity = np.ones(len(seconds))
    if len(intensity) != len(seconds):
        raise InputError(f"intensity has {len(intensity)} entries for {len(seconds)} rows.")
    if not seconds.any():
        seconds = np.ones(len(seconds))
    if not min(seconds.min(), intensity.min()) >= 1 / MAX_NUMBER:
        raise InputError("Every time and every intensity must be above zero.")
    if np.ptp(seconds) and np.ptp(intensity):
        raise InputError(
            "Both the times and the intensities vary, and the intensities may already include "
            "the times. Put the whole exposure in one of them."
        )
    return seconds * intensity


def basis_of(ket: Array, place: str) -> tuple[Array, Array]:
    """The ket of the first detector, and the one orthogonal to it."""
    if not (norm := np.linalg.norm(ket)) >= 1e-9:
        raise InputError(f"{place} has a ket that is zero.")
    return ket / norm, np.array([-ket[1], ket[0]]).conj() / norm


def crosstalk_notes(crosstalk: Array | None) -> tuple[str, ...]:
    if crosstalk is None or np.isin(crosstalk, (0, 1)).all():
        return ()
    return ("The file states crosstalk. It is not undone: the verdict uses the raw counts.",)


def _check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise InputError(f"A tomo_input file can be at most {MAX_CHARACTERS >> 20} MB.")


def _assigned(text: str, name: str) -> list[list[complex]]:
    """The rows of the list that is last assigned to this name. A flat list is one row."""
    if not (starts := [match.end() for match in re.finditer(name + _ASSIGNED, text)]):
        return []
    nested = re.compile(r"\s*\[").match(text, starts[-1])
    if not (end := re.compile(r"\][\s,;]*\]" if nested else r"\]").search(text, starts[-1])):
        raise InputError(f"{name.replace('?', '')} is cut off.")
    body = text[nested.end() if nested else starts[-1] : end.start()]
    if re.search(r"\.\s*j", body):  # NumPy pads the parts of a complex number
        body = re.sub(r"(?<!\s)\s*([-+][\d.]+(?:e[-+]?\d+)?)\s*j", r"\1j", body)
    between = r"\][\s,;\[\]]*\[" if nested else r";|(?<!,)\n"
    rows = [_cells(row) for row in re.split(between, body)]
    return [list(map(complex_number, cells)) for cells in rows if cells]


def _cells(row: str) -> list[str]:
    row = row.strip().removesuffix(",")
    return row.split(",") if "," in row else row.split()


def _table_rows(table: TextTable) -> Iterable[Row]:
    """From the first row that is as wide as the format's and begins with a number."""
    rows = [row for row in islice(table.rows(), _TOP_ROWS) if not row.is_comment]
    for index, row in enumerate(rows):
        if len(row.cells) in _PHOTONS_AND_DETECTORS and re.match(r"\(?\d", row.cells[0]):
            return rows[index:]
    return ()


def _efficiencies(stated: Array | None, ports: int) -> Sequence[float | None]:
    """With one detector a photon, every count has the same efficiency."""
    if ports == 1 or stated is None or not stated.size or not np.ptp(stated):
        return [None] * ports
    if len(stated) != ports or stated.min() <= 0:
        raise InputError(
            f"Efficiency needs {ports} numbers above zero, one for each combination of detectors."
        )
    return stated.tolist()
