"""The reconstruction's time and figures, beside the Kwiat group's Quantum-Tomography.

Usage: python -m benchmarks.reconstruction [--peer-python PATH] [--qubits 2 3 4 5 6]

Their package needs an older NumPy, so it runs in an environment of its own:
    python -m venv peer && peer/bin/pip install Quantum-Tomography==1.2.0 "numpy<2.3"
Both get the same simulated counts, and times are CPU seconds without imports.
"""

import argparse
import json
import subprocess
from itertools import product
from typing import Any

import numpy as np

from benchmarks.measuring import heading, show, timed
from witness_engine import Counts, Tally, reconstruct, state
from witness_engine.numerics.linalg import PAULI_BASES, kron, random_unitary

PAIRS_A_SETTING = 10_000
NOISE = 0.05
# Theirs takes minutes beyond these sizes.
PEER_QUBITS, PEER_ERROR_BAR_QUBITS = 3, 2
RESAMPLES = 200  # as many as ours draws for two qubits

_FORMS = {"seconds": ".2g", "with_errors": ".2g", "purity": ".4f", "concurrence": ".4f"}
_PEER = """
import json, sys, time
import numpy as np, QuantumTomography as q
given = json.load(sys.stdin)
kets, counts = np.array(given["kets"]).view(complex), np.array(given["counts"])
tomography, started = q.Tomography(), time.process_time()
matrix = tomography.StateTomography(kets, counts)[0]
result = {"seconds": time.process_time() - started, "purity": float(np.real(q.purity(matrix)))}
if len(matrix) == 4:
    result["concurrence"] = float(np.real(q.concurrence(matrix)))
if given["resamples"]:
    tomography.tomography_states_generator(given["resamples"])
    result["with_errors"] = time.process_time() - started
print(json.dumps(result))
"""


def simulated(qubits: int, kets_a_qubit: int) -> Counts:
    """A noisy W state, turned at random on each qubit. Four kets a qubit are H, V, D and R."""
    rng = np.random.default_rng(qubits)
    frame = kron(random_unitary(rng, 2) for _ in range(qubits))
    matrix = frame @ state(f"w:{qubits}").with_noise(NOISE) @ frame.conj().T
    local = [
        PAULI_BASES[axis][:, int(level)] for axis, level in ("Z0", "Z1", "X0", "Y0", "X1", "Y1")
    ]
    rows = list(product(local[:kets_a_qubit], repeat=qubits))
    products = kron(np.array(column)[:, :, None] for column in zip(*rows, strict=True))[..., 0]
    counts = rng.poisson(PAIRS_A_SETTING * np.vecdot(products, products @ matrix.T).real)
    tallies = (Tally(label=str(k), count=int(counts[k]), kets=kets) for k, kets in enumerate(rows))
    return Counts(tallies=tuple(tallies), simulated=True)


def ours(counts: Counts) -> dict[str, float]:
    _, seconds = timed(lambda: reconstruct(counts, error_bars=False))
    figures, with_errors = timed(lambda: reconstruct(counts).figures())
    times = {"seconds": seconds, "with_errors": with_errors}
    return times | {name: figure.value for name, figure in figures.items()}


def theirs(counts: Counts, python: str, resamples: int) -> dict[str, float]:
    given: dict[str, Any] = {
        "kets": [np.concatenate(tally.kets or ()).view(float).tolist() for tally in counts.tallies],
        "counts": [tally.count for tally in counts.tallies],
        "resamples": resamples,
    }
    done = subprocess.run(
        [python, "-c", _PEER],
        input=json.dumps(given),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer-python", help="a Python that has Quantum-Tomography")
    parser.add_argument("--qubits", type=int, nargs="+", default=[2, 3, 4, 5, 6])
    args = parser.parse_args()
    ours(simulated(2, 4))  # the first call loads modules
    heading(
        "qubits", "projectors", "by", "state (s)", "with error bars (s)", "purity", "concurrence"
    )
    for qubits in args.qubits:
        for kets_a_qubit in (4, 6) if qubits == 2 else (6,):
            counts = simulated(qubits, kets_a_qubit)
            results = {"ours": ours(counts)}
            if args.peer_python and qubits <= PEER_QUBITS:
                resamples = RESAMPLES * (qubits <= PEER_ERROR_BAR_QUBITS)
                results["Quantum-Tomography"] = theirs(counts, args.peer_python, resamples)
            for name, result in results.items():
                cells = (
                    format(result[k], form) if k in result else "–" for k, form in _FORMS.items()
                )
                show(qubits, f"{len(counts.tallies):,}", name, *cells)


if __name__ == "__main__":
    main()
