"""One way to set the apparatus, and what its outcomes are worth."""

from dataclasses import dataclass

from witness_engine.numerics.linalg import Array, dagger, kron
from witness_engine.numerics.pair_settings import PairSettings
from witness_engine.states.symmetric import require_dense
from witness_engine.states.target import MAX_DIMENSION


@dataclass(frozen=True, eq=False)
class Setting:
    """One basis a party, with outcome k in column k, and a weight for each class of outcomes.

    The witness's form says what a class is, such as a joint outcome or a number of ones.
    """

    bases: tuple[Array, ...]
    weights: Array

    @property
    def operator(self) -> Array:
        require_dense(len(self.bases))
        if len(self.weights) > MAX_DIMENSION and len(self.bases) == 2:
            table = self.weights.reshape(1, *map(len, self.bases))
            return PairSettings([basis[None] for basis in self.bases]).operator(table)
        frame = kron(self.bases)
        return (frame * self.weights) @ dagger(frame)
