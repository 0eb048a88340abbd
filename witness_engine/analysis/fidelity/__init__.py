"""The fidelity to a pure target: its estimate, and a certified bound from any settings."""
