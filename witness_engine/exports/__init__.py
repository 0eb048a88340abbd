"""A witness in the forms that papers and other programs take."""

from witness_engine.exports.formats import FORMATS, export_witness, formats_for
from witness_engine.exports.latex import to_latex
from witness_engine.exports.pauli import pauli_terms, to_sparse_pauli_op

__all__ = [
    "FORMATS",
    "export_witness",
    "formats_for",
    "pauli_terms",
    "to_latex",
    "to_sparse_pauli_op",
]
