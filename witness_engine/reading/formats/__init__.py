"""The formats of particular programs and instruments."""
