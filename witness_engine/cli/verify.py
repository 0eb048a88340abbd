"""`witness verify`: find out whether a file holds a valid witness."""

import argparse

from witness_engine import load_witness, save_witness, verify
from witness_engine.cli.common import add_json_flag, progress_bar
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_outputs
from witness_engine.verification import DEFAULT_SAMPLES, quick_samples


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a witness file")
    add(
        "--samples",
        type=int,
        metavar="N",
        help=f"random states to test, or 0 (default: {DEFAULT_SAMPLES}, fewer for a large state)",
    )
    add("--dmso", action="store_true", help="also attack it with the paper's optimiser")
    add("--seed", type=int, default=0, metavar="N", help="for the samples and DMSO")
    add("--out", metavar="FILE", help="write the witness to use: proved, or corrected if need be")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    witness = load_witness(args.file)
    check_outputs(args.out, sparing=[args.file])
    samples = quick_samples(witness) if args.samples is None else args.samples
    with progress_bar() as monitor:
        found = verify(witness, samples=samples, dmso=args.dmso, seed=args.seed, monitor=monitor)
    lines = [str(found)]
    if found.breaking_state:
        lines.append("The state that breaks it:")
        lines += [f"  {line}" for line in found.breaking_lines]
    to_use = found.corrected or (witness if found.status == "proved" else None)
    written = None
    if args.out is None:
        lines += ["--out FILE saves the new witness."] if found.corrected else []
    elif to_use is None:
        lines.append(f"There is no corrected witness, so {args.out} was not written.")
    else:
        save_witness(to_use, args.out)
        written = args.out
        lines.append(f"Wrote {args.out}")
    data = found.to_dict() | {"out": written}
    return Outcome("\n".join(lines), data, int(found.status == "invalid"))
