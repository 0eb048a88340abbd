"""Ways to find out whether an operator is a witness."""
