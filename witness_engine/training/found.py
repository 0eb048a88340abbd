"""What the three certified searches share: how they rank, report and end."""

import math
from dataclasses import dataclass

from witness_engine.errors import NoWitnessError
from witness_engine.statistics.goal import Goal
from witness_engine.statistics.shots import ShotModel
from witness_engine.training.request import Request
from witness_engine.witness.record import Witness

LEAST_TOLERANCE = 1e-6
TIE = 3e-4  # a difference in tolerance that no experiment would notice


@dataclass(frozen=True)
class Found:
    """`complete` is false when a cancel or the time limit ended the search."""

    witness: Witness
    complete: bool


def nothing_found(request: Request, cut_short: bool) -> NoWitnessError:
    if cut_short:
        return NoWitnessError("The search was stopped before it had proved a witness.")
    advice = "Other or more settings" if request.bases else "More settings or another seed"
    return NoWitnessError(
        f"No witness was found with {request.settings} settings. This does not show that the "
        f"state is separable. {advice} may find one."
    )


def progress_values(goal: Goal, best: ShotModel | None, merit: float) -> dict[str, float]:
    """The live curves of a race, both under the goal's kind of noise."""
    values = {"proved tolerance": best.under(goal.noise).tolerance() if best else 0.0}
    if goal.apparatus or math.isfinite(goal.shots):
        values[goal.name] = max(merit, 0.0)
    return values


def break_even_price(model: ShotModel) -> float:
    """The price of Σσ for one of Dinkelbach's steps, which raise tolerance/Σσ."""
    return min(-model.value(0) / max(model.std_error(0, 1), LEAST_TOLERANCE), 1)
