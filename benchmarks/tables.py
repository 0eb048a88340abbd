"""How the time to read a table grows with its rows, beside pandas, which only splits the text.

python -m benchmarks.tables
"""

import io
from collections.abc import Iterator
from functools import partial
from itertools import islice, product

import numpy as np
import pandas as pd

from benchmarks.measuring import Work, heading, show_growth
from witness_engine import read_counts
from witness_engine.reading import LabFile

SIZES = (2_000, 20_000, 200_000)


def simulated_tables(rows: int) -> dict[str, str]:
    rng = np.random.default_rng(0)
    counts = rng.poisson(1000, rows).tolist()
    words = map("".join, product("XYZ", repeat=7))
    paulis = islice(((word, bits) for word in words for bits in range(128)), rows)
    angles = [(7.5 * (row // 24 % 24), 7.5 * (row % 24), n) for row, n in enumerate(counts)]
    strings = rng.integers(2**32, size=rows).tolist()
    lines = {
        "7 qubits, Pauli settings": ["setting,outcome,counts"]
        + [f"{word},{bits:07b},{n}" for (word, bits), n in zip(paulis, counts, strict=True)],
        "32 qubits, bit strings": ["setting,outcome,counts"]
        + [f"{row % 10},{bits:032b},1" for row, bits in enumerate(strings)],
        "angles, with repeats and times": ["alpha,beta,coincidences,seconds"]
        + [f"{a},{b},{n},10" for a, b, n in angles],
        "text protocol": [f"X = {a} deg, Y = {b} deg  counts: {n}" for a, b, n in angles],
        "histogram": ["time (ps),counts"] + [f"{20 * row},{n}" for row, n in enumerate(counts)],
    }
    return {kind: "\n".join(each) for kind, each in lines.items()}


def _by_pandas(text: str) -> object:
    return pd.read_csv(io.StringIO(text), dtype=str)


def cases(rows: int) -> Iterator[tuple[str, Work, Work]]:
    for kind, text in simulated_tables(rows).items():
        read = partial(read_counts, LabFile("HH.csv", text.encode()), missing_outcomes="zero")
        yield kind, read, partial(_by_pandas, text)


def main() -> None:
    heading("table", *(f"{rows:,} rows" for rows in SIZES), "last step", "pandas")
    show_growth(SIZES, cases)


if __name__ == "__main__":
    main()
