"""Other labs' tables and the made-up cases, against readings computed without this package."""

from itertools import product

import numpy as np
import pytest

from witness_engine import Counts, InputError, analyze, load_witness, read_counts, train
from witness_engine.reading import LabFile, ReadOptions, read_file

DIALS = ReadOptions(angles="half-wave")


def correlation(counts, a, b):
    """From the kets alone: each count goes to the outcome whose projector it has."""

    def side(ket, angle):
        along = abs(np.vdot(ket, [np.cos(np.radians(angle)), np.sin(np.radians(angle))])) ** 2
        return round(2 * along - 1) if min(along, 1 - along) < 1e-9 else 0

    signs = np.array([side(t.kets[0], a) * side(t.kets[1], b) for t in counts.tallies])
    rates = np.array([tally.count / (tally.seconds or 1) for tally in counts.tallies])
    return signs @ rates / (abs(signs) @ rates)


def chsh(counts):
    terms = np.array([correlation(counts, a, b) for a, b in product((0, 45), (22.5, 67.5))])
    return abs(terms.sum() - 2 * terms).max()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("left-right.csv", "kit-protocol.txt", "scratch-sheet.xlsx")),
        *((name, {}) for name in ("four-ports.csv", "repeats.csv")),
        ("dial-angles.csv", {"angles": "half-wave"}),
        ("chsh-histograms", {"settings": [0, 45, 22.5, 67.5]}),
    ],
)
def test_made_up_chsh_runs(shared, name, options):
    counts = read_counts(shared / "cases/counts" / name, **options)
    assert chsh(counts) == pytest.approx(2.546 * (1 - (counts.noise_fraction or 0)), abs=0.04)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("counts/first-label-once.xlsx", -0.425),
        ("counts/warm-up-rows.csv", -0.425),
        ("counts/filter-in-name", -0.425),
        ("verdicts/minutes", 0),
        ("verdicts/minutes-column.csv", 0),
    ],
)
def test_made_up_bell_runs(shared, name, value):
    witness = load_witness(shared / "data/witnesses/phi-plus.json")
    result = analyze(witness, read_counts(shared / "cases" / name))
    assert result.value == pytest.approx(value, abs=0.015)
    assert value < 0 or result.verdict != "entangled"


@pytest.mark.parametrize("name", ["tags.ts", "tags.csv", "expectations.csv"])
def test_what_stays_out(shared, name):
    with pytest.raises(InputError, match=r"seems to hold (raw time tags|expectation values)"):
        read_counts(shared / "cases/counts" / name)


def test_the_teaching_kit(shared):
    counts = read_counts(shared / "data/tables/qued-chsh.txt")
    assert round(chsh(counts), 3) == 2.606
    assert analyze(train("bell", bases=["XX", "ZZ"]), counts).p_value is None


def test_the_polariser_scan(shared):
    counts = read_counts(shared / "data/tables/polariser-scan.csv")
    assert sum(tally.count for tally in counts.tallies) == 135070
    assert sum(tally.seconds for tally in counts.tallies) == 361


def test_four_ports_behind_dials(shared):
    counts = read_counts(shared / "data/tables/qutag-four-ports.csv", angles="half-wave")
    # Dials at 45° repeat the projectors of 0° on the other ports, so only the first row is taken.
    rows = read_file(LabFile("", (shared / "data/tables/qutag-four-ports.csv").read_bytes()), DIALS)
    assert round(correlation(Counts(tallies=rows.tallies[:4]), 0, 0), 3) == 0.947
    assert round(correlation(counts, 45, 45), 3) == -0.932
