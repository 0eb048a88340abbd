"""`witness limit`: the most tolerance that a certificate can prove, with any settings."""

import argparse

from witness_engine import genuine_negativity, limit
from witness_engine.cli.common import add_json_flag, add_target_arguments, read_target
from witness_engine.cli.outcome import Outcome


def configure(parser: argparse.ArgumentParser) -> None:
    add_target_arguments(parser)
    parser.add_argument(
        "--rules-out", default="biseparable", help="for the tolerance: as in `witness train`"
    )
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    target = read_target(args)
    tolerance, negativity = limit(target, rules_out=args.rules_out), genuine_negativity(target)
    lines = [f"noise tolerance     {tolerance:.4f}", f"genuine negativity  {negativity:.4f}"]
    if tolerance == 0:
        lines.append("No certificate can detect this state. It may still be entangled.")
    else:
        lines.append("No certificate proves more tolerance. A witness of another kind may have it.")
    data = {"noise_tolerance": tolerance, "genuine_negativity": negativity}
    return Outcome("\n".join(lines), data)
