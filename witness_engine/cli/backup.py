"""`witness backup`: write the whole store to one file."""

import argparse
from dataclasses import asdict

from witness_engine.cli.common import Outcome, add_json_flag
from witness_engine.store import Store
from witness_engine.store.backup import back_up


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the zip file to write")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    tally = back_up(Store(), args.file)
    text = f"Wrote {args.file}. Witnesses: {tally.witnesses}. Runs: {tally.runs}."
    if tally.damaged:
        text += f"\nThese are damaged, and were left out: {', '.join(tally.damaged)}"
    return Outcome(text, asdict(tally), status=1 if tally.damaged else 0)
