"""Counts in JSON, in Python's printouts and in files of arrays."""
