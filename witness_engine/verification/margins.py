"""The evidence for a witness, cut by cut, and its certificate in plain words."""

import math
from dataclasses import dataclass

import numpy as np

from witness_engine.numerics.partitions import Partition, partition_label
from witness_engine.witness.certificate import proved_floor
from witness_engine.witness.forms.symmetric import blocks_of, factors_of, is_symmetric
from witness_engine.witness.forms.symmetric_search import lowest_across
from witness_engine.witness.record import Witness
from witness_engine.witness.seesaw import lowest_product_state

_MOST_LISTED_CUTS = 16
_STARTS, _SWEEPS = 8, 100


@dataclass(frozen=True)
class CutMargin:
    """The least ⟨W⟩ of the states ruled out across a cut lies from `floor` to `lowest`.

    `floor` is proved, and −inf where the certificate says nothing. `lowest` is what a short search
    found. `margin` is how far the target lies below the floor.
    """

    cut: str
    floor: float
    lowest: float
    margin: float


def cut_margins(witness: Witness) -> list[CutMargin]:
    """A row for each cut. Many cuts are grouped by their sizes, and the worst stands for each."""
    bounds = _by_split(witness) if is_symmetric(witness) else _by_partition(witness)
    on_target = witness.shot_model.value(0)
    return [CutMargin(cut, floor, lowest, floor - on_target) for cut, floor, lowest in bounds]


def describe_certificate(witness: Witness) -> str:
    """What the certificate is, and why it proves the claim, for a physicist."""
    if witness.certificate is None:
        return (
            "This witness has no certificate. A certificate writes W as a sum of terms that are "
            "never negative on the states ruled out, which proves it for all of them at once."
        )
    if (rank := witness.tested_claim.rank) > 1:
        return (
            "The certificate writes W as a sum of terms, plus a rest. Each term is a positive "
            f"matrix Q traced over one party, less Q/{rank}. By the reduction criterion, no such "
            f"term is negative on a state of Schmidt number {rank} or less. So on all those "
            "states, ⟨W⟩ is at least the lowest eigenvalue of the rest."
        )
    where = "each size of cut" if is_symmetric(witness) else "each cut"
    text = (
        f"For {where}, the certificate writes W as partial transposes of positive matrices, plus a "
        "rest. A state that is separable across the cut stays a state when one side is transposed, "
        "so no such term is negative on it. Its ⟨W⟩ is therefore at least the lowest eigenvalue of "
        "the rest, and so is that of any mixture of such states."
    )
    if is_symmetric(witness):
        text += " Where a side is not symmetric it holds a singlet, and W itself is positive there."
    return text


def _by_partition(witness: Witness) -> list[tuple[str, float, float]]:
    operator, dims, rank = witness.operator, witness.dims, witness.tested_claim.rank
    partitions = witness.partitions
    groups: dict[str, list[Partition]] = {}
    for cut in sorted(partitions, key=lambda cut: sorted((len(block), block) for block in cut)):
        sizes = " against ".join(map(str, sorted(map(len, cut))))
        label = sizes if len(partitions) > _MOST_LISTED_CUTS else partition_label(cut)
        groups.setdefault(label, []).append(cut)

    search = {"rank": rank, "starts": _STARTS, "sweeps": _SWEEPS}
    return [
        (
            label + f" ({len(cuts)} cuts)" * (len(cuts) > 1),
            proved_floor(operator, dims, cuts, witness.certificate or (), rank),
            lowest_product_state(operator, dims, cuts, **search).value,
        )
        for label, cuts in groups.items()
    ]


def _by_split(witness: Witness) -> list[tuple[str, float, float]]:
    """A state of any cut may also hold a singlet, so that floor bounds every row."""
    blocks, rng = blocks_of(witness), np.random.default_rng(0)
    factors = {entry.split: entry.factor for entry in factors_of(witness)}
    singlets = blocks.spin_floor()
    return [
        (
            f"{split} against {blocks.qubits - split}",
            min(blocks.split_floor(split, factors[split]), singlets)
            if split in factors
            else -math.inf,
            lowest_across(blocks, split, _STARTS, _SWEEPS, rng).value,
        )
        for split in blocks.splits
    ]
