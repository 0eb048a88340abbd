"""Experiments on IBM devices, simulated or real.

Importing this package loads no Qiskit, and neither does reading a result file or a saved run.
"""
