"""Wave plates as Jones matrices, which share no code with the angles under test."""

import numpy as np


def plate(retardance, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, -sin], [sin, cos]])
    return turn @ np.diag([1, np.exp(1j * retardance)]) @ turn.T


def transmission(ket, quarter_deg, half_deg, first="qwp", port="H"):
    quarter, half = plate(np.pi / 2, quarter_deg), plate(np.pi, half_deg)
    out = half @ quarter @ ket if first == "qwp" else quarter @ half @ ket
    return abs(out["HV".index(port)]) ** 2
