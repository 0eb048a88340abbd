"""The simulated experiment that ships in data/examples."""

import hashlib

from witness_engine.app_folder import app_folder
from witness_engine.photonics.runs import Inputs, analyze_run
from witness_engine.photonics.saved import save_run
from witness_engine.photonics.sources import gather_paths
from witness_engine.witness_file import load_witness


def save_example_run() -> str:
    """Analyse the example histograms, and return the run's id. It is one run, however often."""
    folder = app_folder() / "data" / "examples"
    witness = load_witness(folder / "witness.json")
    inputs = Inputs(files=tuple(gather_paths([folder / "low-background"])))
    digest = hashlib.sha256(b"".join(file.content for file in inputs.files)).hexdigest()
    name = "Rotated Ψ+ on the simulated bench"
    return save_run(analyze_run(inputs, witness), name=name, run_id=f"example-{digest[:8]}")
