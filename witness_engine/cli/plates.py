"""`witness plates`: the sheet of wave-plate angles."""

import argparse
import sys
from dataclasses import asdict

from witness_engine import load_witness
from witness_engine.cli.common import add_json_flag, allow_leading_minus
from witness_engine.cli.outcome import Outcome
from witness_engine.cli.paths import check_outputs
from witness_engine.io import write_atomically
from witness_engine.photonics import FIRST_PLATES, PORTS, Analyser, plate_sheet, sheet_csv


def configure(parser: argparse.ArgumentParser) -> None:
    each = "one for all parties, or one for each"
    parser.add_argument("file", metavar="FILE", help="a witness file for qubits")
    parser.add_argument(
        "--first", choices=FIRST_PLATES, type=str.lower, default="qwp", help="the plate met first"
    )
    parser.add_argument(
        "--port", choices=PORTS, type=str.upper, default="H", help="the polarisation detected"
    )
    parser.add_argument(
        "--sign",
        type=signs,
        default=[1],
        metavar="1,-1",
        help=f"1 if a dial turns from H towards D (default), -1 if towards A; {each}",
    )
    for plate in FIRST_PLATES:
        parser.add_argument(
            f"--{plate}-zero-deg",
            type=numbers,
            default=[0.0],
            metavar="0,0",
            help=f"what the dial reads with the fast axis along H; {each}",
        )
    parser.add_argument("--sheet", metavar="FILE", help="also write a page to print, as HTML")
    add_json_flag(parser)
    allow_leading_minus(parser, r"\.?\d")  # as in -1,1


def run(args: argparse.Namespace) -> Outcome:
    analyser = Analyser(
        first=args.first,
        port=args.port,
        reversed=[sign < 0 for sign in args.sign],
        qwp_zero_deg=args.qwp_zero_deg,
        hwp_zero_deg=args.hwp_zero_deg,
    )
    witness = load_witness(args.file)
    check_outputs(args.sheet, sparing=[args.file])
    rows = plate_sheet(witness, analyser)
    if args.sheet:
        from witness_engine.photonics import printable_sheet

        write_atomically(args.sheet, printable_sheet(witness, analyser).encode())
    if witness.status != "proved":
        print(f"note: the witness is {witness.status}, not proved.", file=sys.stderr)
    return Outcome(sheet_csv(rows).rstrip("\n"), {"rows": list(map(asdict, rows))})


def numbers(text: str) -> list[float]:
    return [float(number) for number in text.split(",")]


def signs(text: str) -> list[float]:
    if set(listed := numbers(text)) - {1, -1}:
        raise argparse.ArgumentTypeError("a sign is 1 or -1")
    return listed
