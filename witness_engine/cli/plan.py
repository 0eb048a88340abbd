"""`witness plan`: the shots, their split and the hours that a verdict takes."""

import argparse

from witness_engine import load_witness, plan
from witness_engine.cli.common import add_apparatus_arguments, add_json_flag, read_apparatus
from witness_engine.cli.outcome import Outcome


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a witness file")
    add("--shots", metavar="N", help="the budget, or inf (default: the witness's own)")
    add("--at-noise", type=float, default=0.0, metavar="P", help="the noise that you expect")
    add(
        "--count-rate",
        type=float,
        metavar="R",
        help="counts in a second, summed over a setting's outcomes; gives the hours",
    )
    add_apparatus_arguments(parser)
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    witness = load_witness(args.file)
    planned = plan(
        witness,
        apparatus=read_apparatus(args, witness.apparatus),
        shots=args.shots,
        noise=args.noise,
        at_noise=args.at_noise,
        count_rate=args.count_rate,
    )
    return Outcome(str(planned), planned.to_dict())
