"""`witness export`: write a witness in another form."""

import argparse
import sys
from pathlib import Path

from witness_engine import load_witness
from witness_engine.cli.common import add_json_flag
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_outputs
from witness_engine.errors import InputError, quoted
from witness_engine.exports import FORMATS, export_witness
from witness_engine.io import write_atomically


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a witness file")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=FORMATS,
        help="; ".join(f"{name} ({form.suffix})" for name, form in FORMATS.items())
        + ". Default: by the suffix of --out",
    )
    parser.add_argument("--out", metavar="FILE", help="default: standard output")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    name = args.format or _format_of(args.out)
    witness = load_witness(args.file)
    if args.out is None and name == "numpy":
        raise InputError("The numpy format is binary, so it needs --out.")
    check_outputs(args.out, sparing=[] if name == "json" else [args.file])
    content = export_witness(witness, name)
    if witness.status != "proved":
        print(f"warning: the witness is {witness.status}, not proved.", file=sys.stderr)
    summary = {"format": name, "status": witness.status}
    status = int(witness.status == "invalid")
    if args.out is None:
        return Outcome(content.decode().rstrip(), summary | {"text": content.decode()}, status)
    write_atomically(args.out, content)
    return Outcome(f"Wrote {args.out}", summary | {"out": args.out}, status)


def _format_of(out: str | None) -> str:
    suffix = Path(out or "").suffix.lower()
    for name, form in FORMATS.items():
        if form.suffix == suffix:
            return name
    cause = f"The name {quoted(out)} does not show the format. " if out else ""
    raise InputError(f"{cause}Choose with --format ({', '.join(FORMATS)}).")
