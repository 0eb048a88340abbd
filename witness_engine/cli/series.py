"""`witness analyze --series`: a verdict for each of several runs."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from witness_engine import load_witness
from witness_engine.cli.common import progress_bar
from witness_engine.cli.outcome import Outcome
from witness_engine.errors import InputError, WitnessError
from witness_engine.io import as_table, write_atomically
from witness_engine.notes import is_warning
from witness_engine.reading import OPTIONS, first_few
from witness_engine.runs import (
    Inputs,
    OpenedRun,
    SeriesResult,
    analyze_series,
    point_notes,
    point_problems,
    save_run,
    series_charts,
    series_csv,
    series_html,
)

_IMAGES = (".svg", ".png")


def check_chart_path(path: str | None) -> None:
    if path and Path(path).suffix.lower() not in _IMAGES:
        raise InputError(f"--chart writes {' or '.join(_IMAGES)}, so it cannot write {path}.")


def write_chart(path: str, chart: object) -> None:
    from witness_engine.charts import chart_png, chart_spec, chart_svg

    spec, is_png = chart_spec(chart), Path(path).suffix.lower() == ".png"  # type: ignore[arg-type]
    write_atomically(path, chart_png(spec) if is_png else chart_svg(spec).encode())


def run_series(args: argparse.Namespace, given: Inputs, saved: OpenedRun | None) -> Outcome:
    """`given` has the flags' choices, and no files."""
    if args.fit or args.out or args.state_out or args.rules_out != "biseparable" or args.dims:
        raise InputError(
            "A series is judged by one witness, chosen beforehand. So it takes no --fit, "
            "--rules-out, --dims, --out or --state-out."
        )
    result = _continued(args, given, saved) if saved else _begun(args, given)
    series = result.series
    if not series.judged and (problem := series.points[0].problem):
        raise problem
    result = result.vouching(args.vouch_for)
    data, lines, status = series.to_dict(), _summary(result), 0
    data["witness"] = result.witness.fingerprint
    title = args.save or (saved.name if saved else "")

    def save() -> None:
        run_id = saved.id if saved and args.save is None else None
        data["run"] = save_run(result, name=title, run_id=run_id)
        lines.append(f"Saved as run {data['run']}. Add to it with --run {data['run']} DATA.")

    outputs: list[tuple[object, Callable[[], None]]] = [
        (args.save is not None or (saved and args.paths), save),
        (args.csv, lambda: write_atomically(args.csv, series_csv(series).encode("utf-8-sig"))),
        (args.chart, lambda: write_chart(args.chart, next(iter(series_charts(series).values())))),
        (args.report, lambda: write_atomically(args.report, series_html(result, title).encode())),
    ]
    for wanted, write in outputs:  # no failure to write may hide the verdicts or stop the rest
        try:
            if wanted:
                write()
        except WitnessError as error:
            print(f"witness: {error}", file=sys.stderr)
            status = 2
    return Outcome("\n".join(lines), data, status)


def _begun(args: argparse.Namespace, given: Inputs) -> SeriesResult:
    if len(args.paths) < 2:
        raise InputError("A series needs a witness file, and then the data.")
    witness, *data = args.paths
    with progress_bar() as monitor:
        return analyze_series(load_witness(witness), data, inputs=given, monitor=monitor)


def _continued(args: argparse.Namespace, given: Inputs, saved: OpenedRun) -> SeriesResult:
    """An answer that holds for one file only must be given again for the new ones."""
    if not saved.inputs.is_series:
        raise InputError(f"The run {saved.id} is not a series, so nothing can be added to it.")
    own = {n: getattr(saved.inputs.options, n) for n, each in OPTIONS.items() if each.for_one_file}
    again = {name: value for name, value in own.items() if value and args.paths}
    if given != Inputs(options=replace(Inputs().options, **again)):
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in again)
        raise InputError(
            f"The saved series was read with {flags}. Give the same again, and nothing else, if "
            "it holds for the new files too."
            if again
            else "A saved series has its own choices, so --run takes only new data."
        )
    with progress_bar() as monitor:
        return saved.series(args.paths, monitor)


def _summary(result: SeriesResult) -> list[str]:
    series = result.series
    warnings = (item for item in point_notes(series).items() if is_warning(item[0]))
    _, first = series.judged[0]
    return [
        series.headline(),
        as_table(series.rows()),
        *(f"{label}: {text}" for label, text in series.figures().items()),
        *series.remarks(),
        f"The verdicts allow for {first.faults or 'no faults'}.",
        *series.premises(),
        *series.notes,
        *point_problems(series),
        *(f"{first_few(labels)}: {note}" for note, labels in warnings),
    ]
