"""What every experiment offers once it is laid out for a device, before anything runs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit

from witness_engine.ibm.circuits.batching import job_seconds
from witness_engine.ibm.circuits.routing import Routed
from witness_engine.ibm.options import DeviceOptions
from witness_engine.ibm.sweeps.device_run import Batch, Slot

if TYPE_CHECKING:
    from witness_engine.ibm.sweeps.saved import Sweep


@dataclass(frozen=True, eq=False, kw_only=True)
class DevicePlan(ABC):
    """`routed` spans every qubit that is read."""

    options: DeviceOptions
    routed: Routed
    batches: tuple[Batch, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def shots(self) -> int:
        """For each setting at each point."""
        return self.options.shots

    @abstractmethod
    def routed_for(self, slot: Slot) -> Routed:
        """The preparation that the slot's circuit begins with."""

    @abstractmethod
    def circuit(self, slot: Slot) -> QuantumCircuit:
        """The slot's circuit, on the qubits in use only."""

    @abstractmethod
    def record(self, **fields: Any) -> "Sweep":
        """The record of this experiment, with no counts yet."""

    def _common(self) -> dict[str, Any]:
        """The fields that every record takes from its plan."""
        return {
            "device": self.routed.device.name,
            "map": self.routed.device.map,
            "batches": self.batches,
            "readout_errors": self.routed.readout_errors,
            "qubits": self.routed.measured_qubits,
            "notes": self.notes,
        }

    @property
    def slots(self) -> list[Slot]:
        """Each circuit once, in running order."""
        return list(dict.fromkeys(slot for batch in self.batches for slot in batch.slots))

    @property
    def device_seconds(self) -> float:
        """An estimate of the time that IBM would charge."""
        return sum(map(self.batch_seconds, self.batches))

    def batch_seconds(self, batch: Batch) -> float:
        return job_seconds(batch.slots, batch.shots or self.shots, self.shot_seconds)

    def shot_seconds(self, slot: Slot | None) -> float:
        """The device time of one shot of a slot's circuit, or of a check of the readout."""
        if slot is None:
            return self.routed.reading_seconds
        routed = self.routed_for(slot)
        return routed.preparing_seconds + 1e-6 * slot.delay_us + routed.reading_seconds

    def device_circuit(self, slot: Slot) -> QuantumCircuit:
        """The slot's circuit as it is submitted, checked against the device."""
        return self.routed_for(slot).on_device(self.circuit(slot))
