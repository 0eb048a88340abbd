"""The Kwiat group's JSON: named kets in `measurement_states`, and the counts in `data`."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from witness_engine.counts.projectors import POLARISATIONS, letters_for
from witness_engine.counts.tallies import Tally
from witness_engine.errors import InputError, quoted
from witness_engine.numerics.linalg import Array
from witness_engine.reading.formats import kwiat
from witness_engine.reading.lab_files import FileContents, ReadOptions, naming
from witness_engine.reading.values import checked_counts
from witness_engine.states.bloch import bloch_vector
from witness_engine.states.target import MAX_PARTIES

MAX_RECORDS = 50_000

_STATES = ("measurement_states", "measurement_densities")
_DETECTORS = ("n_detectors_per_qubit", "n_detectors")


def is_kwiat_document(document: object) -> bool:
    if not isinstance(document, dict):
        return False
    listed = isinstance(document.get("data"), list)
    return "tomo_input" in document or (listed and bool(document.keys() & {*_STATES, *_DETECTORS}))


def read_kwiat_document(document: Mapping[str, Any], options: ReadOptions) -> FileContents:
    """Also a workspace or an older JSON file, which holds `tomo_input` itself."""
    conf = document["conf"] if isinstance(document.get("conf"), dict) else {}
    entries = {key.lower(): value for key, value in {**conf, **document}.items()}
    crosstalk = _flat(entries.get("crosstalk", entries.get("cross_talk")))
    records = entries.get("tomo_input", entries.get("data"))
    records = np.atleast_2d(records) if isinstance(records, np.ndarray) else records
    if not isinstance(records, list | np.ndarray) or not len(records):
        raise InputError("The file lists no measurements.")
    if len(records) > MAX_RECORDS:
        raise InputError(f"The file lists more than the limit of {MAX_RECORDS:,} measurements.")
    if "tomo_input" in entries:
        intensity, efficiency = _flat(entries.get("intensity")), _flat(entries.get("efficiency"))
        rows = [_numbers(row).ravel().tolist() for row in records]
        return kwiat.read_rows(rows, options, intensity, efficiency, crosstalk)
    kets = _kets(next((entries[key] for key in _STATES if key in entries), None))
    tallies = []
    for number, record in enumerate(records, 1):
        with naming(f"Entry {number} of data"):
            tallies.append(_tally(record, kets))
    counts = np.array([tally.count for tally in tallies])
    counts = checked_counts(counts, "", options, lambda i: f"entry {i + 1} of data")
    times, intensity = (_each(records, key) for key in ("integration_time", "relative_intensity"))
    seconds = kwiat.exposures(np.ones(len(records)) if times is None else times, intensity)
    tallies = [
        replace(tally, count=count, seconds=time)
        for tally, count, time in zip(tallies, counts.tolist(), seconds.tolist(), strict=True)
    ]
    if any(entries.get(key) == 2 for key in _DETECTORS):
        efficiencies = _efficiencies(entries.get("relative_efficiency"), records)
        tallies = [
            replace(tally, group=group, efficiency=efficiency)
            for tally, group, efficiency in zip(
                tallies, _groups(tallies), efficiencies, strict=True
            )
        ]
    return FileContents(tallies=tuple(tallies), notes=kwiat.crosstalk_notes(crosstalk))


def _kets(states: object) -> dict[str, Array]:
    if states is None:
        return dict(POLARISATIONS)
    if not isinstance(states, dict):
        raise InputError("measurement_states must give a ket for each name.")
    kets = {}
    for name, spelled in states.items():
        state, place = _numbers(spelled), f"The state {quoted(name)}"
        if state.shape == (2, 2):
            if abs(np.linalg.det(state)) > 1e-3 * abs(np.trace(state)) ** 2:
                raise InputError(f"{place} is not a projector on one ket.")
            state = state[:, np.abs(state.diagonal()).argmax()]
        if state.shape != (2,):
            raise InputError(f"{place} is not a ket of one qubit.")
        kets[name] = kwiat.basis_of(state, place)[0]
    return kets


def _tally(record: Any, kets: Mapping[str, Array]) -> Tally:
    """`counts` runs from the singles to the coincidences of all photons, or holds only those."""
    if not isinstance(record, dict) or not isinstance(record.get("basis"), list | str):
        raise InputError("It needs a basis and counts.")
    names, counts = list(map(str, record["basis"])), _numbers(record.get("counts")).ravel()
    if unknown := [name for name in names if name not in kets]:
        raise InputError(f"{quoted(unknown[0])} is not among the measurement_states.")
    if not 2 <= len(names) <= MAX_PARTIES:
        raise InputError(f"Entanglement needs a basis for 2 to {MAX_PARTIES} photons.")
    if len(counts) not in (1, len(names) + 1, 2 ** len(names) - 1) or counts.imag.any():
        raise InputError("counts must hold the singles, and then the coincidences.")
    own = tuple(kets[name] for name in names)
    label = letters_for(own) or ", ".join(f"|{name[:20]}⟩" for name in names).replace("_", " ")
    return Tally(label=label, count=counts[-1].real, kets=own)


def _each(records: Sequence[Any] | Array, key: str) -> Array | None:
    if not any(key in record for record in records):
        return None
    values = [_flat(record.get(key)) for record in records]
    if lacking := [n for n, value in enumerate(values, 1) if value is None or value.size != 1]:
        raise InputError(f"Entry {lacking[0]} of data has no {key}, but others have.")
    return np.ravel(values)  # type: ignore[arg-type]


def _groups(tallies: Sequence[Tally]) -> list[str | None]:
    """With two detectors a photon, the outcomes of the same bases were recorded together.

    A file whose bases are not all whole, or are timed unequally, cannot have been.
    """
    repeats: Counter[str] = Counter()
    keys = []
    for tally in tallies:
        repeats[tally.label] += 1
        keys.append((tuple(map(_axis, tally.kets or ())), repeats[tally.label], tally.seconds))
    sizes = Counter(keys)
    if any(size != 2 ** len(axes) for (axes, *_), size in sizes.items()):
        return [None] * len(tallies)
    numbers = {key: number for number, key in enumerate(sizes, 1)}
    return [f"bases {numbers[key]}" for key in keys]


def _axis(ket: Array) -> Hashable:
    """The same for a ket and for the one orthogonal to it."""
    bloch = bloch_vector(ket[:, None]).round(3)
    return max(tuple(bloch.tolist()), tuple((-bloch).tolist()))


def _efficiencies(stated: object, records: Sequence[Any] | Array) -> list[float | None]:
    """`relative_efficiency` is indexed by `detectors_used`, from 0, or in older files from 1."""
    matrix = np.zeros(0) if stated is None else _numbers(stated).real
    if len(np.unique(matrix[matrix != 0])) < 2:
        return [None] * len(records)
    used = _numbers([record.get("detectors_used", -1) for record in records]).real.astype(int)
    used -= used.min() == 1 and used.max() == len(matrix)
    fits = used.shape[1:] == (matrix.ndim,) and used.min() >= 0 and (used < matrix.shape).all()
    if not fits or (efficiencies := matrix[tuple(used.T)]).min() <= 0:
        raise InputError(
            "relative_efficiency is unequal, so it needs a number above zero for the "
            "detectors_used of every entry."
        )
    return efficiencies.tolist()


def _numbers(spelled: object) -> Array:
    try:
        cells = np.array(spelled, object)
        return np.array(list(map(kwiat.complex_number, cells.ravel()))).reshape(cells.shape)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"The file has {quoted(spelled)} for a list of numbers.") from None


def _flat(spelled: object) -> Array | None:
    return None if spelled is None else _numbers(spelled).real.ravel()
