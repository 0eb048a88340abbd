"""Colours, type sizes and axis titles for every chart.

The colours are Okabe and Ito's, which colour-blind readers can tell apart. Each shows on white
and on black. No colour has a contrast of 4.5:1 on both, so all text takes the page's own.
"""

from typing import Final

BLUE = "#2B8CCB"  # between their two blues, to suit both backgrounds
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8A8F98"  # rules and guides
TEXT = "currentColor"  # the page's own, and black in an image

PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY)
DIVERGING_SCHEME: Final = "blueorange"
HEIGHT = 320
VALUE_TITLE = "Witness value ⟨W⟩"
TOLERANCE_TITLE = "Tolerance (noise fraction)"

_TYPE = {"labelFontSize": 15, "titleFontSize": 16, "labelColor": TEXT, "titleColor": TEXT}

# `chart_spec` applies this. A chart's own `configure_*` calls come first.
CONFIG = {
    "axis": {**_TYPE, "labelLimit": 260},
    "legend": {**_TYPE, "labelLimit": {"expr": "max(width - 20, 200)"}, "orient": "top"},
    "header": _TYPE,
    "title": {"fontSize": 17, "color": TEXT},
    "text": {"fontSize": 15, "color": TEXT},
    "line": {"strokeWidth": 3},
    "point": {"size": 90, "filled": True},
    "mark": {"color": BLUE},
    "range": {"category": list(PALETTE)},
}
