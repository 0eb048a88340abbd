"""Pictures of a state."""

import altair as alt
import numpy as np
import pandas as pd

from witness_engine.charts.theme import BLUE, DIVERGING_SCHEME, ORANGE
from witness_engine.numerics.linalg import Array, outcome_labels
from witness_engine.states import State, StateLike, SymmetricState, state

_PARTS = ("real part", "imaginary part")
_SIDE = 175
_MOST_LABELS = 8
_INVISIBLE = 1e-9


def state_chart(target: StateLike, height: int = 290) -> alt.TopLevelMixin:
    """The amplitudes of a pure state (on Dicke states if it is large), or else its matrix."""
    target = state(target)
    if isinstance(target, SymmetricState):
        ones = list(map(str, range(target.parties + 1)))
        chart = _amplitude_chart(target.amplitudes, ones, height, keep_zeros=True)
        axis = alt.X("basis state:N", sort=None).axis(labelAngle=0, labelOverlap=True)
        return chart.encode(x=axis.title("Dicke state, by its number of ones"))
    labels = [f"|{label}⟩" for label in outcome_labels(target.dims)]
    if target.vector is None:
        return _matrix_chart(target.matrix, labels, min(_SIDE, height - 115))
    return _amplitude_chart(target.vector, labels, height)


def density_chart(target: State) -> alt.TopLevelMixin:
    """The real and imaginary parts of the density matrix, even of a pure state."""
    return _matrix_chart(target.matrix, [f"|{label}⟩" for label in outcome_labels(target.dims)])


def _amplitude_chart(
    vector: Array, labels: list[str], height: int, keep_zeros: bool = False
) -> alt.Chart:
    # A few terms among many basis states would be hairlines, so then the zeros are left out.
    shown = np.flatnonzero(
        (np.abs(vector) > _INVISIBLE) | (keep_zeros or len(vector) <= _MOST_LABELS)
    )
    vector = vector * np.exp(-1j * np.angle(vector[np.abs(vector) > _INVISIBLE][0]))
    parts = _PARTS if np.abs(vector.imag).max() > _INVISIBLE else _PARTS[:1]
    rows = [
        {"basis state": labels[index], "part": part, "amplitude": values[index]}
        for part, values in zip(parts, (vector.real, vector.imag), strict=False)
        for index in shown
    ]
    upright = len(shown) * len(labels[0]) <= 48
    return (
        alt.Chart(pd.DataFrame(rows), height=height)
        .mark_bar()
        .encode(
            x=alt.X("basis state:N", sort=None)
            .axis(labelAngle=0 if upright else -90, labelOverlap=True)
            .title("basis state" if len(shown) == len(vector) else "basis state (zeros left out)"),
            xOffset=alt.XOffset("part:N", sort=list(parts)),
            y=alt.Y("amplitude:Q"),
            color=alt.Color(
                "part:N", title=None, legend=alt.Legend() if len(parts) > 1 else None
            ).scale(domain=list(parts), range=[BLUE, ORANGE]),
            tooltip=["basis state", "part", alt.Tooltip("amplitude:Q", format=".4f")],
        )
    )


def _matrix_chart(matrix: Array, labels: list[str], side: int = _SIDE) -> alt.FacetChart:
    """The table is the matrix itself, which keeps it within Altair's limit on rows."""
    table = pd.DataFrame(np.vstack([matrix.real, matrix.imag]).round(8), columns=labels)
    table.insert(0, "row", labels * 2)
    table.insert(0, "part", np.repeat(_PARTS, len(labels)))
    ticks = labels[:: -(-len(labels) // _MOST_LABELS)]
    order = alt.Scale(domain=labels)
    largest = float(np.abs(matrix).max())
    return (
        alt.Chart(table, width=side, height=side)
        .transform_fold([*labels], as_=["column", "entry"])
        .mark_rect()
        .encode(
            x=alt.X("column:N", scale=order).axis(values=ticks, labelAngle=-90, labelOverlap=False),
            y=alt.Y("row:N", scale=order).axis(values=ticks, labelOverlap=False, labelFlush=False),
            color=alt.Color("entry:Q", title="entry of ρ")
            .scale(scheme=DIVERGING_SCHEME, domain=[-largest, largest])
            .legend(titleOrient="left", gradientLength=round(1.35 * side), tickCount=3),
            tooltip=["row:N", "column:N", alt.Tooltip("entry:Q", format=".4f")],
        )
        .facet(column=alt.Column("part:N", sort=list(_PARTS), title=None), spacing=12)
    )
