"""Draws the tutorials' pictures from the files that their own examples make.

Run it as `python -m tools.pictures`.
"""

import os
import tempfile
from pathlib import Path

import altair as alt

from tools.examples import ROOT, run_page
from witness_engine import charts, fit_and_test, load_witness, read_counts, state
from witness_engine.reading import gather_paths
from witness_engine.runs import Inputs, analyze_run

DOCS = ROOT / "docs"
# A page stretches a picture to its width, so a narrow chart gets margins.
MARGINS = {"left": 130, "right": 130, "top": 5, "bottom": 5}


def from_a_state(folder: Path) -> dict[str, alt.TopLevelMixin]:
    witness = load_witness(folder / "pair.json")
    run = analyze_run(Inputs(files=tuple(gather_paths([folder / "run"]))), witness)
    spheres = [
        alt.layer(*sphere.layer, title=title, width=sphere.width, height=sphere.height)
        for title, sphere in charts.axes_charts(witness).items()
    ]
    return {
        "axes": alt.hconcat(*spheres, padding=MARGINS).configure_view(stroke=None),
        "shots": charts.shots_chart(witness),
        "histogram": charts.histogram_chart(run.experiment, zoom=True),
        "verdict": charts.verdict_chart(run.analysis),
    }


def from_files(folder: Path) -> dict[str, alt.TopLevelMixin]:
    fit = fit_and_test(read_counts(folder / "monday.csv", layout=folder / "bench.json"))
    matrix = charts.density_chart(state(folder / "state.json"))
    return {
        "fitted-verdict": charts.verdict_chart(fit.analysis),
        "density-matrix": matrix.properties(padding=MARGINS),
    }


def main() -> None:
    (DOCS / "pictures").mkdir(exist_ok=True)
    for page, draw in {"tutorial.md": from_a_state, "tutorial-files.md": from_files}.items():
        with tempfile.TemporaryDirectory() as folder:
            os.environ["WITNESS_HOME"] = str(Path(folder, "store"))
            run_page(DOCS / page, Path(folder))
            for name, chart in draw(Path(folder)).items():
                picture = charts.chart_png(charts.chart_spec(chart))
                (DOCS / "pictures" / f"{name}.png").write_bytes(picture)


if __name__ == "__main__":
    main()
