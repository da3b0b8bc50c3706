"""Response statistics of a stochastic system."""
