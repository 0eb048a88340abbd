"""`witness baseline`: write a textbook witness of a state."""

import argparse

from witness_engine import save_witness
from witness_engine.cli.common import add_json_flag, add_target_arguments, read_target
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_witness_output
from witness_engine.errors import InputError
from witness_engine.training import BASELINES


def configure(parser: argparse.ArgumentParser) -> None:
    add_target_arguments(parser)
    add = parser.add_argument
    add(
        "--kind",
        type=lambda text: text.lower().replace("stabilizer", "stabiliser"),
        choices=BASELINES,
        default="fidelity",
        help="default: fidelity",
    )
    add("-m", "--settings", type=int, metavar="M", help="how many unbiased bases (default: all)")
    add("--rules-out", default="biseparable", help="as in `witness train`")
    add("--out", metavar="FILE", help="where to write the witness")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    target = read_target(args)
    check_witness_output(args.out, [args.target])
    if args.settings is not None and args.kind != "unbiased":
        raise InputError(f"The {args.kind} witness takes the settings that it needs, so omit -m.")
    count = {} if args.settings is None else {"settings": args.settings}
    witness = BASELINES[args.kind](target, rules_out=args.rules_out, **count)
    lines = [str(witness)]
    if args.out is not None:
        save_witness(witness, args.out)
        lines.append(f"Wrote {args.out}")
    data = {
        "status": witness.status,
        "settings": len(witness.settings),
        "verdict_tolerance": witness.verdict_tolerance,
        "noise_tolerance": witness.noise_tolerance,
        "usable_tolerance": witness.usable_tolerance,
        "out": args.out,
    }
    return Outcome("\n".join(lines), data)
