"""A textbook witness is rescaled like any other. Papers quote it on a scale of its own."""

import math

import numpy as np

from witness_engine.witness.record import Witness

_FORMULAS = {"stabiliser": "1 + α − P − Q", "unbiased": "1 + (m − 1)r/d − ΣP"}


def textbook_scale(witness: Witness) -> tuple[str, float] | None:
    """The usual formula, and the factor from this witness's value to it.

    In the formulas F is the fidelity, and each P or Q is the chance that one setting passes.
    """
    method, settings = witness.method, witness.settings
    if method == "fidelity" and (spread := float(np.ptp(witness.form.spectrum(witness)))):
        lowest, on_noise = (witness.shot_model.value(noise) / spread for noise in (0, 1))
        if math.isclose(on_noise - lowest, 1 - 1 / math.prod(witness.dims), abs_tol=1e-6):
            return f"{lowest + 1:.4g} − F".replace("0.5 ", "½ "), 1 / spread
    elif method == "unbiased" or (method == "stabiliser" and len(settings) == 2):
        step = float(np.ptp(settings[-1].weights))
        return (_FORMULAS[method], 1 / step) if step else None
    return None
