"""`witness backup`: write the whole store to one file."""

import argparse
from dataclasses import asdict

from witness_engine.cli.common import add_json_flag
from witness_engine.cli.outcome import Outcome
from witness_engine.store import Store, back_up


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the zip file to write")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    tally = back_up(Store(), args.file)
    text = f"Wrote {args.file}. Witnesses: {tally.witnesses}. Runs: {tally.runs}."
    if tally.rebuilt:
        text += f"\nThese had a damaged summary, but are saved whole: {', '.join(tally.rebuilt)}"
    if tally.damaged:
        text += f"\nThese are damaged, and were left out: {', '.join(tally.damaged)}"
    return Outcome(text, asdict(tally), status=1 if tally.damaged else 0)
