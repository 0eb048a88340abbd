"""A verdict on a million simulated shots of 32 qubits: the whole `witness analyze` process.

Usage: python -m benchmarks.million_shots [--shots N]
The peer is a process that only loads the same file, with pandas or with json. Linux only.
"""

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.measuring import Finished, heading, run_python, show

QUBITS, FLIP = 32, 0.002
_LOADERS = {
    ".csv": "import sys, pandas; pandas.read_csv(sys.argv[1], dtype={'outcome': str})",
    ".json": "import sys, json; json.load(open(sys.argv[1]))",
}


def ghz_shots(rng: np.random.Generator, shots: int, parity: int | None) -> list[str]:
    """Along Z, or along an axis on the equator at which GHZ has this parity."""
    bits = rng.integers(0, 2, (shots, QUBITS), np.uint8)
    if parity is None:
        bits[:] = bits[:, :1]
    else:
        bits[:, 0] = (bits[:, 1:].sum(axis=1) + parity) % 2
    bits ^= rng.random(bits.shape, np.float32) < FLIP
    return (bits + ord("0")).view(f"S{QUBITS}").ravel().astype(str).tolist()


def write_files(folder: Path, shots: int) -> None:
    from witness_engine import save_witness, state
    from witness_engine.states import SymmetricState
    from witness_engine.training.baselines.ghz import ghz_fidelity_witness, ghz_stabiliser_witness

    rng, target = np.random.default_rng(0), state(f"ghz:{QUBITS}")
    assert isinstance(target, SymmetricState)
    for witness in (ghz_stabiliser_witness(target), ghz_fidelity_witness(target)):
        count = len(witness.settings)
        save_witness(witness, folder / f"{count}.witness")
        parities = [None, *(step % 2 for step in range(count - 1))]
        runs = [ghz_shots(rng, shots // count, parity) for parity in parities]
        tallies = [Counter(run) for run in runs]
        rows = (f"{at},{bits},{n}\n" for at, each in enumerate(tallies) for bits, n in each.items())
        (folder / f"{count}-table.csv").write_text("setting,outcome,counts\n" + "".join(rows))
        if count == 2:
            for name, parts in (("counts", tallies), ("shots", runs)):
                words = dict(zip(("Z" * QUBITS, "X" * QUBITS), parts, strict=True))
                (folder / f"2-{name}.json").write_text(json.dumps(words))


def cost(done: Finished) -> tuple[str, str, str]:
    return f"{done.seconds:.1f}", f"{done.cpu_seconds:.1f}", f"{done.megabytes:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=10**6)
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the files")
    args = parser.parse_args()
    if args.write:
        write_files(args.write, args.shots)
        return
    heading("settings", "file", "verdict", "s", "CPU s", "MB", "loading alone: s", "CPU s", "MB")
    with tempfile.TemporaryDirectory() as name:
        # A child inherits its parent's peak memory, so this process stays small.
        run_python(
            "-m", "benchmarks.million_shots", "--shots", args.shots, "--write", name, home=name
        )
        for data in sorted(Path(name).glob("*-*")):
            count, kind = data.name.split("-")
            command = ["-m", "witness_engine", "analyze", data.with_name(f"{count}.witness"), data]
            ours = run_python(
                *command, "--for", "device", "--bit-order", "left", "--json", home=name
            )
            peer = run_python("-c", _LOADERS[data.suffix], data, home=name)
            show(count, kind, json.loads(ours.output)["verdict"], *cost(ours), *cost(peer))


if __name__ == "__main__":
    main()
