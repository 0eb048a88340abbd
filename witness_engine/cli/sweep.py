"""`witness sweep`: train with 2, 3, … settings, to see what each one buys."""

import argparse
import warnings

from witness_engine import sweep
from witness_engine.cli.common import (
    add_json_flag,
    add_search_arguments,
    add_target_arguments,
    progress_bar,
    read_target,
    search_options,
)
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.train import figures, keep_witness
from witness_engine.errors import InputError
from witness_engine.store import StoreWarning


def configure(parser: argparse.ArgumentParser) -> None:
    add_target_arguments(parser)
    parser.add_argument(
        "--up-to", type=int, default=5, metavar="M", help="the most settings to try (default: 5)"
    )
    add_search_arguments(parser)
    add_json_flag(parser)


def run(args: argparse.Namespace) -> Outcome:
    target = read_target(args)
    if args.up_to < 2:
        raise InputError(f"--up-to must be at least 2, not {args.up_to}.")
    with progress_bar() as monitor, warnings.catch_warnings(action="ignore", category=StoreWarning):
        found = sweep(target, range(2, args.up_to + 1), monitor=monitor, **search_options(args))
    lines = ["settings  verdict  tolerance  usable  status    id"]
    for count, witness in found.items():
        lines.append(
            f"{count:<9} {witness.verdict_tolerance:<8.4f} {witness.noise_tolerance:<10.4f} "
            f"{witness.usable_tolerance:<7.4f} {witness.status:<9} {witness.fingerprint}"
            if witness
            else f"{count:<9} no witness found"
        )
    listed = {str(count): w and figures(w) | keep_witness(w) for count, w in found.items()}
    return Outcome("\n".join(lines), {"witnesses": listed}, 0 if any(found.values()) else 1)
