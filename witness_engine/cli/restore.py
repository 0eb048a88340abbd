"""`witness restore`: bring back the contents of a backup."""

import argparse

from witness_engine.cli.common import add_json_flag
from witness_engine.cli.outcome import Outcome
from witness_engine.store import Store, restore


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file that `witness backup` wrote")
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    store = Store()
    tally = restore(store, args.file)
    return Outcome(
        f"Restored into {store.folder}. Witnesses: {tally.witnesses}. Runs: {tally.runs}.",
        {"witnesses": tally.witnesses, "runs": tally.runs},
    )
