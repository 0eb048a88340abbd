"""Proved entanglement witnesses for any state, and verdicts from lab data."""

from witness_engine.analysis import (
    Analysis,
    Counts,
    Fit,
    Tally,
    analyze,
    counts_from_settings,
    fit_and_test,
)
from witness_engine.errors import AmbiguousInputError, InputError, NoWitnessError, WitnessError
from witness_engine.exports import export_witness, pauli_terms, to_latex, to_sparse_pauli_op
from witness_engine.photonics import read_counts
from witness_engine.progress import Monitor, Progress
from witness_engine.states import State, state
from witness_engine.store import Store, StoreError
from witness_engine.training.api import sweep, train
from witness_engine.training.baselines import fidelity_witness, stabiliser_witness
from witness_engine.training.published import paper_parameters
from witness_engine.verification.ppt_mixtures import genuine_negativity, limit
from witness_engine.verification.report import Verification, verify
from witness_engine.verification.sampling import SamplingTest, sampling_test
from witness_engine.witness import Setting, Witness
from witness_engine.witness_file import load_witness, save_witness

__all__ = [
    "AmbiguousInputError",
    "Analysis",
    "Counts",
    "Fit",
    "InputError",
    "Monitor",
    "NoWitnessError",
    "Progress",
    "SamplingTest",
    "Setting",
    "State",
    "Store",
    "StoreError",
    "Tally",
    "Verification",
    "Witness",
    "WitnessError",
    "analyze",
    "counts_from_settings",
    "export_witness",
    "fidelity_witness",
    "fit_and_test",
    "genuine_negativity",
    "limit",
    "load_witness",
    "paper_parameters",
    "pauli_terms",
    "read_counts",
    "sampling_test",
    "save_witness",
    "stabiliser_witness",
    "state",
    "sweep",
    "to_latex",
    "to_sparse_pauli_op",
    "train",
    "verify",
]
