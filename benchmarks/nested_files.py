"""How the time to read JSON, printouts and arrays grows, beside the library that only loads them.

python -m benchmarks.nested_files
"""

import ast
import io
import json
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice, product

import numpy as np
import scipy.io

from benchmarks.measuring import Work, heading, show_growth
from witness_engine import read_counts
from witness_engine.reading import LabFile

SIZES = (640, 6_400, 64_000)


def simulated_files(entries: int) -> Iterator[tuple[str, bytes, Callable[[bytes], object]]]:
    """Each kind, with that many counts, and what loads it."""
    rng = np.random.default_rng(0)
    counts = rng.multinomial(4000, [1 / 16] * 16, entries // 16)
    words = list(islice(cycle(map("".join, product("XYZ", repeat=4))), len(counts)))
    seen = [{f"{bits:04b}": count for bits, count in enumerate(row)} for row in counts.tolist()]
    circuits = [{"name": word, "counts": each} for word, each in zip(words, seen, strict=True)]
    yield "JSON, a record a circuit", json.dumps(circuits).encode(), json.loads
    yield "the same, printed", repr(circuits).encode(), lambda text: ast.literal_eval(text.decode())
    labels = cycle(map("".join, product("HVDARL", repeat=2)))
    rows = [{"label": next(labels), "counts": n, "seconds": 2} for n in counts.ravel().tolist()]
    yield "JSON, a record a count", json.dumps(rows).encode(), json.loads
    scipy.io.savemat(stream := io.BytesIO(), {"counts": counts, "settings": words})
    yield ".mat, settings × outcomes", stream.getvalue(), lambda c: scipy.io.loadmat(io.BytesIO(c))


def cases(entries: int) -> Iterator[tuple[str, Work, Work]]:
    for kind, content, load in simulated_files(entries):
        read = partial(read_counts, LabFile("run", content), bit_order="left")
        yield kind, read, partial(load, content)


def main() -> None:
    heading("file", *(f"{size:,} counts" for size in SIZES), "last step", "loading")
    show_growth(SIZES, cases)


if __name__ == "__main__":
    main()
