"""The forms that a witness can take. Code that goes through a form needs no dense matrix."""

from typing import TYPE_CHECKING, Any, Protocol

from witness_engine.numerics.linalg import Array, Dims
from witness_engine.statistics.outcomes import OutcomeClasses
from witness_engine.witness.seesaw import ProductState

if TYPE_CHECKING:
    from witness_engine.witness.record import Witness


class Form(Protocol):
    """A form owns its classes of outcomes, its proof and its file. A weight belongs to a class."""

    def outcomes(self, dims: Dims) -> list[str]:
        """The label of each class, in the order of the weights."""

    def classes(self, dims: Dims) -> OutcomeClasses:
        """How local noise and the faults of an apparatus act on the classes."""

    def probabilities(self, witness: "Witness") -> tuple[Array, Array]:
        """Each class's chance on the target, a row a setting, and its chance on white noise."""

    def operator(self, witness: "Witness") -> Array:
        """W as a matrix, or an `InputError` that says why there is none."""

    def magnitude(self, witness: "Witness") -> float:
        """The size of W's largest entry, against which rounding is judged."""

    def slack(self, witness: "Witness") -> float:
        """How far below zero a proved floor may lie. A verdict adds it to the value."""

    def proved_floor(self, witness: "Witness") -> float:
        """The certificate's lower bound on ⟨W⟩ over the states ruled out."""

    def lowest_found(self, witness: "Witness") -> ProductState:
        """The lowest of those states that a search finds: a bound from above."""

    def scaled_certificate(self, witness: "Witness", divisor: float) -> Any:
        """The certificate of W divided by a positive number."""

    def identity(self, witness: "Witness") -> tuple[object, Array]:
        """What enters the id for the claim, and for the target."""

    def to_dict(self, witness: "Witness") -> dict[str, Any]:
        """The keys of the witness file that differ between forms."""
