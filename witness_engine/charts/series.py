"""The values of a series along its axis, each with its error bar and its verdict."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from witness_engine.analysis.series import Series
from witness_engine.charts.theme import GREY, PALETTE

_ON_A_PHONE = "containerSize()[0] < 640"
_LEGEND: dict[str, Any] = {
    "columns": alt.ExprRef(f"{_ON_A_PHONE} ? 1 : 3"),
    "labelFontSize": alt.ExprRef(f"{_ON_A_PHONE} ? 12 : 15"),
    "columnPadding": 20,
}
_CROSS = "M-1,-.7L-.7,-1L0,-.3L.7,-1L1,-.7L.3,0L1,.7L.7,1L0,.3L-.7,1L-1,.7L-.3,0Z"
_SHAPES = {"entangled": "circle", "inconclusive": "triangle-up", "not detected": _CROSS}
_DASHES = ([1, 0], [9, 5], [2, 4])
_MOST_LARGE_MARKS = 60


def series_chart(
    curves: Mapping[str, Series],
    unjudged: Mapping[str, Sequence[tuple[float, float]]] | None = None,
    source: str = "",
) -> alt.LayerChart:
    """Up to three curves by their names. The `unjudged` have only positions and values.

    Bars are one standard error. `source` goes with each row into the chart's CSV.
    """
    first = next(iter(curves.values()), Series(points=()))
    rows: list[dict[str, Any]] = [
        {
            "curve": name,
            "point": point.position if first.has_positions else point.label,
            **{key: getattr(found, key) for key in ("value", "std_error", "p_value", "verdict")},
        }
        for name, series in curves.items()
        for point, found in series.judged
    ]
    for name, pairs in (unjudged or {}).items():
        rows += [{"curve": name, "point": position, "value": value} for position, value in pairs]
    rows = [{"source": source or ("simulated" if first.simulated else "files"), **r} for r in rows]
    names = list(dict.fromkeys(row["curve"] for row in rows))
    colours = alt.Scale(domain=names, range=list(PALETTE[: len(names)]))
    dashes = alt.Scale(domain=names, range=list(_DASHES[: len(names)]))
    if first.has_positions:
        x = alt.X(
            "point:Q", title=first.axis, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=9)
        )
    else:
        labels = alt.Scale(domain=[point.label for point in first.points])
        axis = alt.Axis(labelOverlap=True, labelAngle=-30, ticks=False)
        x = alt.X("point:N", title=first.axis, scale=labels, sort=None, axis=axis)
    base = alt.Chart().encode(
        x=x,
        y=alt.Y("value:Q", title="Witness value" + ", simulated" * first.simulated),
        color=alt.Color("curve:N", scale=colours, legend=None),
    )
    return with_verdicts(base, curve_lines(base, colours, dashes), rows, ["curve:N", "point:N"])


def curve_lines(base: alt.Chart, colours: alt.Scale, dashes: alt.Scale) -> alt.Chart:
    legend = alt.Legend(symbolSize=700, padding=0, **_LEGEND)
    return base.mark_line().encode(
        color=alt.Color("curve:N", scale=colours, title=None, legend=legend),
        strokeDash=alt.StrokeDash("curve:N", scale=dashes, title=None),
    )


def with_verdicts(
    base: alt.Chart,
    lines: alt.Chart,
    rows: list[dict[str, Any]],
    tooltip: list[Any],
    edge: float = 0,
) -> alt.LayerChart:
    """The lines, a rule at `edge`, and an error bar and a mark for each row that has a verdict."""
    judged = base.transform_filter("isValid(datum.verdict)")
    bars = (
        judged.transform_calculate(
            low="datum.value - datum.std_error", high="datum.value + datum.std_error"
        )
        .mark_rule(strokeWidth=2)
        .encode(y="low:Q", y2="high:Q")
    )
    shapes = alt.Scale(domain=list(_SHAPES), range=list(_SHAPES.values()))
    legend = alt.Legend(
        symbolFillColor=GREY,
        symbolStrokeWidth=0,
        symbolSize=200,
        padding=6,
        **_LEGEND,
    )
    size = 190 if len(rows) <= _MOST_LARGE_MARKS else 40
    marks = judged.mark_point(opacity=1, size=size, strokeWidth=0).encode(
        shape=alt.Shape("verdict:N", scale=shapes, title=None, legend=legend),
        tooltip=[
            *tooltip,
            alt.Tooltip("value:Q", format=".4f"),
            alt.Tooltip("std_error:Q", format=".4f"),
            "verdict:N",
        ],
    )
    rule = (
        alt.Chart({"values": [{}]}).mark_rule(color=GREY, strokeWidth=2).encode(y=alt.datum(edge))
    )
    layers = alt.layer(rule, lines, bars, marks, data={"values": rows}, height=400)
    return layers.resolve_scale(color="independent", shape="independent", strokeDash="independent")
