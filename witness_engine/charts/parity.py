"""The two pictures of a GHZ experiment: the populations, and the parity against the phase."""

import altair as alt
import numpy as np
import pandas as pd

from witness_engine.analysis import ParityScan
from witness_engine.charts.theme import BLUE, HEIGHT, ORANGE

_POINTS_A_FRINGE = 16
_SERIES = ("measured", "fit")


def scan_charts(scan: ParityScan) -> dict[str, alt.TopLevelMixin]:
    """By heading. There are no populations without a setting along Z."""
    charts = {} if scan.population is None else {"The populations along Z": _populations(scan)}
    return charts | {"The parity against the phase": _parities(scan)}


def _populations(scan: ParityScan) -> alt.TopLevelMixin:
    ones = np.arange(scan.qubits + 1)
    table = pd.DataFrame({"ones": ones, "population": scan.along_z / scan.along_z.sum()})
    across = alt.Scale(domain=[-0.5, scan.qubits + 0.5], nice=False, padding=6)
    return (
        alt.Chart(table, height=HEIGHT)
        .transform_calculate(left="datum.ones - 0.4", right="datum.ones + 0.4")
        .mark_rect(color=BLUE, stroke=BLUE, strokeWidth=1)
        .encode(
            x=alt.X("left:Q", title="Number of ones", scale=across).axis(tickMinStep=1, format="d"),
            x2="right:Q",
            y=alt.Y("population:Q", title="Share of the shots"),
            y2=alt.datum(0),
            tooltip=["ones:Q", alt.Tooltip("population:Q", format=".4f")],
        )
    )


def _parities(scan: ParityScan) -> alt.TopLevelMixin:
    # The circle is cut where the scan has its widest gap, so that it is drawn in one piece.
    rising = np.sort(scan.phases.round(9) % (2 * np.pi))
    start = rising[np.diff(rising, prepend=rising[-1] - 2 * np.pi).round(6).argmax()]
    start -= 2 * np.pi * (start > np.pi) + 1e-6
    phases, fringe = start + (scan.phases - start) % (2 * np.pi), 2 * np.pi / scan.qubits
    low, high = phases.min() - fringe / 4, phases.max() + fringe / 4
    grid = np.linspace(low, high, int(_POINTS_A_FRINGE * (high - low) / fringe) + 2)
    measured = {"phase_deg": np.degrees(phases), "parity": scan.parities, "error": scan.errors}
    fitted = {"phase_deg": np.degrees(grid), "parity": scan.fitted(grid)}
    parts = zip(_SERIES, (measured, fitted), strict=True)
    table = pd.concat([pd.DataFrame(part).assign(series=name) for name, part in parts])
    base = alt.Chart().encode(
        x=alt.X("phase_deg:Q", title="Phase (°)", scale=alt.Scale(zero=False, nice=False)).axis(
            tickCount=6
        ),
        y=alt.Y("parity:Q", title="Parity", scale=alt.Scale(domain=[-1, 1])),
        color=alt.Color("series:N", title=None).scale(domain=_SERIES, range=[BLUE, ORANGE]),
    )
    points = base.transform_filter("datum.series == 'measured'")
    bars = points.transform_calculate(
        low="max(datum.parity - datum.error, -1)", high="min(datum.parity + datum.error, 1)"
    )
    return alt.layer(
        base.transform_filter("datum.series == 'fit'").mark_line(
            strokeWidth=1.5, clip=True, interpolate="monotone"
        ),
        bars.mark_rule().encode(y="low:Q", y2="high:Q"),
        points.mark_circle(size=50, opacity=1).encode(
            tooltip=[alt.Tooltip(f"{name}:Q", format=".4g") for name in measured]
        ),
        data=table,
        height=HEIGHT,
    )
