"""Colours and type sizes for every chart.

The colours are Okabe and Ito's, which colour-blind readers can tell apart. Each shows on white
and on black. Text takes its colour from the page's theme, so no chart sets one.
"""

from typing import Final

BLUE = "#2B8CCB"  # between their two blues, to suit both backgrounds
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8A8F98"  # rules, guides and annotations

PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY)
DIVERGING_SCHEME: Final = "blueorange"
HEIGHT = 320

_TYPE = {"labelFontSize": 15, "titleFontSize": 16}

# `chart_spec` applies this. A chart's own `configure_*` calls come first.
CONFIG = {
    "axis": {**_TYPE, "labelLimit": 260},
    "legend": {**_TYPE, "labelLimit": 360, "orient": "top"},
    "header": _TYPE,
    "title": {"fontSize": 17},
    "text": {"fontSize": 15},
    "line": {"strokeWidth": 3},
    "point": {"size": 90, "filled": True},
    "mark": {"color": BLUE},
    "range": {"category": list(PALETTE)},
}
