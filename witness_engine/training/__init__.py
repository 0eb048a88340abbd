"""Ways to find a witness: the certified default, the published methods and the baselines."""
