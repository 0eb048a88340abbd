"""A sweep's pictures by heading, the same on the page and in the report."""

from typing import Any

from witness_engine.ibm.circuits.diagram import Diagram
from witness_engine.ibm.sweeps.saved import Sweep
from witness_engine.ibm.sweeps.size_sweep import SizeSweep


def result_charts(sweep: Sweep) -> dict[str, Any]:
    """None for a single point, which is shown as a verdict."""
    from witness_engine.ibm.sweeps.chart import delay_sweep_chart, size_sweep_chart

    if len(sweep.points) < 2:
        return {}
    if isinstance(sweep, SizeSweep):
        return {"The fidelity against the size": size_sweep_chart(sweep)}
    return {"The value against the delay": delay_sweep_chart(sweep)}


def map_charts(sweep: Sweep, size: int | None = None) -> dict[str, Any]:
    """None for an upload, or for a run that was saved without its map."""
    from witness_engine.ibm.sweeps.chart import device_map_chart

    if sweep.map is None:
        return {}
    used = sweep.qubits
    if isinstance(sweep, SizeSweep):
        used = sweep.groups[size or sweep.shown_size].qubits
    return {f"The {len(used)} qubits on {sweep.device}": device_map_chart(sweep.map, used)}


def diagrams(sweep: Sweep, size: int | None = None) -> dict[str, Diagram]:
    if isinstance(sweep, SizeSweep):
        size = size or sweep.shown_size
        return {f"The circuit for {size} qubits": sweep.groups[size].diagram}
    return {"The circuit": sweep.diagram} if sweep.diagram else {}
