"""A device's instruction set and calibration, and the part of it that an experiment uses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.transpiler import Target

from witness_engine.errors import InputError, quoted
from witness_engine.ibm.device_map import DeviceMap, place_qubits

# A calibration reports a dead gate as an error of 1, and a qubit read this badly says nothing.
FAULTY_ERROR = 0.5
_USUAL_REST_SECONDS = 1e-3  # of the oldest devices, which state none
_GATES = ("rz", "sx", "x")


@dataclass(frozen=True, eq=False, kw_only=True)
class Device:
    """`readout_errors` has, for each qubit, the chances of reading 0 as 1 and 1 as 0.

    `rest_seconds` is the pause between shots, which IBM calls `rep_delay` and charges for.
    `places` are where IBM draws the qubits, if it says.
    """

    name: str
    target: Target
    readout_errors: tuple[tuple[float, float], ...]
    rest_seconds: float = _USUAL_REST_SECONDS
    places: Sequence[Sequence[float]] = ()

    @classmethod
    def from_backend(cls, backend: Any) -> "Device":
        properties = backend.properties()
        if properties is None:
            raise InputError(f"{backend.name} reports no calibration, so it cannot be used.")
        if not backend.target.dt:
            raise InputError(f"{backend.name} has no clock, so it cannot play a delay.")
        if not set(_GATES) <= set(backend.target.operation_names):
            raise InputError(f"{backend.name} is too old: it lacks the gates {', '.join(_GATES)}.")
        readout = []
        for qubit in range(backend.num_qubits):
            reported = {name: entry[0] for name, entry in properties.qubit_property(qubit).items()}
            mean = reported.get("readout_error", 1.0)
            readout.append(
                (reported.get("prob_meas1_prep0", mean), reported.get("prob_meas0_prep1", mean))
            )
        configuration = backend.configuration()
        rest = getattr(configuration, "default_rep_delay", None)
        return cls(
            name=backend.name,
            target=backend.target,
            readout_errors=tuple(readout),
            rest_seconds=_USUAL_REST_SECONDS if rest is None else rest,
            places=getattr(configuration, "coords", None) or (),
        )

    @cached_property
    def working_qubits(self) -> frozenset[int]:
        return frozenset(
            qubit
            for qubit, errors in enumerate(self.readout_errors)
            if max(errors) < FAULTY_ERROR
            and all(self.works(name, (qubit,)) for name in ("measure", "sx"))
        )

    @cached_property
    def links(self) -> dict[frozenset[int], float]:
        """The error of the best working two-qubit gate on each pair that has one."""
        links: dict[frozenset[int], float] = {}
        for name, qubits in self._gates():
            pair = frozenset(qubits)
            if len(pair) == 2 and pair <= self.working_qubits and self.works(name, qubits):
                links[pair] = min(self.error(name, qubits), links.get(pair, 1))
        return links

    @cached_property
    def map(self) -> DeviceMap:
        qubits = range(self.target.num_qubits)
        coupled = sorted({tuple(sorted(on)) for _, on in self._gates() if len(on) == 2})
        stated = len(self.places) == len(qubits)
        return DeviceMap(
            places=tuple(map(tuple, self.places if stated else place_qubits(len(qubits), coupled))),
            links=tuple(pair for pair in coupled if frozenset(pair) in self.links),
            dead_links=tuple(pair for pair in coupled if frozenset(pair) not in self.links),
            dead_qubits=tuple(qubit for qubit in qubits if qubit not in self.working_qubits),
        )

    def qubit_error(self, qubit: int, idle_us: float) -> float:
        """Readout counts twice: it weakens the signal, and the verdict must allow for it too."""
        t2 = self.lifetimes(qubit)[1]
        decay = idle_us * 1e-6 / t2 / 2 if math.isfinite(t2) else 0.1  # unknown is not good
        return sum(self.readout_errors[qubit]) + decay

    def error(self, name: str, qubits: tuple[int, ...]) -> float:
        properties = self.target[name].get(qubits)
        return (properties and properties.error) or 0.0

    def duration(self, name: str, qubits: tuple[int, ...]) -> float:
        """In seconds, or 0 if the calibration does not say."""
        properties = self.target[name].get(qubits)
        return (properties and properties.duration) or 0.0

    def link_seconds(self, first: int, second: int) -> float:
        """How long the two-qubit gate of a working link takes."""
        gates = product(self.target.operation_names, ((first, second), (second, first)))
        return min(self.duration(*gate) for gate in gates if gate[1] in self.target[gate[0]])

    def works(self, name: str, qubits: tuple[int, ...]) -> bool:
        supported = self.target.instruction_supported(name, qubits)
        return supported and self.error(name, qubits) < FAULTY_ERROR

    def lifetimes(self, qubit: int) -> tuple[float, float]:
        """T1 and T2 in seconds. Some calibrations report a T2 above the physical limit of 2·T1."""
        properties = self.target.qubit_properties[qubit]
        t1 = properties.t1 or math.inf
        return t1, min(properties.t2 or math.inf, 2 * t1)

    def delay_ticks(self, delay_us: float) -> int:
        """The nearest delay that the device can play, in its unit of time, dt."""
        grid = math.lcm(self.target.pulse_alignment, self.target.acquire_alignment)
        return grid * round(delay_us * 1e-6 / self.target.dt / grid)

    def microseconds(self, ticks: int) -> float:
        return round(ticks * self.target.dt * 1e6, 9)

    def part(self, qubits: Sequence[int]) -> "Device":
        """The device cut down to these qubits, numbered from 0, without its faulty gates."""
        index = {qubit: place for place, qubit in enumerate(qubits)}
        kept: dict[str, dict[tuple[int, ...], Any]] = {}
        plain = [(name, (qubit,)) for name in ("measure", "delay") for qubit in qubits]
        for name, on in (*self._gates(), *plain):
            if index.keys() >= set(on) and self.works(name, on):
                kept.setdefault(name, {})[tuple(map(index.__getitem__, on))] = self.target[name][on]
        target = Target(
            num_qubits=len(qubits),
            dt=self.target.dt,
            pulse_alignment=self.target.pulse_alignment,
            acquire_alignment=self.target.acquire_alignment,
            qubit_properties=[self.target.qubit_properties[qubit] for qubit in qubits],
        )
        for name, properties in kept.items():
            target.add_instruction(self.target.operation_from_name(name), properties)
        readout = tuple(self.readout_errors[qubit] for qubit in qubits)
        return replace(self, target=target, readout_errors=readout, places=())

    def check(self, circuit: QuantumCircuit) -> None:
        """Refuse what the device cannot run. IBM's Sampler no longer checks this itself."""
        for instruction in circuit.data:
            name = instruction.name
            if name == "barrier":
                continue
            qubits = tuple(circuit.find_bit(bit).index for bit in instruction.qubits)
            self.check_qubits(qubits)
            if not self.works(name, qubits):
                fault = self.target.instruction_supported(name, qubits)
                cause = "is faulty" if fault else "is not in the instruction set"
                raise InputError(f"On {self.name}, {name} on qubits {list(qubits)} {cause}.")
            if name == "delay":
                (ticks,) = instruction.params
                on_grid = ticks == self.delay_ticks(self.microseconds(ticks))
                if instruction.operation.unit != "dt" or not on_grid:
                    raise InputError(f"A delay is not on the time grid of {self.name}.")

    def check_qubits(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            if qubit >= self.target.num_qubits:
                raise InputError(
                    f"{self.name} has no qubit {qubit}: its qubits are 0 to "
                    f"{self.target.num_qubits - 1}."
                )
            if qubit not in self.working_qubits:
                raise InputError(
                    f"Qubit {qubit} of {self.name} is faulty. Choose another, or leave the "
                    "qubits to be chosen for you."
                )

    def _gates(self) -> list[tuple[str, tuple[int, ...]]]:
        return [
            (name, qubits)
            for name in sorted(self.target.operation_names)
            if isinstance(self.target.operation_from_name(name), Gate)
            for qubits in self.target[name]
            if qubits is not None
        ]


@cache
def fake_device(name: str) -> Device:
    """One of the calibration snapshots that come with qiskit-ibm-runtime, such as `fake_quebec`."""
    from qiskit_ibm_runtime import fake_provider

    for backend in vars(fake_provider).values():
        if isinstance(backend, type) and getattr(backend, "backend_name", None) == name:
            return Device.from_backend(backend())
    raise InputError(
        f"There is no simulated device {quoted(name)}. Try fake_quebec, fake_fez or fake_manila."
    )
