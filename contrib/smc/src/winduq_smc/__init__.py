"""A tempered sequential Monte Carlo sampler."""
