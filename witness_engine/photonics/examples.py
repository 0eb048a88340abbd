"""The simulated experiment in data/examples. `python -m` on this module makes it again."""

import hashlib
from dataclasses import replace
from pathlib import Path

from witness_engine.app_folder import app_folder
from witness_engine.io.files import write_atomically
from witness_engine.photonics.bench import BACKGROUNDS, Bench, rotated_psi_plus
from witness_engine.reading.sources import gather_paths
from witness_engine.runs.from_files import Inputs, analyze_run
from witness_engine.runs.saved_files import save_run
from witness_engine.runs.series import analyze_series
from witness_engine.witness.file import load_witness, save_witness

FOLDER = app_folder() / "data" / "examples"


def save_example_run() -> str:
    """Analyse the example histograms, and return the run's id. It is one run, however often."""
    witness = load_witness(FOLDER / "witness.json")
    inputs = Inputs(files=tuple(gather_paths([FOLDER / "low-background"])))
    digest = hashlib.sha256(b"".join(file.content for file in inputs.files)).hexdigest()
    name = "Rotated Ψ+ on the simulated bench"
    return save_run(analyze_run(inputs, witness), name=name, run_id=f"example-{digest[:8]}")


def save_example_series() -> str:
    """The same for both levels of background, as a series."""
    result = analyze_series(FOLDER / "witness.json", [FOLDER / name for name in BACKGROUNDS])
    digest = hashlib.sha256(b"".join(file.content for file in result.inputs.files)).hexdigest()
    name = "Rotated Ψ+ at two levels of background, simulated"
    return save_run(result, name=name, run_id=f"example-{digest[:8]}")


def make_examples(folder: Path = FOLDER) -> None:
    """A proved witness, its histograms at each level of background, and a table of counts."""
    from witness_engine.training.api import train

    witness = replace(train(rotated_psi_plus(), 2, cache=False), name="Rotated Ψ+")
    for seed, (name, rate) in enumerate(BACKGROUNDS.items()):
        (folder / name).mkdir(parents=True, exist_ok=True)
        for file in Bench(accidentals_per_second=rate).record(witness, seed=seed):
            write_atomically(folder / name / file.name, file.content)
    save_witness(witness, folder / "witness.json")
    write_atomically(folder / "tomography.csv", Bench().tomography(witness.target).content)


if __name__ == "__main__":
    make_examples()
