"""How long work reports on itself, and how it is asked to stop."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Progress:
    """`fraction` runs from 0 to 1. `values` are the points of live curves, by name."""

    fraction: float
    stage: str
    values: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Monitor:
    """Long work calls `report` as it goes. Once `cancelled()` is true it returns what it has."""

    report: Callable[[Progress], None] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False

    def part(self, start: float, end: float) -> "Monitor":
        """A monitor for one step, whose 0 to 1 is this monitor's `start` to `end`."""

        def report(progress: Progress) -> None:
            fraction = start + (end - start) * progress.fraction
            self.report(Progress(fraction, progress.stage, progress.values))

        return Monitor(report, self.cancelled)


SILENT = Monitor()
