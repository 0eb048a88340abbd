"""The pieces of the Verify page."""
