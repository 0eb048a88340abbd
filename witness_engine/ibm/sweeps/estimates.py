"""The state at each delay of a sweep, and the ways on from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from witness_engine.analysis import Reconstruction, can_fit, reconstruct
from witness_engine.counts.tallies import Counts
from witness_engine.errors import InputError
from witness_engine.ibm.origin import Origin, origin_of
from witness_engine.ibm.sweeps.assessment import counts_of
from witness_engine.ibm.sweeps.delay_sweep import DelaySweep, delay_text
from witness_engine.ibm.sweeps.device_run import Slot
from witness_engine.ibm.sweeps.rows import Row, table_of
from witness_engine.io.safe_text import csv_text
from witness_engine.reading.lab_files import LabFile, ReadOptions
from witness_engine.runs.from_files import Inputs
from witness_engine.statistics.apparatus import MAX_READOUT_PERCENT


def featured_delay(sweep: DelaySweep) -> float | None:
    """The delay to which the state is entangled, or else the first."""
    first = next((delay for delay, _ in sweep.curve("trained")), None)
    return sweep.entangled_until_us("trained") or first


@dataclass(frozen=True, eq=False)
class StateAtDelay:
    """From the delay's tomography, or without one from the trained witness's settings."""

    sweep: DelaySweep
    delay_us: float

    @cached_property
    def reconstruction(self) -> Reconstruction:
        witness = self.sweep.witnesses["trained"]
        try:
            return reconstruct(self._counts, witness, target=origin_of(witness).target)
        except InputError:  # the verdict has named the cause
            return Reconstruction()

    @property
    def second_look(self) -> str | None:
        """Advice for when the witness shows nothing, but the state looks entangled."""
        analysis = dict(self.sweep.curve("trained"))[self.delay_us]
        found = self.reconstruction
        return found.second_look(analysis, can_fit=found.looks_entangled and self.can_fit)

    @cached_property
    def can_fit(self) -> bool:
        return self._counts.is_by_setting and can_fit(self._counts)

    @property
    def origin(self) -> Origin:
        """How the state was prepared, which a witness trained for it must repeat."""
        sweep, known = self.sweep, origin_of(self.sweep.witnesses["trained"])
        return replace(
            known,
            circuit=(sweep.options and sweep.options.circuit) or known.circuit,
            device=sweep.device if sweep.qubits else "",
            qubits=sweep.first_qubits or sweep.qubits or None,
        )

    @property
    def readout_percent(self) -> float:
        """The mean of the readout errors that its verdict allowed for."""
        return min(100 * float(np.mean(self._counts.readout_errors or 0)), MAX_READOUT_PERCENT)

    def table(self) -> str:
        """The counts as a plain table."""
        if not self._counts.is_by_setting:
            raise InputError("These counts go by no settings, so their own file is their table.")
        remarks = ["# Simulated data\n"] * self.sweep.simulated
        remarks += ["# The uploaded counts seem to be corrected\n"] * bool(self.sweep.not_raw)
        rows = (({"setting": slot.setting}, row) for slot, row in self._rows)
        return "".join(remarks) + csv_text(table_of(rows))

    def inputs_of_a_fit(self) -> Inputs:
        """Every qubit is allowed the readout error of the worst."""
        counts = self._counts
        return Inputs(
            files=(LabFile(f"counts at {delay_text(self.delay_us)}.csv", self.table().encode()),),
            options=ReadOptions(raw_counts=counts.vouched),
            apparatus="device",
            readout_percent=100 * max(map(max, counts.readout_errors or [(0, 0)])),
        )

    @cached_property
    def _rows(self) -> list[tuple[Slot, Row]]:
        here = [entry for entry in self.sweep.received() if entry[0].delay_us == self.delay_us]
        tomography = [entry for entry in here if entry[0].role == "tomography"]
        return tomography or [entry for entry in here if entry[0].role == "trained"]

    @cached_property
    def _counts(self) -> Counts:
        return counts_of(self.sweep, self._rows)
