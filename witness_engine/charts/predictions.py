"""The counts beside those that a state predicts."""

import altair as alt
import numpy as np
import pandas as pd

from witness_engine.analysis import PredictedCounts
from witness_engine.charts.theme import BLUE, GREY, HEIGHT, ORANGE

_MAX_BARS = 64
_MAX_POINTS = 4000
_SERIES = ("measured", "predicted")


def prediction_chart(prediction: PredictedCounts) -> alt.TopLevelMixin:
    """A bar for each count. Many counts are drawn against their predictions instead."""
    table = pd.DataFrame(
        {
            "projector": prediction.labels,
            "measured": prediction.counts,
            "predicted": prediction.predicted.round(2),
        }
    )
    return _bars(table) if len(table) <= _MAX_BARS else _scatter(table)


def _bars(table: pd.DataFrame) -> alt.Chart:
    # Repeats of a projector share its label, and their bars would hide each other.
    repeat = table.groupby("projector").cumcount()
    table["projector"] += np.where(repeat, " (" + (repeat + 1).astype(str) + ")", "")
    upright = table["projector"].str.len().sum() <= 40
    return (
        alt.Chart(table, height=HEIGHT)
        .transform_fold([*_SERIES], as_=["series", "counts"])
        .mark_bar()
        .encode(
            x=alt.X("projector:N", sort=None).axis(
                labelAngle=0 if upright else -90, labelOverlap=True
            ),
            xOffset=alt.XOffset("series:N"),
            y=alt.Y("counts:Q"),
            color=alt.Color("series:N", title=None).scale(domain=_SERIES, range=[BLUE, ORANGE]),
            tooltip=["projector:N", "measured:Q", "predicted:Q"],
        )
    )


def _scatter(table: pd.DataFrame) -> alt.TopLevelMixin:
    title = "predicted counts"
    if len(table) > _MAX_POINTS:
        by_misfit = np.argsort((table["measured"] - table["predicted"]).to_numpy())
        title += f" ({_MAX_POINTS:,} of {len(table):,}, with the farthest off)"
        table = table.iloc[by_misfit[np.linspace(0, len(table) - 1, _MAX_POINTS).astype(int)]]
    base = alt.Chart(table, height=HEIGHT).encode(x=alt.X("predicted:Q", title=title))
    points = base.mark_point(size=30, opacity=0.5).encode(
        y=alt.Y("measured:Q", title="measured counts"),
        tooltip=["projector:N", "measured:Q", "predicted:Q"],
    )
    equal = base.mark_line(color=GREY, strokeDash=[6, 4], strokeWidth=2).encode(
        y=alt.Y("predicted:Q", title="measured counts")
    )
    return alt.layer(points, equal)
