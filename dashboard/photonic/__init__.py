"""The pieces of the Photonic analysis page."""
