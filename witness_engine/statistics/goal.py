"""What training makes as large as it can, for a witness of any form."""

import math
from dataclasses import dataclass
from typing import Any

from witness_engine.numerics.linalg import Dims
from witness_engine.statistics.apparatus import Apparatus
from witness_engine.statistics.fixed_test import SIGMAS_NEEDED
from witness_engine.statistics.power import NINE_IN_TEN, Budget
from witness_engine.statistics.shots import DEFAULT_SHOTS, SIGMAS, Noise, ShotModel


@dataclass(frozen=True)
class Goal:
    """The verdict tolerance on an apparatus, or without one the usable tolerance."""

    shots: float = DEFAULT_SHOTS
    apparatus: Apparatus | None = None
    noise: Noise = "white"

    @property
    def name(self) -> str:
        return "verdict tolerance" if self.apparatus else "usable tolerance"

    @property
    def purpose(self) -> dict[str, Any]:
        """The apparatus and the noise as plain JSON, without those that are the default."""
        named: dict[str, Any] = {"apparatus": self.apparatus.to_dict()} if self.apparatus else {}
        return named | ({} if self.noise == "white" else {"noise": self.noise})

    @property
    def shot_price(self) -> float:
        """What chance adds to ⟨W⟩ for each unit of Σσ."""
        return (SIGMAS_NEEDED + NINE_IN_TEN if self.apparatus else SIGMAS) / math.sqrt(self.shots)

    def price(self, dims: Dims) -> float:
        """The same with misalignment and drift, to first order. Readout error is not in it."""
        if self.apparatus is None:
            return self.shot_price
        allowances = self.apparatus.allowances(dims)
        turn = float(allowances.misalignment_angles(dims, self.apparatus.together))
        return self.shot_price + 2 * (turn + allowances.drift_angle)

    def tolerance(self, model: ShotModel) -> float:
        """The figure itself, under the goal's kind of noise."""
        model = model.under(self.noise)
        if self.apparatus is None:
            return model.tolerance(self.shots)
        return Budget(model, self.apparatus, self.shots).verdict_tolerance

    def merit(self, model: ShotModel) -> float:
        """Orders witnesses: by `tolerance`, then by fewest shots needed, then by nearest miss."""
        on_target = model.value(0)
        if on_target >= 0:
            return -1 - on_target
        if reached := self.tolerance(model):
            return reached
        # With no noise at all, σ can vanish along with the tolerance. Halfway there it cannot.
        model = model.under(self.noise)
        halfway = model.tolerance() / 2
        shots = self.shots if math.isfinite(self.shots) else DEFAULT_SHOTS
        sigmas = -model.value(halfway) / model.std_error(halfway, shots)
        return sigmas / (sigmas + SIGMAS) - 1
