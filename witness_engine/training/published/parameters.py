"""The paper's own parameters, the Hermitian matrices H and the coefficients c."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.numerics.linalg import Array, dagger, kron
from witness_engine.witness.fields import matrix_from_dict, matrix_to_dict
from witness_engine.witness.file import as_witness
from witness_engine.witness.record import ROUNDING, Setting, Witness

FORMAT = 1
DETAILS_KEY = "paper_parameters"


@dataclass(frozen=True, eq=False)
class Parameters:
    """`hermitians[j][m]` is party j's observable in setting m.

    `coefficients[m, k − 1]` multiplies the product of setting m's observables on the parties whose
    bit is set in k, with party 0 as the highest bit.
    """

    hermitians: tuple[Array, ...]
    coefficients: Array
    bias: float

    def settings(self) -> tuple[Setting, ...]:
        """The same terms as a weight on each outcome of the observables' eigenbases."""
        spectra, bases = zip(*map(np.linalg.eigh, self.hermitians), strict=True)
        products = kron(np.stack([np.ones_like(s), s], axis=1) for s in spectra)
        weights = np.einsum("mk,mkd->md", self.coefficients, products[:, 1:])
        return tuple(map(Setting, zip(*bases, strict=True), weights))

    def matched_to(self, witness: Witness) -> "Parameters":
        """The parameters at the witness's present offset and scale."""
        own = replace(witness, settings=self.settings(), offset=0.0).operator
        wanted = replace(witness, offset=0.0).operator
        scale = np.vdot(own, wanted).real / (np.vdot(own, own).real or 1.0)
        if not np.abs(scale * own - wanted).max() <= ROUNDING * np.abs(wanted).max():
            raise InputError(f"details.{DETAILS_KEY} does not describe this witness.")
        return Parameters(self.hermitians, scale * self.coefficients, float(witness.offset))

    def to_dict(self) -> dict[str, Any]:
        """Terms in the paper's order: each setting's full product, then the inferred marginals."""
        parties = len(self.hermitians)
        return {
            "format": FORMAT,
            "H": [list(map(matrix_to_dict, row)) for row in zip(*self.hermitians, strict=True)],
            "c": [
                self.bias,
                *self.coefficients[:, -1].tolist(),
                *self.coefficients[:, :-1].ravel().tolist(),
            ],
            "terms": [
                {"setting": None, "parties": []},
                *(
                    {
                        "setting": m,
                        "parties": [j for j in range(parties) if k >> (parties - 1 - j) & 1],
                    }
                    for m, k in _term_order(*self.coefficients.shape)
                ),
            ],
        }


def paper_parameters(witness: Witness | str | os.PathLike[str]) -> dict[str, Any] | None:
    """The witness in the paper's form, as plain JSON. None if no published method trained it.

    W = Σ_i c[i] ⊗_j A_j, where A_j is H[setting][j] for the parties of terms[i], and else I.

    Source: Rosebush, Greenwood, Shahaj and Qian, "A Universal Entanglement Witness Generator".

    >>> print(paper_parameters(fidelity_witness("bell")))
    None
    """
    witness = as_witness(witness)
    stored = witness.details.get(DETAILS_KEY)
    return None if stored is None else _read(stored, witness).matched_to(witness).to_dict()


def _term_order(settings: int, products: int) -> list[tuple[int, int]]:
    full = [(m, products) for m in range(settings)]
    return full + [(m, k) for m in range(settings) for k in range(1, products)]


def _read(stored: Any, witness: Witness) -> Parameters:
    where, settings = f"details.{DETAILS_KEY}", len(witness.settings)
    try:
        if stored["format"] != FORMAT:
            raise InputError(f"this version reads format {FORMAT}")
        hermitians = tuple(
            np.array([matrix_from_dict(stored["H"][m][j], "H", n, n) for m in range(settings)])
            for j, n in enumerate(witness.dims)
        )
        bias, *rest = map(float, stored["c"])
        marginals = np.reshape(rest[settings:], (settings, 2 ** len(witness.dims) - 2))
        coefficients = np.column_stack([marginals, rest[:settings]])
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{where} is malformed: {error}") from None
    return Parameters(tuple((h + dagger(h)) / 2 for h in hermitians), coefficients, bias)
