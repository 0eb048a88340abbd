"""PicoQuant's histogram files: the text export (.dat) and the binary one (.phu)."""

import io
import re
from collections.abc import Sequence

import numpy as np

from witness_engine.errors import InputError
from witness_engine.io.tabular import Row, TextTable
from witness_engine.numerics.linalg import Array
from witness_engine.reading.histograms.curves import MAX_CURVES, bin_times, make_curve
from witness_engine.reading.lab_files import PICOSECONDS, FileContents, ReadOptions
from witness_engine.reading.tables import headings as head
from witness_engine.reading.tables.body import find_body, number_at

PHU_MAGIC = b"PQHISTO\0"

_WIDTHS = ("ns/bin", "ns/channel")  # a PicoHarp 300 writes the second


def is_export(top: Sequence[Row]) -> bool:
    return _marker(top, *_WIDTHS) is not None


def read_export(table: TextTable, top: Sequence[Row], options: ReadOptions) -> FileContents:
    """Each `#name` line is followed by its value, one a curve. There is no column of times."""
    widths_at, counts_at = _marker(top, *_WIDTHS), _marker(top, "counts")
    if widths_at is None or counts_at is None or counts_at < widths_at + 2:
        raise InputError("The file is cut off: a PicoQuant export has #ns/bin, then #counts.")
    widths = top[widths_at + 1]
    columns = find_body(table, top[counts_at].line + 1).numbers.T
    if len(columns) != len(widths.cells):
        raise InputError(f"The file has {len(widths.cells)} bin widths for {len(columns)} curves.")
    if (bins_at := _marker(top[:counts_at], "channels per curve")) is not None:
        stated = number_at(table, top[bins_at + 1], 0)
        if stated != columns.shape[1]:
            raise InputError(
                f"The file is cut off or edited: it states {stated:,.0f} bins, "
                f"but holds {columns.shape[1]:,}."
            )
    widths_ps = [number_at(table, widths, i) * PICOSECONDS["ns"] for i in range(len(columns))]
    return _reading(list(columns), widths_ps, [None] * len(columns), options)


def read_phu(content: bytes, options: ReadOptions) -> FileContents:
    import ptufile

    try:
        with ptufile.PhuFile(io.BytesIO(content)) as file:
            tags = file.tags
        sizes = tags["HistResDscr_HistogramBins"]
        if len(sizes) > MAX_CURVES or min(sizes) < 0 or 4 * sum(sizes) > len(content):
            raise ValueError("the curves cannot fit in the file")
        # PhuFile.histograms needs a file on disk, and returns a short curve if it is cut off.
        counts = [
            np.frombuffer(content, "<u4", bins, offset).astype(float)
            for offset, bins in zip(tags["HistResDscr_DataOffset"], sizes, strict=True)
        ]
        widths_ps = [
            round(width * PICOSECONDS["s"], 6) for width in tags["HistResDscr_MDescResolution"]
        ]
        milliseconds = tags.get("HistResDscr_MDescStopAfter", [0] * len(counts))
        seconds = [duration / 1000 if duration > 0 else None for duration in milliseconds]
        if not len(counts) == len(widths_ps) == len(seconds):
            raise ValueError("the tags disagree on the number of curves")
    except Exception:  # on a damaged header, ptufile raises more than its own error
        raise InputError("The PicoQuant file is cut off or damaged.") from None
    return _reading(counts, widths_ps, seconds, options)


def _reading(
    counts: list[Array], widths_ps: list[float], seconds: list[float | None], options: ReadOptions
) -> FileContents:
    titles = head.distinct([""] * len(counts), "curve")
    wanted = options.counts_choice
    chosen = range(len(counts)) if wanted is None else [head.find_column(titles, wanted)]
    return FileContents(
        curves=tuple(
            make_curve(
                bin_times(len(counts[i]), widths_ps[i]), counts[i], titles[i], options, seconds[i]
            )
            for i in chosen
        )
    )


def _marker(rows: Sequence[Row], *names: str) -> int | None:
    for index, row in enumerate(rows):
        if re.sub(r"^#\s*", "", " ".join(row.cells[:4])).lower() in names:
            return index
    return None
