"""Reading and analysing 16 histograms, beside `numpy.loadtxt` merely reading the same files.

Usage: python -m benchmarks.histograms
Exits 1 if 65,536 bins take 2 s or more, or if ten times the data takes over 15 times as long.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import heading, timed
from witness_engine import Witness, state
from witness_engine.photonics.bench import Bench
from witness_engine.reading.sources import gather_paths
from witness_engine.runs.from_files import Inputs, analyze_run
from witness_engine.training.baselines import stabiliser_witness

BINS = 65_536
REPEATS = 3
FORMS: dict[str, Callable[[bytes], bytes]] = {
    "CSV": lambda content: content,
    "UTF-16, semicolons, CRLF": lambda content: (
        content.decode().replace(",", ";").replace("\n", "\r\n").encode("utf-16")
    ),
}


def analyse(witness: Witness, folder: Path) -> None:
    """From the files on disk to the verdict and the window sweep."""
    result = analyze_run(Inputs(files=tuple(gather_paths([folder]))), witness)
    if result.analysis.verdict != "entangled" or result.sweep is None:
        raise SystemExit(f"The simulated run went wrong:\n{result.analysis}")


def load_only(folder: Path, form: str) -> None:
    separator, encoding = (",", "utf-8") if form == "CSV" else (";", "utf-16")
    for path in folder.iterdir():
        np.loadtxt(path, delimiter=separator, skiprows=3, encoding=encoding)


def cpu_seconds(work: Callable[[], None]) -> float:
    return min(timed(work)[1] for _ in range(REPEATS))


def main() -> int:
    witness = stabiliser_witness(state("ghz:3"))  # two settings of eight outcomes
    heading("files", "bins", "MB", "read and analysed (CPU s)", "numpy.loadtxt (CPU s)")
    seconds = {}
    for form, bins in [*((form, BINS) for form in FORMS), ("CSV", 10 * BINS)]:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            size = sum(
                (folder / file.name).write_bytes(FORMS[form](file.content))
                for file in Bench(bins=bins).record(witness)
            )
            seconds[form, bins] = ours = cpu_seconds(partial(analyse, witness, folder))
            peer = cpu_seconds(partial(load_only, folder, form))
        print(f"| 16 × {form} | {bins:,} | {size / 2**20:.0f} | {ours:.2f} | {peer:.2f} |")
    growth = seconds["CSV", 10 * BINS] / seconds["CSV", BINS]
    print(f"\nTen times the data takes {growth:.1f} times as long.")
    return int(max(seconds[form, BINS] for form in FORMS) >= 2 or growth > 15)


if __name__ == "__main__":
    raise SystemExit(main())
