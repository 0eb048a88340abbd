"""`witness round`: move a witness to round angles, and prove it again."""

import argparse

from witness_engine import load_witness, round_angles
from witness_engine.cli.common import add_json_flag, progress_bar
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_outputs
from witness_engine.cli.train import figures, keep_witness


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a witness file for qubits")
    add("--step-deg", type=float, default=5, metavar="5", help="the step of θ and φ (default: 5)")
    add("--plates", action="store_true", help="round the wave plates' angles in place of θ and φ")
    add("--out", metavar="FILE", help="write the witness here, as well as storing it")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    witness = load_witness(args.file)
    check_outputs(args.out)
    with progress_bar() as monitor:
        rounded = round_angles(witness, args.step_deg, plates=args.plates, monitor=monitor)
    kept = keep_witness(rounded, args.out)
    before, after = witness.verdict_tolerance, rounded.verdict_tolerance
    lines = [str(rounded), f"The verdict tolerance goes from {before:.4f} to {after:.4f}."]
    lines += [f"Stored as {rounded.fingerprint}."] * kept["stored"]
    lines += [f"Wrote {kept['out']}"] * bool(kept["out"])
    return Outcome("\n".join(lines), {**figures(rounded), **kept, "cost": before - after})
