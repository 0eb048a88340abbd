"""Between a request as it was made and the same one on qubits that are alike."""

from collections.abc import Sequence
from dataclasses import replace

from witness_engine.numerics.linalg import Array, dagger
from witness_engine.states import State
from witness_engine.training.finishing import raise_offset_to_proof
from witness_engine.witness.forms.symmetric import shared_axis
from witness_engine.witness.record import Setting, Witness
from witness_engine.witness.turning import turned


def shared_axes(rows: Sequence[Sequence[Array]], turns: Sequence[Array]) -> list[Array] | None:
    """Each setting's one basis once the qubits are turned alike, or None if one has several."""
    seen = ([dagger(turn) @ basis for turn, basis in zip(turns, row, strict=True)] for row in rows)
    found = [basis for row in seen if (basis := shared_axis(row)) is not None]
    return found if len(found) == len(rows) else None


def lift_witness(
    witness: Witness, target: State, turns: Sequence[Array], rows: Sequence[Sequence[Array]] | None
) -> Witness:
    """The dense witness for the target as it was given, with the bases in `rows` if any."""
    moved = replace(turned(witness.expanded(), turns), target=target)
    if rows:
        pairs = zip(rows, moved.settings, strict=True)
        moved = replace(moved, settings=tuple(Setting(tuple(row), s.weights) for row, s in pairs))
    return raise_offset_to_proof(moved)
