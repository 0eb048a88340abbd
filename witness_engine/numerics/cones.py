"""Second-order cone programs, handed straight to Clarabel: CVXPY takes longer to load and build."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from witness_engine.numerics.linalg import Array

# A sparse matrix, each of whose rows is a linear function of the unknowns.
Linear = Any


class ConeProgram:
    """Constraints that hold at any positive scale, on at most `room` unknowns."""

    def __init__(self, room: int) -> None:
        self._identity, self._used = sparse.eye_array(room, format="csr"), 0
        self._rows: list[Linear] = []
        self._cones: list[Any] = []

    def unknowns(self, count: int = 1) -> Linear:
        self._used += count
        return self._identity[self._used - count : self._used]

    def not_negative(self, *parts: Linear) -> None:
        self._rows += parts
        self._cones += [clarabel.NonnegativeConeT(part.shape[0]) for part in parts]

    def bound_each(self, bounds: Linear, first: Linear, second: Linear) -> None:
        """Row by row, hypot(first, second) ≤ bounds."""
        count = bounds.shape[0]
        stacked = sparse.vstack([bounds, first, second], format="csr")
        self._rows.append(stacked[np.arange(3 * count).reshape(3, count).T.ravel()])
        self._cones += [clarabel.SecondOrderConeT(3)] * count

    def norm(self, *parts: Linear) -> Linear:
        """A new unknown that is at least the norm of all these rows together."""
        bound = self.unknowns()
        self._rows += [bound, *parts]
        self._cones.append(clarabel.SecondOrderConeT(1 + sum(part.shape[0] for part in parts)))
        return bound

    def minimise(self, cost: Linear, *, unit: Linear) -> Array | None:
        """The unknowns with `unit` = 1, roughly: the caller must check what it makes of them."""
        used, settings = self._used, clarabel.DefaultSettings()
        settings.verbose = False
        rows = sparse.csc_matrix(sparse.vstack([unit, *(-rows for rows in self._rows)]))[:, :used]
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((used, used)),
            cost.toarray()[0, :used],
            rows,
            np.eye(1, rows.shape[0])[0],
            [clarabel.ZeroConeT(1), *self._cones],
            settings,
        ).solve()
        found = np.pad(solution.x, (0, self._identity.shape[0] - used))
        return found if np.isfinite(found).all() and (unit @ found)[0] > 0.5 else None


def combined(factors: Array, rows: Linear) -> Linear:
    """A row for each row of `factors`."""
    return sparse.csr_array(np.atleast_2d(factors)) @ rows


def scaled(factors: Array, rows: Linear) -> Linear:
    """Each row times its own factor."""
    return sparse.diags_array(factors, format="csr") @ rows


def repeated(row: Linear, count: int) -> Linear:
    return row[np.zeros(count, int)]
