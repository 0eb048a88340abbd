"""The same witness seen in other local bases, with its certificate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from witness_engine.numerics.linalg import Array, kron
from witness_engine.witness.certificate import Entry, Reduction, Term
from witness_engine.witness.record import Setting, Witness


def turned(witness: Witness, turns: Sequence[Array], decimals: int = 15) -> Witness:
    """U W U† of a dense witness, for U = ⊗ `turns`. Its target and its offset stay.

    The certificate's factors keep `decimals`, so the caller must check what they still prove.
    """

    def moved(term: Term | Reduction) -> Term | Reduction:
        if isinstance(term, Reduction) and term.levels is not None:
            parts = [np.eye(term.levels.shape[1]), turns[1 - term.trace]][:: 1 - 2 * term.trace]
            return Reduction(term.trace, kron(parts) @ term.factor, turns[term.trace] @ term.levels)
        # Under a partial transpose, a local rotation acts as its conjugate.
        transposed = term.transpose if isinstance(term, Term) else ()
        frame = kron(turn.conj() if j in transposed else turn for j, turn in enumerate(turns))
        return replace(term, factor=(frame @ term.factor).round(decimals))

    settings = (Setting(tuple(map(np.matmul, turns, s.bases)), s.weights) for s in witness.settings)
    entries = (Entry(e.partition, tuple(map(moved, e.terms))) for e in witness.certificate or ())
    return replace(witness, settings=tuple(settings), certificate=tuple(entries) or None)
