"""Coincidence histograms."""
