"""Running CVXPY, which loads only when a program is solved."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from witness_engine.errors import WitnessError

if TYPE_CHECKING:
    import cvxpy


def solve(problem: "cvxpy.Problem", options: Mapping[str, Any], *, name: str) -> None:
    """A solver that fails is an error about `name`. The caller judges an inaccurate answer."""
    import cvxpy as cp

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(**options)
    except cp.SolverError as error:
        raise WitnessError(f"{name} failed: {error}") from None
