"""The circuits of a nested file, gathered into experiments. Each becomes one table."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from witness_engine.errors import InputError, quoted
from witness_engine.io.documents import CAPTION
from witness_engine.notes import left_out, question
from witness_engine.reading.audit.zeros import about_padding
from witness_engine.reading.durations import is_duration, is_repeats
from witness_engine.reading.lab_files import ReadOptions, first_few
from witness_engine.reading.nested.count_sets import within_limit
from witness_engine.reading.nested.setting_names import Named, circuit_name, setting_at
from witness_engine.reading.nested.shots import Circuit, bit_strings
from witness_engine.reading.nested.tree import FoundPart, Node, Rank, cell, path_name
from witness_engine.reading.options import SKIP
from witness_engine.reading.parts import Part, StatedShots, in_numbered_order
from witness_engine.reading.tables.outcomes import naming_note
from witness_engine.states.axes import named_axes, reads_both_ways

_ANY = "*"
_SHOTS = ("shots", "n_shots", "num_shots", "nshots", "repetitions")
_SURELY_SHOTS = _SHOTS[:-1]
_WIDTH = ("memory_slots", "num_clbits", "num_bits", "n_bits", "n_qubits", "num_qubits", "qubits")
_KIND = re.compile(
    r"(?i)count|prob|quasi|memory|shots|sample|hist|freq|raw|mitigat|correct|ideal|expect|nois|sim"
)
_NOT_A_PARAMETER = re.compile(r"(?i)shots|seed|time_?taken|status|depth|size|(?<![a-z])id\b")


@dataclass(frozen=True, eq=False, kw_only=True)
class CircuitSet:
    """`settings` is None where the file does not name them. `is_pooled` across a parameter.

    `given_to` has each circuit's key or path, by which the user names its setting.
    """

    name: str
    circuits: Sequence[Circuit]
    settings: Sequence[str] | None
    options: ReadOptions
    notes: tuple[str, ...] = ()
    is_pooled: bool = False
    is_a_run: bool = False
    given_to: Sequence[str] = ()
    is_from_ibm: bool = False

    @cached_property
    def outcomes(self) -> list[list[str]]:
        names = self.settings or self.options.settings
        sizes = [len(named_axes(name)) for name in names]
        width = next((size for size in sizes if size > 1), self.options.qubits)
        width = width or self.circuits[0].node.stated(*_WIDTH)
        if SKIP in names or (
            not names and len({max(c.widths, default=0) for c in self.circuits}) > 1
        ):
            each = [bit_strings([c], width if not c.widths else None)[0] for c in self.circuits]
        else:
            each = bit_strings(self.circuits, width)
        for number, (name, outcomes) in enumerate(zip(names, each, strict=False)):
            bits = outcomes[0].count(":") + 1 if ":" in outcomes[0] else len(outcomes[0])
            if sizes[number] not in (0, 1, bits) and len(names) == len(each):
                raise InputError(f"Circuit {number} has {bits} bits, so it cannot be {name}.")
        return each

    @cached_property
    def counts(self) -> list[list[object]]:
        """Frequencies become counts where the file states the shots, and they come out whole."""
        is_cut = self.options.missing_outcomes == "unmeasured"
        own = [c.unpadded().counts if is_cut and c.padding else c.counts for c in self.circuits]
        if self.options.count_scale is not None or not all(map(_sum_to_one, own)):
            return own
        scaled = [
            np.array(circuit.counts, float) * (circuit.node.stated(*_SHOTS) or np.nan)
            for circuit in self.circuits
        ]
        if not all((np.abs(each - each.round()) < 0.01).all() for each in scaled):
            return own
        return [each.round().astype(int).tolist() for each in scaled]

    @property
    def lists_shots(self) -> bool:
        """Whether every shot is accounted for."""
        return all(
            circuit.is_listed
            or (_are_whole(counts) and sum(counts) == circuit.node.stated(*_SHOTS))  # type: ignore[arg-type]
            for circuit, counts in zip(self.circuits, self.counts, strict=True)
        )

    @property
    def shots(self) -> list[StatedShots]:
        """Empty unless every circuit states its shots."""
        stated = [circuit.node.stated(*_SURELY_SHOTS) or 0 for circuit in self.circuits]
        if not all(stated) or not all(map(_are_whole, self.counts)):
            return []
        names = self.settings or [f"circuit {number}" for number in range(len(stated))]
        scale = self.options.count_scale or 1
        totals = (scale * float(np.sum(np.array(counts, float))) for counts in self.counts)
        return list(map(StatedShots, names, stated, totals))

    @property
    def keys(self) -> tuple[str, ...]:
        """Frequencies that came out whole are counts, whatever they are called."""
        keys = (key for circuit in self.circuits for key in circuit.node.path)
        names = dict.fromkeys(key for key in keys if isinstance(key, str))
        return tuple(n for n in names if not (self._is_scaled and re.search("(?i)quasi|norm", n)))

    @property
    def bit_order(self) -> str | None:
        """Qiskit's own files fix the order of the bits, but not that of a word in a name."""
        if any(":" in each[0] for each in self.outcomes):
            return "left"
        one_way = not all(map(reads_both_ways, self.settings or ()))
        return "qiskit" if self._is_from_qiskit and not one_way else None

    @property
    def _is_from_qiskit(self) -> bool:
        return self.is_from_ibm or all(c.node.stated("memory_slots") for c in self.circuits)

    @property
    def _device_sign(self) -> str:
        """A number of shots is no sign: photonic labs state one too."""
        if self._is_from_qiskit:
            return f"the file is a result from {'IBM' if self.is_from_ibm else 'Qiskit'}"
        return "the file lists single shots" * all(circuit.is_listed for circuit in self.circuits)

    @property
    def rank(self) -> Rank:
        if self.is_pooled or not all(map(_are_whole, self.counts)):
            return Rank.FRACTIONS
        return Rank.LABELLED if self.settings or self.is_a_run else Rank.UNLABELLED

    @property
    def heading(self) -> str:
        """What the file calls the numbers. It may say that they are not raw."""
        own = self.circuits[0].node.heading
        telling = _KIND.search(own) or is_duration(own)
        return own if telling and not self._is_scaled else "counts"

    @cached_property
    def remarks(self) -> list[tuple[int, str]]:
        """What the file states of all its circuits alike."""
        first, *others = (circuit.facts() for circuit in self.circuits[:100])
        shared = (key for key in first if all(other.get(key) == first[key] for other in others))
        return [(0, f"{key}: {first[key]}") for key in shared if first[key] is not None]

    @property
    def _is_scaled(self) -> bool:
        first = self.circuits[0]
        return self.counts[0] is not first.counts and not first.is_listed

    def found(self) -> FoundPart:
        sizes = [len(circuit.counts) for circuit in self.circuits]

        def each_row(values: Sequence[object]) -> list[str]:
            return list(chain.from_iterable(map(repeat, map(cell, values), sizes)))

        heading, scaled = self.heading, self._is_scaled
        counts = list(chain.from_iterable(self.counts))
        texts = {count: cell(count) for count in set(counts)}
        columns = {
            "setting": each_row(self.settings or range(len(sizes))),
            "outcome": list(chain.from_iterable(self.outcomes)),
            heading: list(map(texts.__getitem__, counts)),
        }
        roles = {"setting": "setting", "outcome": "outcome", "counts": heading}
        if not self.lists_shots and (times := self._times()):
            columns[times[0]], roles["seconds"] = each_row(times[1]), times[0]
        part = Part(
            name=self.name,
            headings=list(columns),
            columns=list(columns.values()),
            roles=roles,
            remarks=self.remarks,
            bit_order=self.bit_order,
            lists_shots=self.lists_shots,
            device_sign=self._device_sign,
            shots=self.shots or None,
            setting_keys=() if self.settings else self.given_to,
            notes=self.notes
            + naming_note(dict(zip(self.given_to, self.settings or (), strict=False)))
            + ("The frequencies were multiplied by the stated shots.",) * scaled
            + about_padding(sum(circuit.padding for circuit in self.circuits), self.options),
        )
        if self.settings:
            return FoundPart(part, self.rank, keys=self.keys)
        bits, count = len(self.outcomes[0][0]), len(sizes)
        lacks = f"which setting each of its {count:,} circuits measured"
        suggested = ("pauli",) * (count == 3**bits) + (",".join(a * bits for a in "XYZ"),) * (
            count == 3
        )
        in_order = (",".join(map(str, range(count))),) * (count <= 40)
        return FoundPart(
            part,
            self.rank,
            lacks if count > 1 else "which setting it measured",
            suggested + in_order,
            self.keys,
        )

    def numbered(self, part: Part) -> Part:
        """Its part with a setting for each circuit. Short outcomes get zeros as their last bits."""
        width = max(len(each[0]) for each in self.outcomes)
        is_left = (self.options.bit_order or self.bit_order) in (None, "left")
        pad = str.ljust if is_left else str.rjust
        numbers = [str(number) for number, each in enumerate(self.outcomes) for _ in each]
        outcomes = [pad(outcome, width, "0") for outcome in part.columns[1]]
        return replace(part, columns=[numbers, outcomes, *part.columns[2:]])

    def _times(self) -> tuple[str, list[object]] | None:
        """The recording time of each circuit, if its record states one."""
        nearest: list[dict[str, object]] = []
        for circuit in self.circuits:
            nearest.append({key: v for key, v in circuit.facts().items() if is_duration(key)})
        for name in dict.fromkeys(name for times in nearest for name in times):
            if len(set(values := [times.get(name) for times in nearest])) > 1:
                return name, values
        return None


def circuit_sets(
    found: Iterator[Circuit], options: ReadOptions, file_name: str = ""
) -> list[CircuitSet]:
    """Circuits belong together if their paths differ only where the setting does."""
    circuits = within_limit(found)
    names = {circuit: setting_at(circuit.node, circuit.widths) for circuit in circuits}
    groups: dict[tuple[str | int, ...], list[Circuit]] = defaultdict(list)
    for circuit, named in names.items():
        if named:
            groups[_pattern(circuit, named.levels)].append(circuit)
    unnamed = [circuit for circuit in circuits if not names[circuit]]
    siblings = Counter(pattern for circuit in unnamed for pattern in set(_patterns(circuit)))
    for circuit in unnamed:
        likely = (p for p in _patterns(circuit) if p in groups or siblings[p] > 1)
        groups[next(likely, circuit.node.path)].append(circuit)
    order = {circuit: position for position, circuit in enumerate(circuits)}
    sets = [
        each
        for pattern, members in groups.items()
        for each in _sets(pattern, sorted(members, key=order.__getitem__), names, options)
    ]
    return [_named_by_file(each, file_name) for each in _with_runs(sets, names, options)]


def _with_runs(
    sets: list[CircuitSet], names: dict[Circuit, Named | None], options: ReadOptions
) -> list[CircuitSet]:
    """A bare number above several circuits may count runs, and not settings. Both are offered."""
    runs: dict[tuple[str | int, ...], list[Circuit]] = defaultdict(list)
    for circuit, named in names.items():
        path, pattern = circuit.node.path, next(_patterns(circuit), ())
        if named and named.levels[0] >= 0 and str(path[named.levels[0]]).isdigit():
            is_key = isinstance(path[named.levels[0]], str)
            if is_key and _ANY in pattern[named.levels[0] + 1 :] and isinstance(path[-1], str):
                runs[pattern].append(circuit)
    offered = [
        CircuitSet(
            name=_set_name(pattern),
            circuits=own,
            settings=None,
            options=options,
            given_to=[_own_name(circuit, pattern) for circuit in own],
        )
        for pattern, own in runs.items()
        if len(own) > 1 and len({circuit.node.path[pattern.index(_ANY)] for circuit in own}) > 1
        if isinstance(own[0].node.path[pattern.index(_ANY)], str)
    ]
    if not offered:
        return sets
    asked = question(
        "The numbers in the path may count runs, and not settings, since each holds several sets "
        f"of counts. Choose one run, such as {quoted(offered[0].name)}, or give the paths their "
        "settings.",
        "sheet",
    )
    in_runs = {circuit for each in offered for circuit in each.circuits}
    doubted = [replace(s, notes=(*s.notes, asked)) if s.circuits[0] in in_runs else s for s in sets]
    return [*doubted, *(replace(each, is_a_run=True) for each in offered)]


def _set_name(pattern: tuple[str | int, ...]) -> str:
    return path_name(pattern).removesuffix(f"/{_ANY}").removeprefix(_ANY).lstrip("/") or "counts"


def _named_by_file(each: CircuitSet, file_name: str) -> CircuitSet:
    """A file of one circuit may be named for its setting, or lie in a folder that is."""
    if each.settings or each.options.settings or len(each.circuits) > 1:
        return each
    place = None
    for piece in file_name.rsplit(".", 1)[0].split("/")[-2:]:
        place = Node({}, piece, place)
    named = place and setting_at(place, each.circuits[0].widths, by_digits=False)
    return replace(each, settings=[_cell(named)]) if named else each


def _pattern(circuit: Circuit, levels: Sequence[int]) -> tuple[str | int, ...]:
    """A list below the setting's name holds repeats."""
    return tuple(
        _ANY if level in levels or (level > min(levels) >= 0 and isinstance(key, int)) else key
        for level, key in enumerate(circuit.node.path)
    )


def _patterns(circuit: Circuit) -> Iterator[tuple[str | int, ...]]:
    """Where the setting of an unnamed circuit may vary: in a list, or else under some name."""
    keys = list(enumerate(circuit.node.path))[::-1]
    for level, key in sorted(keys, key=lambda entry: isinstance(entry[1], str)):
        if isinstance(key, int) or re.search(r"\d", key) or not _KIND.search(key):
            yield (*circuit.node.path[:level], _ANY, *circuit.node.path[level + 1 :])


def _sets(
    pattern: tuple[str | int, ...],
    members: list[Circuit],
    names: dict[Circuit, Named | None],
    options: ReadOptions,
) -> list[CircuitSet]:
    name = _set_name(pattern)
    whole = CircuitSet(name=name, circuits=members, settings=None, options=options)
    named = {circuit: known for circuit in members if (known := names[circuit])}
    others = [_own_name(circuit, pattern) for circuit in members if circuit not in named]
    # A caption may stand below its counts, so that a gap among them would shift every name.
    printed = any(CAPTION in node.facts for node in members[0].node.upwards())
    told = len(options.settings) == len(members)
    if not named or (others and (printed or told or not all(others))):
        members = _by_number(members, pattern)
        keys = [_own_name(circuit, pattern) for circuit in members]
        return [replace(whole, circuits=members, given_to=keys * all(keys))]
    listed = first_few(map(quoted, others))
    whole = replace(
        whole,
        circuits=list(named),
        settings=[_cell(known) for known in named.values()],
        notes=(left_out(f"{listed}.", "as their names give no setting"),) * bool(others),
    )
    if not (kinds := _by_parameter(named)) or (options.pool and not options.sheet):
        return [whole]
    apart = [
        replace(
            whole, name=f"{name} ({kind})", circuits=own, settings=[_cell(named[c]) for c in own]
        )
        for kind, own in kinds.items()
    ]
    return [*apart, replace(whole, name=f"{name} (all added up)", is_pooled=True)]


def _by_number(members: list[Circuit], pattern: tuple[str | int, ...]) -> list[Circuit]:
    """The user names the settings in order, so `circuit_2` must come before `circuit_10`."""
    named = {_own_name(circuit, pattern): circuit for circuit in members}
    if len(named) < len(members):
        return members
    # Keys such as (2, 'third') are in order once one of their numbers counts up without a gap.
    numbers = [[int(n[:9]) for n in re.findall(r"(?<![\d.])\d+(?!\.?\d)", name)] for name in named]
    for place in zip(*numbers, strict=False):
        if min(place) <= 1 and sorted(place) == list(range(min(place), min(place) + len(place))):
            return [members[place.index(number)] for number in sorted(place)]
    return [named[name] for name in in_numbered_order(list(named))]


def _own_name(circuit: Circuit, pattern: tuple[str | int, ...]) -> str:
    keys = (key for key, mark in zip(circuit.node.path, pattern, strict=True) if mark == _ANY)
    return circuit_name(circuit.node) or next((key for key in keys if isinstance(key, str)), "")


def _cell(named: Named) -> str:
    return named.setting.removeprefix("s")


def _by_parameter(named: dict[Circuit, Named]) -> dict[str, list[Circuit]]:
    """A setting that comes again with another state, angle or delay is another experiment."""
    settings = [known.setting for known in named.values()]
    if len(set(settings)) == len(settings):
        return {}
    fields: list[dict[str, Hashable]] = [
        circuit.facts() | {"": re.sub(r"[\W_]+", " ", known.rest).strip()}
        for circuit, known in named.items()
    ]
    parameters = []
    for key in dict.fromkeys(key for each in fields[:100] for key in each):
        values = [each.get(key) for each in fields]
        pairs = len(set(zip(settings, values, strict=True)))
        if len(set(values)) < pairs > len(set(settings)) and not (
            _NOT_A_PARAMETER.search(key) or is_repeats(key) or is_duration(key)
        ):
            parameters.append(key)
    kinds = defaultdict(list)
    for circuit, each in zip(named, fields, strict=True):
        described = (f"{key}={cell(each.get(key))}".lstrip("=")[:40] for key in parameters)
        kinds[", ".join(described)].append(circuit)
    return kinds if len(kinds) > 1 else {}


def _are_whole(counts: Sequence[object]) -> bool:
    return all(type(n) is int or (type(n) is float and n.is_integer()) for n in set(counts))


def _sum_to_one(counts: Sequence[object]) -> bool:
    numbers = [count for count in counts if isinstance(count, int | float)]
    return len(numbers) == len(counts) and abs(sum(numbers) - 1) < 1e-3
