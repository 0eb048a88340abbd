"""From counts to a verdict. Photons and IBM qubits share this analysis."""
