"""The record of a sweep over sizes: what is the largest GHZ state that a device can prove?"""

from collections.abc import Mapping
from dataclasses import dataclass

from witness_engine.analysis.result import Analysis
from witness_engine.ibm.circuits.diagram import Diagram
from witness_engine.ibm.options import SizeOptions
from witness_engine.ibm.sweeps.device_run import DeviceRun
from witness_engine.statistics.p_value import SIGNIFICANCE
from witness_engine.witness.record import Witness


@dataclass(frozen=True, kw_only=True)
class SizePoint:
    """The verdict of `reading` is at the sweep's `level`. Its p-value is that of one test."""

    size: int
    reading: Analysis


@dataclass(frozen=True, kw_only=True)
class Group:
    """The qubits of one size, party by party, and the layers of gates that entangle them."""

    qubits: tuple[int, ...]
    depth: int
    diagram: Diagram


@dataclass(frozen=True, eq=False, kw_only=True)
class SizeSweep(DeviceRun):
    """`witnesses` and `groups` go by size. `points` covers the sizes whose counts are all in."""

    options: SizeOptions
    witnesses: Mapping[int, Witness]
    groups: Mapping[int, Group]
    points: tuple[SizePoint, ...] = ()

    @property
    def title(self) -> str:
        return f"The largest GHZ state on {self.device}" + " (simulated)" * self.simulated

    @property
    def level(self) -> float:
        """Each planned size gets an equal share of the 1%, whether or not its counts came in."""
        return SIGNIFICANCE / len(self.groups)

    @property
    def largest_proved(self) -> int | None:
        proved = (point.size for point in self.points if point.reading.verdict == "entangled")
        return max(proved, default=None)

    @property
    def fidelity_name(self) -> str:
        return "Fidelity" if self.options.witness == "fidelity" else "Fidelity, at least"

    def fidelity(self, point: SizePoint) -> tuple[float, float, float]:
        """As the qubits were read, with its standard error and its allowance.

        Both witnesses are −½ on the target before they are scaled, and at least ½ − F.
        """
        reading, unit = point.reading, -0.5 / self.witnesses[point.size].shot_model.value(0)
        return 0.5 - unit * reading.value, unit * reading.std_error, unit * reading.allowance

    @property
    def missing_sizes(self) -> list[int]:
        return sorted(self.groups.keys() - {point.size for point in self.points})

    @property
    def complete(self) -> bool:
        return not self.missing_sizes

    @property
    def shown_size(self) -> int:
        """The size that pictures show: the largest proved, or else the smallest."""
        return self.largest_proved or min(self.groups)
