"""The 17-delay sweep of hypergraph:3, whole process, beside the plain FakeQuebec route.

One more row is the sweep over GHZ states of 3 to 12 qubits.
Run it as `python -m benchmarks.ibm_sweep`.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measuring import heading, run_python, show
from witness_engine import load_witness, save_witness, state

SHOTS = 4096
DELAYS_US = range(17)


def plain_route(path: str) -> None:
    """What a notebook would do: transpile each circuit for FakeQuebec, and run them in one call.

    It measures the same two witnesses, but has no crosstalk and gives no verdicts.
    """
    from qiskit import QuantumCircuit, transpile
    from qiskit_ibm_runtime.fake_provider import FakeQuebec

    from witness_engine.training.baselines import fidelity_witness

    witness, backend = load_witness(path), FakeQuebec()
    settings = witness.settings + fidelity_witness(witness.target).settings
    circuits = []
    for delay in DELAYS_US:
        for setting in settings:
            circuit = QuantumCircuit(3)
            circuit.h(range(3))
            circuit.ccz(0, 1, 2)
            circuit.barrier()
            circuit.delay(16 * round(delay * 1e-6 / backend.dt / 16))
            circuit.barrier()
            for qubit, basis in enumerate(setting.bases):
                circuit.unitary(basis.conj().T, qubit)
            circuit.measure_all()
            circuits.append(circuit)
    routed = transpile(circuits, backend, seed_transpiler=0)
    counts = backend.run(routed, shots=SHOTS).result().get_counts()
    print(json.dumps({"circuits": len(counts)}))


def circuits_run(result: dict[str, Any]) -> int:
    each_delay = sum(cost["settings"] for cost in result.get("costs", {}).values())
    return result.get("circuits") or sum(p.get("settings", each_delay) for p in result["points"])


def main() -> None:
    from witness_engine.training.api import train

    with tempfile.TemporaryDirectory() as home:
        path = str(Path(home, "witness.json"))
        save_witness(train(state("hypergraph:3"), 3, cache=False), path)
        sweep = ["-m", "witness_engine", "ibm", "run", path, "--shots", str(SHOTS), "--json"]
        routes = [
            ("`witness ibm run`", sweep),
            ("`witness ibm run --tomography`", [*sweep, "--tomography"]),
            ("Plain FakeQuebec, counts only", ["-m", "benchmarks.ibm_sweep", path]),
        ]
        heading("route", "circuits", "wall (s)", "CPU (s)")
        for label, words in routes:
            done = run_python(*words, home=home)
            circuits = circuits_run(json.loads(done.output))
            show(label, circuits, f"{done.seconds:.1f}", f"{done.cpu_seconds:.1f}")


if __name__ == "__main__":
    plain_route(sys.argv[1]) if sys.argv[1:] else main()
