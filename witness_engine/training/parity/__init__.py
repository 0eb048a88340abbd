"""The best weights for populations and a parity scan of a GHZ state."""
