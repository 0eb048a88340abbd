"""What counts say about the state. Every figure is an estimate, and none enters a verdict."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from witness_engine.analysis.result import Analysis
from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array
from witness_engine.states import State
from witness_engine.states.target import MARKS_KEY
from witness_engine.witness.fields import matrix_to_dict

STATE_FILE_FORMAT = 1
ESTIMATES_ONLY = (
    "These are estimates from the raw counts, with one standard error of counting noise. They "
    "play no part in the verdict."
)


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error, which is None where the counts were not resampled."""

    value: float
    error: float | None

    def __str__(self) -> str:
        if self.error is None:
            return f"{self.value:.3f}"
        digits = next((n for n in (3, 4) if self.error >= 0.95 * 10**-n), 5)
        return f"{self.value:.{digits}f} ± {self.error:.{digits}f}"


@dataclass(frozen=True, eq=False, kw_only=True)
class PredictedCounts:
    """Each count beside the one that the state `name` gives, at the totals that were seen."""

    name: str
    labels: tuple[str, ...]
    counts: Array
    predicted: Array

    @property
    def title(self) -> str:
        return f"The counts, and what {self.name} predicts"


@dataclass(frozen=True, eq=False, kw_only=True)
class Reconstruction:
    """A figure that the counts do not determine is None, or is left out of `fidelities`.

    `state` is the density matrix of most likelihood. It can be a target, and a witness trained for
    it gives no verdict on these counts. `matrix_errors` has the errors of its real and imaginary
    parts. `fidelities` go by the other state's name, with the target's first. `looks_entangled` is
    None where the counts are too large to tell.
    """

    state: State | None = None
    matrix_errors: Array | None = None
    purity: Estimate | None = None
    concurrence: Estimate | None = None
    fidelities: Mapping[str, Estimate] = field(default_factory=dict)
    chsh: Estimate | None = None
    looks_entangled: bool | None = None
    resembles: str | None = None
    prediction: PredictedCounts | None = None
    notes: tuple[str, ...] = ()
    simulated: bool = False

    def figures(self) -> dict[str, Estimate]:
        """Those that are known, by their labels."""
        figures = {
            **{f"fidelity to {name}": figure for name, figure in self.fidelities.items()},
            "purity": self.purity,
            "concurrence": self.concurrence,
            "CHSH value |S|": self.chsh,
        }
        return {label: figure for label, figure in figures.items() if figure}

    def rows(self) -> list[tuple[str, str]]:
        """The figures as text, for a summary or a report."""
        return [(label, str(figure)) for label, figure in self.figures().items()]

    def second_look(self, analysis: Analysis, *, can_fit: bool | None) -> str | None:
        """What to tell a user whose witness showed nothing, if the counts seem to hold more."""
        objected = analysis.verdict == "inconclusive" and analysis.p_value is None
        if not self.looks_entangled or analysis.verdict == "entangled" or objected:
            return None
        like = f": it resembles {self.resembles}" if self.resembles else ""
        way = (
            "A witness fitted to the counts may show it. That is a second test of the same "
            "counts, so report both."
            if can_fit
            else "A witness trained for that state may show it in a new experiment."
        )
        return f"This witness does not show it, but the state looks entangled{like}. {way}"

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON. The keys are those that `--json` has beside the verdict's."""
        fidelities = [{"to": name, **_keyed("fidelity", f)} for name, f in self.fidelities.items()]
        return {
            "state": self.state and self._state_dict(self.state),
            "fidelities": fidelities,
            **_keyed("chsh", self.chsh),
            "looks_entangled": self.looks_entangled,
            "resembles": self.resembles,
        }

    def state_json(self) -> str:
        """A file with the density matrix and its figures, which can be given as a target."""
        if self.state is None:
            raise InputError(" ".join(["There is no density matrix.", *self.notes]))
        return json.dumps(
            {
                "format": STATE_FILE_FORMAT,
                "about": ESTIMATES_ONLY + " The counts are simulated." * self.simulated,
                **self._state_dict(self.state),
                MARKS_KEY: list(self.state.marks),
            }
        )

    def _state_dict(self, state: State) -> dict[str, Any]:
        name, first = next(iter(self.fidelities.items()), (None, None))
        errors = self.matrix_errors
        return {
            **_keyed("purity", self.purity),
            **_keyed("concurrence", self.concurrence),
            **_keyed("fidelity", first),
            "fidelity_to": name,
            "dims": list(state.dims),
            "matrix": matrix_to_dict(state.matrix),
            "matrix_error": None if errors is None else matrix_to_dict(errors),
        }

    def __str__(self) -> str:
        rows = self.rows()
        width = max((len(label) for label, _ in rows), default=0)
        return "\n".join(
            [
                "Estimates, which play no part in the verdict"
                + " (simulated data)" * self.simulated,
                *(f"  {label:<{width}}  {text}" for label, text in rows),
                *(f"  Note: {note}" for note in self.notes),
            ]
        )


def _keyed(name: str, figure: Estimate | None) -> dict[str, float | None]:
    value, error = (figure.value, figure.error) if figure else (None, None)
    return {name: value, f"{name}_error": error}


Prediction = PredictedCounts  # its name in version 0.2
