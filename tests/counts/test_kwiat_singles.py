"""The singles of a Kwiat file show a recording that ran for longer than it says. Simulated."""

import numpy as np
import pytest

from witness_engine import analyze, stabiliser_witness
from witness_engine.reading import LabFile

KETS = {"H": "1,0", "V": "0,1", "D": "0.7071,0.7071", "A": "0.7071,-0.7071"}
LABELS = ["HH", "HV", "VH", "VV", "DD", "DA", "AD", "AA"]
ALIKE = np.array([first == second for first, second in LABELS])


@pytest.mark.parametrize(("is_slip", "verdict"), [(True, "inconclusive"), (False, "entangled")])
def test_the_same_coincidences_are_judged_by_their_singles(rng, is_slip, verdict):
    """White noise whose like outcomes ran ten times as long has a Bell pair's coincidences."""
    pairs = rng.poisson(np.where(ALIKE, 5000, 500))
    singles = rng.poisson(np.where(ALIKE & is_slip, 200_000, 20_000), (2, 8)).T
    rows = (
        f"[1,{a},{b},{count},{KETS[label[0]]},{KETS[label[1]]}]"
        for label, (a, b), count in zip(LABELS, singles, pairs, strict=True)
    )
    file = LabFile("run.txt", f"tomo_input=np.array([{','.join(rows)}])".encode())
    found = analyze(stabiliser_witness("bell"), file)
    assert found.verdict == verdict and ("singles" in found.reason) == is_slip
