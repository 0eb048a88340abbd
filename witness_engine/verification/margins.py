"""The evidence for a witness, cut by cut, and its certificate in plain words."""

from dataclasses import dataclass

from witness_engine.witness.record import Witness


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
    bounds = witness.form.margins(witness)
    on_target = witness.shot_model.value(0)
    return [CutMargin(cut, floor, lowest, floor - on_target) for cut, floor, lowest in bounds]


def describe_certificate(witness: Witness) -> str:
    """What the certificate is, and why it proves the claim, for a physicist."""
    return witness.form.describe_proof(witness)
